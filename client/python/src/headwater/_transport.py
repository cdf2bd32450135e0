"""One attempt at one call, over gRPC."""

import ipaddress
import json
import weakref
from collections.abc import Generator
from typing import Any

import grpc

from ._fork_gate import between_forks
from ._options import Options

# With many addresses behind a name, clients should not all choose the first.
_SERVICE_CONFIG = {"loadBalancingConfig": [{"pick_first": {"shuffleAddressList": True}}]}
_LARGEST_REPLY = 64 << 20

open_channels: "weakref.WeakSet[Channel]" = weakref.WeakSet()


class CallFailed(Exception):
    def __init__(self, code: str, details: str) -> None:
        super().__init__(code, details)
        self.code = code
        self.details = details


class Channel:
    def __init__(self, address: str, options: Options) -> None:
        token = options.bearer_token()
        self._metadata = (("authorization", f"Bearer {token}"),) if token else None
        self._stubs: dict[str, Any] = {}
        self._is_closed = False
        target = address if address.startswith("dns://") else f"dns:///{address}"
        settings = _channel_settings(address, options)
        if options.uses_tls:
            files = map(options.read, ("tls_ca", "tls_key", "tls_cert"))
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
            if not streams:
                yield answer
                return
            try:
                yield from answer
            finally:
                answer.cancel()
        except grpc.RpcError as error:
            raise CallFailed(error.code().name, error.details() or "") from None
        except ValueError:
            if not self._is_closed:
                raise
            raise CallFailed("CANCELLED", "another thread closed the client") from None

    def close(self) -> None:
        self._is_closed = True
        self._channel.close()


class Transport:
    """Keeps a channel to each address. One that has failed closes when its last call ends."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._channels: dict[str, Channel] = {}

    def exchange(
        self, address: str, path: str, streams: bool, request: bytes, timeout: float
    ) -> Generator[bytes, None, None]:
        try:
            with between_forks:
                channel = self._channels.get(address)
                if channel is None:
                    channel = self._channels.setdefault(address, Channel(address, self._options))
                yield from channel.exchange(path, streams, request, timeout)
        except CallFailed as failure:
            # A new channel looks the name up again, and rereads the token and the certificates.
            if failure.code in ("UNAVAILABLE", "DEADLINE_EXCEEDED", "UNAUTHENTICATED"):
                self._channels.pop(address, None)
            raise

    def close(self) -> None:
        for channel in list(self._channels.values()):
            channel.close()


def is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]").lower()
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _channel_settings(address: str, options: Options) -> list[tuple[str, Any]]:
    connect_ms = round(1000 * max(options.connect_timeout / len(options.addresses), 1))
    return [
        ("grpc.enable_http_proxy", int(not is_loopback(address))),
        # Despite its name, this is how long one attempt to connect may take.
        ("grpc.min_reconnect_backoff_ms", connect_ms),
        ("grpc.dns_ares_query_timeout", connect_ms),
        ("grpc.dns_min_time_between_resolutions_ms", 1000),
        # A shared pool would hand a new channel the old one's failure.
        ("grpc.use_local_subchannel_pool", 1),
        ("grpc.service_config", json.dumps(_SERVICE_CONFIG)),
        ("grpc.service_config_disable_resolution", 1),
        ("grpc.max_receive_message_length", _LARGEST_REPLY),
        # Streamed replies are read by the calling thread, not handed over by another.
        ("SingleThreadedUnaryStream", 1),
    ]
