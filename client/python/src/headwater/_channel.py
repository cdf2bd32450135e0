"""A gRPC channel. Only this module imports gRPC, and only a client with a server imports it."""

import ctypes
import json
import os
import ssl
from collections.abc import Generator
from typing import Any

import grpc

from ._address import may_be_several, proxy_variable_for, socket_path_of, target_of
from ._failure import CallFailed, Remedy, read_failure
from ._options import Options, read_setting
from ._transport import open_channels

# Before 1.60, gRPC's pick_first takes a name's first address, and waits there if it is frozen.
_CAN_PICK_ONE = tuple(map(int, grpc.__version__.split(".")[:2])) >= (1, 60)
_PICK_ONE: dict[str, Any] = {"pick_first": {"shuffleAddressList": True}}
# A channel may go round a name's addresses, but only a new one moves behind a TCP balancer.
_REFUSALS_OF_A_CHANNEL = 4
_LARGEST_REPLY = 96 << 20  # The largest served variate has 80 MB.
# Only while a call is open, so an idle worker sends no ping.
_PINGS = [
    ("grpc.keepalive_time_ms", 3000),
    ("grpc.keepalive_timeout_ms", 5500),
    ("grpc.http2.ping_timeout_ms", 5500),
    ("grpc.http2.max_pings_without_data", 0),
]
# Debian's, Red Hat's and SUSE's. Python's own OpenSSL may have been built to look elsewhere.
_SYSTEM_ROOTS = (
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
)


class Channel:
    def __init__(self, address: str, options: Options, pings: bool) -> None:
        token = options.bearer_token()
        self._metadata = (("authorization", f"Bearer {token}"),) if token else None
        self._stubs: dict[str, Any] = {}
        self._is_closed = False
        target = target_of(address)
        self._goes_round = may_be_several(address) and not _CAN_PICK_ONE
        self._refusals = 0  # In a row.
        policy = _go_round_from_a_random_address() if self._goes_round else _PICK_ONE
        settings = _channel_settings(address, options, policy) + (_PINGS if pings else [])
        if options.uses_tls:
            files = _trusted_roots(options), options.read("tls_key"), options.read("tls_cert")
            credentials = grpc.ssl_channel_credentials(*files)
            self._channel = grpc.secure_channel(target, credentials, settings)
        else:
            self._channel = grpc.insecure_channel(target, settings)
        open_channels.add(self)

    def exchange(
        self, path: str, streams: bool, request: bytes, timeout: float
    ) -> Generator[bytes, None, None]:
        try:
            if path not in self._stubs:
                kind = self._channel.unary_stream if streams else self._channel.unary_unary
                self._stubs[path] = kind(path)
            answer = self._stubs[path](request, timeout=timeout, metadata=self._metadata)
            if streams:
                try:
                    yield from answer
                finally:
                    answer.cancel()
            else:
                yield answer
            self._refusals = 0
        except grpc.RpcError as error:
            trailers: Any = error.trailing_metadata() or ()
            typed = dict(trailers).get("grpc-status-details-bin", b"")
            raise read_failure(error.code().name, error.details() or "", typed) from None
        except ValueError:
            if not self._is_closed:
                raise
            raise CallFailed(
                "CANCELLED", "another thread closed the client", Remedy.LATER
            ) from None

    def is_spent_by(self, failure: CallFailed) -> bool:
        """Whether a new channel might fare better."""
        if failure.remedy is Remedy.NONE or failure.code == "RESOURCE_EXHAUSTED":
            return failure.code == "UNAUTHENTICATED" or failure.pings_refused
        self._refusals += 1
        is_worn = not self._goes_round or self._refusals >= _REFUSALS_OF_A_CHANNEL
        return is_worn or not failure.from_server

    def close(self) -> None:
        self._is_closed = True
        self._channel.close()


def _go_round_from_a_random_address() -> dict[str, Any]:
    """Old gRPC starts at C's rand(), which is the same in every process unless it is moved on."""
    if os.name == "posix":
        rand = ctypes.CDLL(None).rand
        for _ in range(int.from_bytes(os.urandom(2), "big") % 1024):
            rand()
    return {"round_robin": {}}


def _trusted_roots(options: Options) -> bytes | None:
    """None leaves them to gRPC, which reads its own variable or else a list that it came with."""
    if options.tls_ca or "GRPC_DEFAULT_SSL_ROOTS_FILE_PATH" in os.environ:
        return options.read("tls_ca")
    if bundle := os.environ.get("SSL_CERT_FILE"):
        return read_setting("SSL_CERT_FILE", bundle)
    paths = *_SYSTEM_ROOTS, ssl.get_default_verify_paths().cafile or ""
    return read_setting("tls", next(filter(os.path.isfile, paths), ""))


def _channel_settings(address: str, options: Options, policy: Any) -> list[tuple[str, Any]]:
    connect_ms = round(1000 * max(options.connect_timeout / len(options.addresses), 1))
    # The name that a certificate must cover. gRPC's own choice has changed between releases.
    named = [("grpc.default_authority", "localhost")] if socket_path_of(address) else []
    return [
        *named,
        ("grpc.enable_http_proxy", int(bool(proxy_variable_for(address)))),
        # Despite its name, this is how long one attempt to connect may take.
        ("grpc.min_reconnect_backoff_ms", connect_ms),
        ("grpc.dns_ares_query_timeout", connect_ms),
        ("grpc.dns_min_time_between_resolutions_ms", 1000),
        # A shared pool would hand a new channel the old one's failure.
        ("grpc.use_local_subchannel_pool", 1),
        ("grpc.service_config", json.dumps({"loadBalancingConfig": [policy]})),
        ("grpc.service_config_disable_resolution", 1),
        ("grpc.max_receive_message_length", _LARGEST_REPLY),
        # Streamed replies are read by the calling thread, not handed over by another.
        ("SingleThreadedUnaryStream", 1),
    ]
