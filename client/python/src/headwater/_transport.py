"""One attempt at one call, over gRPC."""

import weakref
from collections.abc import Generator
from functools import partial
from typing import TYPE_CHECKING

from ._failure import CallFailed
from ._fork_gate import between_forks
from ._options import Options

if TYPE_CHECKING:
    from ._channel import Channel

open_channels: "weakref.WeakSet[Channel]" = weakref.WeakSet()


class Transport:
    """Keeps a channel to each address. One that has failed closes when its last call ends."""

    def __init__(self, options: Options) -> None:
        from ._channel import Channel

        self._open = partial(Channel, options=options)
        self._channels: dict[str, Channel] = {}
        self._pings = True

    def exchange(
        self, address: str, path: str, streams: bool, request: bytes, timeout: float
    ) -> Generator[bytes, None, None]:
        with between_forks:
            channel = self._channels.get(address)
            if channel is None:
                channel = self._channels.setdefault(address, self._open(address, pings=self._pings))
            try:
                yield from channel.exchange(path, streams, request, timeout)
            except CallFailed as failure:
                if failure.pings_refused:
                    self._pings = False
                # A new channel looks the name up again, makes new connections, and rereads the
                # token and the certificates. Another thread may have opened one already.
                if channel.is_spent_by(failure) and self._channels.get(address) is channel:
                    self._channels.pop(address, None)
                raise

    def close(self) -> None:
        for channel in list(self._channels.values()):
            channel.close()
