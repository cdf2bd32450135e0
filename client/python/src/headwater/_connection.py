"""Calls that go on through failures: retry, backoff and failover."""

import functools
import math
import os
import random
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

from ._contract import method
from ._drawer import Drawer
from ._errors import (
    ERRORS_BY_CODE,
    InternalError,
    InvalidArgumentError,
    ResourceExhaustedError,
    UnavailableError,
)
from ._options import Options, Route
from ._relay import Relay, make_transport
from ._transport import CallFailed, Transport

_FIRST_PAUSE = 0.02
_LONGEST_PAUSE = 2.0
_OLD_SERVER = (
    '. Arrays of parameters and keys need a newer server: upgrade it, or connect(compute="local")'
)
_NO_SERVER = (
    ". Start one with deploy/quickstart or headwater-server, name another in HEADWATER_SERVER, "
    "or draw with no server through headwater.connect_local()"
)

# The user's own `random` state must not depend on the network.
_entropy = random.SystemRandom()

Fields = dict[str, Any]


class Session:
    """What one process knows of its servers. Threads may share it."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._addresses = options.addresses
        self._current = _entropy.randrange(len(self._addresses))
        self._has_answered = False
        self._transport: Transport | Relay = make_transport(options)
        self._process = os.getpid()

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
        called = method(name)
        last_progress, failures = time.monotonic(), 0
        while (fields := request()) is not None:
            index = self._current
            attempt = self._transport.exchange(
                self._addresses[index],
                called.path,
                called.streams,
                fields if isinstance(fields, bytes) else called.encode(fields),
                self.options.reply_timeout,
            )
            progressed = False
            try:
                with closing(attempt):
                    for reply in attempt:
                        self._has_answered = progressed = True
                        yield reply
                        last_progress, failures = time.monotonic(), 0
                return
            except CallFailed as failure:
                # The deadline is for a whole call, so a long draw takes several.
                if not (progressed and failure.code == "DEADLINE_EXCEEDED"):
                    failures += 1
                    self._pause_or_raise(failure, failures, time.monotonic() - last_progress)
                    self._current = (index + 1) % len(self._addresses)

    def try_each_address(self, name: str, request: bytes, timeout: float) -> bytes:
        """A call for the background, which does not pause or retry. It raises CallFailed."""
        if self._process != os.getpid():
            self.close()
        untried = len(self._addresses)
        while True:
            address, untried = self._addresses[self._current], untried - 1
            try:
                (reply,) = self._transport.exchange(
                    address, method(name).path, False, request, timeout / len(self._addresses)
                )
                return reply
            except CallFailed as failure:
                if not _may_pass(failure):
                    raise
                self._current = (self._current + 1) % len(self._addresses)
                if not untried:
                    raise CallFailed("UNAVAILABLE", f"{address}: {failure.details}") from None

    def _pause_or_raise(self, failure: CallFailed, failures: int, waited: float) -> None:
        self._has_answered |= failure.code in ERRORS_BY_CODE
        if not _may_pass(failure):
            if failure.code == "UNIMPLEMENTED":
                raise InternalError(
                    f"{self.options.server}: UNIMPLEMENTED: {failure.details or 'no such call'}"
                    f"{_OLD_SERVER}"
                ) from None
            if failure.details.endswith("DrawRequest is newer than this server"):
                raise InvalidArgumentError(failure.details + _OLD_SERVER) from None
            if failure.code in ERRORS_BY_CODE:
                raise ERRORS_BY_CODE[failure.code](failure.details) from None
            raise InternalError(
                f"{self.options.server}: {failure.code}: {failure.details}"
            ) from None

        rounds, untried = divmod(failures, len(self._addresses))
        if untried:
            return
        options = self.options
        exhausted = failure.code == "RESOURCE_EXHAUSTED"
        # A busy server, which says "server: ...", gets over it. A full ledger does not.
        hopeful = failure.details.lower().startswith("server") if exhausted else self._has_answered
        patience = min(options.retry_timeout, math.inf if hopeful else options.connect_timeout)
        if waited >= patience:
            raise (ResourceExhaustedError if exhausted else UnavailableError)(
                f"gave up on the Headwater server at {options.server} after {waited:.1f} s: "
                f"{failure.details}{'' if self._has_answered else _NO_SERVER}"
            ) from None
        pause = min(_FIRST_PAUSE * 2 ** min(rounds - 1, 10), _LONGEST_PAUSE)
        time.sleep(min(pause * _entropy.uniform(0.5, 1), patience - waited))


def _may_pass(failure: CallFailed) -> bool:
    if failure.code == "RESOURCE_EXHAUSTED":
        return "larger than max" not in failure.details  # gRPC's refusal of a message's size.
    if failure.code in ("UNKNOWN", "INTERNAL"):  # How gRPC reports some broken connections.
        return "Stream removed" in failure.details or "RST_STREAM" in failure.details
    return failure.code in ("UNAVAILABLE", "DEADLINE_EXCEEDED", "CANCELLED", "ABORTED")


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
        (reply,) = self.session.replies(name, lambda: fields)
        return method(name).response.FromString(reply)

    def pages(self, name: str, items: str, /, **fields: Any) -> Iterator[Any]:
        token = ""
        while True:
            page = self.call(name, **fields, page_size=1000, page_token=token)
            yield from getattr(page, items)
            if not (token := page.next_page_token):
                return
