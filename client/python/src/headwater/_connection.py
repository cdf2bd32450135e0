"""Calls that go on through failures: retry, backoff and failover."""

import functools
import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

from ._contract import method, parsed
from ._drawer import Drawer
from ._errors import HeadwaterError
from ._failure import CallFailed, Remedy
from ._marks import Marks
from ._options import Options, Route
from ._relay import Relay, make_transport
from ._reply_checks import check_reply
from ._retry import Retry, Servers, entropy
from ._transport import Transport

Fields = dict[str, Any]


class Session:
    """What one process knows of its servers. Threads may share it."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._servers = Servers(options.addresses, entropy.randrange(len(options.addresses)))
        self._transport: Transport | Relay = make_transport(options)
        self._process = os.getpid()
        self.marks = Marks(functools.partial(_ask_each, options) if "," in options.server else None)

    def close(self) -> None:
        """Calls in flight are retried on new channels. A parent's channels are left alone."""
        old, is_own = self._transport, self._process == os.getpid()
        self._transport, self._process = make_transport(self.options), os.getpid()
        if is_own:
            old.close()

    def replies(
        self, name: str, request: Callable[[], Fields | bytes | None]
    ) -> Generator[bytes, None, None]:
        """The encoded replies. Each attempt asks `request` for what is still to be done."""
        if self._process != os.getpid():
            self.close()
        called, retry = method(name), Retry(self.options, self._servers)
        with retry:
            while (fields := request()) is not None:
                attempt = self._transport.exchange(
                    retry.address,
                    called.path,
                    called.streams,
                    fields if isinstance(fields, bytes) else called.encode(fields),
                    retry.reply_timeout(),
                )
                progressed = False
                try:
                    with closing(attempt):
                        for reply in attempt:
                            self._servers.reached = progressed = True
                            yield reply
                            retry.note_progress()
                    return
                except CallFailed as failure:
                    # The deadline is for a whole call, so a long draw takes several.
                    if not (progressed and failure.code == "DEADLINE_EXCEEDED"):
                        retry.after(failure)

    def try_each_address(self, name: str, request: bytes, timeout: float) -> bytes:
        """A call for the background, which does not pause or retry. It raises CallFailed."""
        if self._process != os.getpid():
            self.close()
        servers = self._servers
        untried = count = len(servers.addresses)
        while True:
            index, untried = servers.in_use, untried - 1
            address = servers.addresses[index]
            try:
                (reply,) = self._transport.exchange(
                    address, method(name).path, False, request, timeout / count
                )
                return reply
            except CallFailed as failure:
                if failure.remedy is Remedy.NONE:
                    raise
                servers.in_use = (index + 1) % count
                if not untried:
                    details = f"{address}: {failure.details}"
                    raise CallFailed("UNAVAILABLE", details, Remedy.LATER) from None


def _ask_each(options: Options, request: Fields) -> Iterator[tuple[str, Any]]:
    """Each address's cursor or error, over a connection that ends with the call."""
    name = "StreamService/GetCursor"
    hasty = replace(options, connect_timeout=1, reply_timeout=1, retry_timeout=0.001)
    for address in options.addresses:
        with closing(Session(replace(hasty, server=address))) as session:
            try:
                (reply,) = session.replies(name, lambda: request)
                yield address, parsed(name, reply)
            except HeadwaterError as error:
                yield address, error


# The handles that arrive in a worker with each of its tasks share one connection.
_shared_session = functools.lru_cache(maxsize=16)(Session)


class Connection:
    """A session that pickles as its route."""

    def __init__(self, route: Route, session: Session | None = None) -> None:
        self.route = route
        self._session = session
        self._drawer: Drawer | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Connection, (self.route,)

    def __str__(self) -> str:
        return self.session.options.server

    @property
    def session(self) -> Session:
        if self._session is None:
            self._session = _shared_session(self.route.options())
        return self._session

    @property
    def marks(self) -> Marks:
        return self.session.marks

    @property
    def drawer(self) -> Drawer | None:
        """Without one, the server computes the values."""
        if self._drawer is None and self.session.options.compute == "local":
            from ._audit import audited_drawer

            self._drawer = audited_drawer(self.session.options)
        return self._drawer

    def close(self) -> None:
        if self._drawer is not None:
            self._drawer.close()
        self.session.close()

    def call(self, name: str, /, **fields: Any) -> Any:
        (encoded,) = self.session.replies(name, lambda: fields)
        reply = parsed(name, encoded)
        check_reply(name, fields, reply)
        return reply

    def pages(self, name: str, items: str, /, **fields: Any) -> Iterator[Any]:
        token = ""
        while True:
            page = self.call(name, **fields, page_size=1000, page_token=token)
            yield from getattr(page, items)
            if not (token := page.next_page_token):
                return
