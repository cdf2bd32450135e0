"""One attempt at one call, over gRPC."""

import weakref
from collections.abc import Generator
from functools import partial
from typing import TYPE_CHECKING

from ._fork_gate import between_forks
from ._options import Options

if TYPE_CHECKING:
    from ._channel import Channel

open_channels: "weakref.WeakSet[Channel]" = weakref.WeakSet()


class CallFailed(Exception):
    def __init__(self, code: str, details: str) -> None:
        super().__init__(code, details)
        self.code = code
        self.details = details


class Transport:
    """Keeps a channel to each address. One that has failed closes when its last call ends."""

    def __init__(self, options: Options) -> None:
        from ._channel import Channel

        self._open = partial(Channel, options=options)
        self._channels: dict[str, Channel] = {}

    def exchange(
        self, address: str, path: str, streams: bool, request: bytes, timeout: float
    ) -> Generator[bytes, None, None]:
        try:
            with between_forks:
                channel = self._channels.get(address)
                if channel is None:
                    channel = self._channels.setdefault(address, self._open(address))
                yield from channel.exchange(path, streams, request, timeout)
        except CallFailed as failure:
            # A new channel looks the name up again, and rereads the token and the certificates.
            if failure.code in ("UNAVAILABLE", "DEADLINE_EXCEEDED", "UNAUTHENTICATED"):
                self._channels.pop(address, None)
            raise

    def close(self) -> None:
        for channel in list(self._channels.values()):
            channel.close()
