"""Where a program starts."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Literal, SupportsIndex, TypeAlias

from ._compiled import compiled
from ._connection import Connection, Session
from ._errors import InvalidArgumentError, warn
from ._local import LocalConnection
from ._options import Route
from ._reader import Reader
from ._records import Seed, StreamDescriptor, StreamHealth, record
from ._saved import parse_state
from ._stream import Stream
from ._substream import bounded, whole

FilePath: TypeAlias = str | os.PathLike[str]
File: TypeAlias = FilePath | None


def connect(
    server: str | Sequence[str] | None = None,
    *,
    compute: Literal["server", "local"] | None = None,
    token: str | None = None,
    token_file: File = None,
    tls: bool | None = None,
    tls_ca: File = None,
    tls_cert: File = None,
    tls_key: File = None,
    connect_timeout: float = 3.0,
    retry_timeout: float = 60.0,
    reply_timeout: float = 20.0,
) -> "Client":
    """A client of a server or its replicas. The first call opens the connection.

    An option that is left out comes from the environment variable of its name, such as
    HEADWATER_SERVER or HEADWATER_TLS_CA. The timeouts, in seconds, have no variables.

    Args:
        server: HOST:PORT or unix:PATH, or several in a list or with commas between. Default:
            127.0.0.1:50051.
        compute: With "local", values are made in this process, and the server audits them. That
            needs the compiled part. Default: "server".
        token: A bearer token. It is never pickled: other processes need one of their own.
        token_file: A file that holds the token.
        tls: Use TLS with the system's roots, or SSL_CERT_FILE. The three files also turn TLS on.
        tls_ca: The PEM file of the authority that signed the server's certificate.
        tls_cert: This client's PEM certificate, for mutual TLS.
        tls_key: The PEM key of that certificate.
        connect_timeout: How long to try a server that has never answered.
        retry_timeout: How long a call may wait in all, without progress, for one that has.
        reply_timeout: How long to wait for a live server before trying again, for twice as long.
    """
    route = Route.of(
        token,
        server=server if server is None or isinstance(server, str) else ",".join(server),
        compute=compute,
        token_file=token_file,
        tls=tls,
        tls_ca=tls_ca,
        tls_cert=tls_cert,
        tls_key=tls_key,
        connect_timeout=connect_timeout,
        retry_timeout=retry_timeout,
        reply_timeout=reply_timeout,
    )
    options = route.options()
    if options.compute == "local":
        compiled()
    return Client(Connection(route, Session(options)))


def connect_local(
    exports: FilePath | Iterable[FilePath] = (), *, implicit_seeds: bool | None = None
) -> "Client":
    """A client with no server, and so with no cursors and no tests of health. Its values are a
    server's, bit for bit. It needs the compiled part.

    Args:
        exports: Files from `headwater export`, which give seeds and claims.
        implicit_seeds: Whether a checkout creates an unknown seed with the defaults. Default: only
            if there is no export, so that a misspelt ID cannot pass for an exported one.
    """
    are_many = isinstance(exports, Iterable) and not isinstance(exports, str | bytes)
    paths: list[Any] = list(exports) if are_many else [exports]  # type: ignore[arg-type]
    connection = LocalConnection(not paths if implicit_seeds is None else bool(implicit_seeds))
    connection.read(paths)
    return Client(connection)


class Client:
    """From `connect` or `connect_local`. Threads may share it; it survives fork and pickle."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def checkout(self, stream: str, *, description: str = "", fingerprint: str = "") -> Stream:
        """The stream "SEED_ID/NAME". An unknown seed is created with the defaults.

        With a `fingerprint`, a stream that has or would have another one is refused.
        """
        reply = self._connection.call(
            "StreamService/Checkout",
            stream=stream,
            description=description,
            fingerprint=fingerprint,
        )
        if reply.created_seed:
            warn([f"created the seed {stream.partition('/')[0]} with the default settings"])
        warn(reply.warnings)
        descriptor = record(StreamDescriptor, reply.stream)
        if drawer := self._connection.drawer:
            drawer.checked_out(descriptor)
        return Stream(self._connection, descriptor)

    def restore(self, state: str, *, threads: SupportsIndex = 1) -> Reader:
        """A reader that goes on from where `Reader.save` was called."""
        saved = parse_state(state)
        stream = self.checkout(saved.stream, fingerprint=saved.fingerprint)
        reader = stream.reader(
            saved.substream, saved.position, method=saved.method, threads=threads
        )
        return reader._resume(saved)

    def create_seed(
        self,
        id: str,
        *,
        engine: str = "",
        value: SupportsIndex | None = None,
        state: Iterable[SupportsIndex] = (),
        like: str = "",
        spacing: SupportsIndex | Literal["none"] | None = None,
        on_failure: Literal["flag", "block"] = "flag",
        description: str = "",
    ) -> Seed:
        """Creates a seed, or returns it if it is there with the same settings.

        Args:
            id: 1 to 128 characters of A-Z a-z 0-9 . _ = -.
            engine: A spec such as "mrg32k3a". Default: philox4x32.
            value: An integer of up to 256 bits, hashed into the state. Default: from the ID.
            state: The engine's exact state, in place of `value`.
            like: Whose seeding, spacing and uniform to follow: reference, r, numpy or python.
            spacing: For short-period engines, the steps between streams.
            on_failure: Whether a stream that fails its tests is flagged or blocked.
            description: Free text.
        """
        if on_failure not in ("flag", "block"):
            raise InvalidArgumentError(f"on_failure: must be flag or block; got {on_failure!r}")
        definition = {
            "engine": engine,
            "value": _decimal("value", value),
            "state": [bounded("state", word) for word in state],
            "like": like,
            "spacing": _decimal("spacing", spacing),
        }
        reply = self._connection.call(
            "SeedService/CreateSeed",
            id=id,
            definition=definition,
            on_failure=f"FAILURE_POLICY_{on_failure.upper()}",
            description=description,
        )
        warn(reply.warnings)
        return record(Seed, reply.seed)

    def get_seed(self, id: str) -> Seed:
        return record(Seed, self._connection.call("SeedService/GetSeed", id=id).seed)

    def list_seeds(self, prefix: str = "") -> list[Seed]:
        """The seeds whose IDs start with the prefix, in the order of their IDs."""
        seeds = self._connection.pages("SeedService/ListSeeds", "seeds", prefix=prefix)
        return [record(Seed, seed) for seed in seeds]

    def list_health(self, seed_id: str = "") -> list[StreamHealth]:
        """The health of one seed's streams, or of all."""
        streams = self._connection.pages("MonitorService/ListHealth", "streams", seed_id=seed_id)
        return [record(StreamHealth, stream) for stream in streams]

    def close(self) -> None:
        """Closes the connections. A later call, by a stream or reader too, opens new ones."""
        self._connection.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<headwater.Client {self._connection}>"


def _decimal(name: str, number: SupportsIndex | str | None) -> str:
    if number is None:
        return ""
    return number if isinstance(number, str) else str(whole(name, number))
