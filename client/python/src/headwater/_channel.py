"""A gRPC channel. Only this module imports gRPC, and only a client with a server imports it."""

import ipaddress
import json
from collections.abc import Generator
from typing import Any

import grpc

from ._options import Options
from ._transport import CallFailed, open_channels

# With many addresses behind a name, clients should not all choose the first.
_SERVICE_CONFIG = {"loadBalancingConfig": [{"pick_first": {"shuffleAddressList": True}}]}
_LARGEST_REPLY = 96 << 20  # The largest served variate has 80 MB.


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
