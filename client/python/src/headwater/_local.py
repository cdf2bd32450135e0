"""A connection to no server. Seeds and claims are kept in this process."""

import os
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, NoReturn

from ._compiled import compiled
from ._connection import Connection
from ._contract import message_class, method
from ._errors import FailedPreconditionError, InvalidArgumentError, warn
from ._in_process import InProcessDrawer, unaudited_drawer
from ._marks import Marks
from ._records import StreamDescriptor


class LocalConnection(Connection):
    """`exports` are encoded SeedExport messages, and `home` is the stream that came with it."""

    def __init__(
        self,
        implicit_seeds: bool = False,
        exports: Iterable[bytes] = (),
        home: StreamDescriptor | None = None,
    ) -> None:
        self._implicit_seeds = implicit_seeds
        self._exports = list(exports)
        self._home = home
        self._ledger: Any = None  # Most tasks only draw, and never need one.
        self._streams_with_claims: set[str] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return LocalConnection, ()  # For the blocks of a Dask array.

    def __str__(self) -> str:
        return "with no server"

    @property
    def session(self) -> NoReturn:
        raise FailedPreconditionError("this call needs a server; this client is local")

    @property
    def marks(self) -> Marks:
        return Marks()  # A ledger in this process cannot go back.

    @property
    def drawer(self) -> InProcessDrawer:
        return unaudited_drawer()

    def close(self) -> None:
        pass

    def call(self, name: str, /, **fields: Any) -> Any:
        called = method(name)
        reply = self._opened().call(name.partition("/")[2], called.encode(fields))
        if name == "StreamService/Claim":
            self._streams_with_claims.add(fields["stream"])
        return called.response.FromString(reply)

    def read(self, paths: Iterable[Any]) -> None:
        ledger = self._opened()
        for path in paths:
            if not isinstance(path, str | bytes | os.PathLike):
                raise InvalidArgumentError(f"exports: must be paths; got {type(path).__name__}")
            warn(self._import(ledger, compiled().read_export(os.fsencode(path))))

    def luggage(self, stream: str | None) -> dict[str, Any]:
        """The arguments that make this again elsewhere, whole or for one stream. They hold the
        records themselves, since the files may not be there."""
        if self._ledger is None:
            exports = self._exports
        elif stream is None:
            seeds = self.pages("SeedService/ListSeeds", "seeds")
            exports = [self._ledger.export(seed.id) for seed in seeds]
        elif stream in self._streams_with_claims:
            exports = [self._ledger.export(stream.partition("/")[0])]
        else:
            exports = []
        return {"implicit_seeds": self._implicit_seeds, "exports": exports}

    def _import(self, ledger: Any, export: bytes) -> list[str]:
        warnings: list[str] = ledger.add(export)
        claims = message_class("SeedExport").FromString(export).claims
        self._streams_with_claims.update(claim.stream for claim in claims)
        return warnings

    def _opened(self) -> Any:
        if self._ledger is None:
            ledger = compiled().Ledger(self._implicit_seeds)
            for export in self._exports:
                self._import(ledger, export)
            if self._home and not self._exports:
                id, definition = self._home.stream.partition("/")[0], asdict(self._home.definition)
                seed = {"id": id, "definition": definition}
                ledger.call("CreateSeed", method("SeedService/CreateSeed").encode(seed))
            if self._ledger is None:  # Another thread may have been quicker.
                self._ledger = ledger
        return self._ledger
