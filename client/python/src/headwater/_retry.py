"""Where, when and for how long one call is tried. The C++ client's retry.cc has the same rules."""

import math
import random
import time
from collections import Counter
from dataclasses import dataclass
from typing import NoReturn

from ._address import may_be_several, proxy_hint
from ._errors import (
    ERRORS_BY_CODE,
    HeadwaterError,
    InternalError,
    ResourceExhaustedError,
    UnavailableError,
)
from ._failure import CallFailed, Remedy
from ._long_waits import LONG_WAIT, Wait
from ._options import Options

_FIRST_PAUSE = 0.02
_LONGEST_PAUSE = 2.0
_SHORTEST_ATTEMPT = 1.0
_FEW_TRIES = 4
_TRIES_OF_A_NAME = 16  # A client cannot know how many servers stand behind a name.
_OLD_SERVER = '. This needs a newer server: upgrade it, or for a draw connect(compute="local")'
_NO_SERVER = (
    ". Start one with deploy/quickstart or headwater-server, name another in HEADWATER_SERVER, "
    "or draw with no server through headwater.connect_local()"
)

# The user's own `random` state must not depend on the network.
entropy = random.SystemRandom()


@dataclass
class Servers:
    """What the calls of one session learn for each other."""

    addresses: list[str]
    in_use: int  # Where new calls start.
    reached: bool = False  # A server that was there is worth waiting for.
    has_warned: bool = False


class Retry(Wait):
    def __init__(self, options: Options, servers: Servers) -> None:
        self._options, self._servers = options, servers
        self._index = servers.in_use
        self.note_progress()

    @property
    def address(self) -> str:
        return self._servers.addresses[self._index]

    def note_progress(self) -> None:
        self.since = self._attempt_since = time.monotonic()
        self._failures = self._timeouts = self._doubts = 0
        self._latest = "no reply yet"
        self._refusal: CallFailed | None = None  # From a server that said to go elsewhere.

    def reply_timeout(self) -> float:
        """A call that is only slow gets longer each time, and so is not cut for ever."""
        options = self._options
        if not self._failures:
            return options.reply_timeout
        untried = self._failures < len(self._servers.addresses)
        least = options.connect_timeout if untried else _SHORTEST_ATTEMPT
        left = options.retry_timeout - (time.monotonic() - self.since)
        return min(_doubled(options.reply_timeout, self._timeouts), max(left, least))

    def after(self, failure: CallFailed) -> None:
        """Returns to try again, after any pause. Otherwise raises the error for the caller."""
        servers = self._servers
        # An attempt that lasted so long had got a connection.
        connected = max(2 * self._options.connect_timeout, LONG_WAIT)
        if (
            failure.from_server
            or failure.timed_out_in_proxy
            or time.monotonic() - self._attempt_since > connected
        ):
            servers.reached = True
        self._failures += 1
        self._timeouts += failure.code == "DEADLINE_EXCEEDED"
        self._doubts += failure.remedy is Remedy.FEW_TRIES
        self._latest = failure.details
        if failure.remedy is Remedy.NONE or self._doubts == _FEW_TRIES:
            self._refuse(failure)
        if elsewhere := failure.remedy is Remedy.ELSEWHERE:
            if self._refusal is None:
                self._refusals: Counter[int] = Counter()
            self._refusal = failure
            self._refusals[self._index] += 1
        self._move_to_next_address()

        rounds, untried = divmod(self._failures, len(servers.addresses))
        if rounds and not elsewhere and self._time_left() <= 0:
            self._give_up(failure)
        if self.objection:
            raise self.objection from None
        if not untried:
            pause = min(_doubled(_FIRST_PAUSE, 0 if elsewhere else rounds - 1), _LONGEST_PAUSE)
            time.sleep(max(min(pause * entropy.uniform(0.5, 1), self._time_left()), 0))
        self._attempt_since = time.monotonic()

    def take_warning(self) -> str:
        if self._servers.has_warned:
            return ""
        self._servers.has_warned = True
        return f"still waiting for {self._options.server} after {LONG_WAIT:g} s: {self._latest}"

    def _time_left(self) -> float:
        options = self._options
        at_most = math.inf if self._servers.reached else options.connect_timeout
        return min(options.retry_timeout, at_most) - (time.monotonic() - self.since)

    def _move_to_next_address(self) -> None:
        count = len(self._servers.addresses)
        in_turn = [(self._index + step) % count for step in range(1, count + 1)]
        if self._refusal is not None:
            most = _TRIES_OF_A_NAME if count == 1 and may_be_several(self.address) else 1
            in_turn = [index for index in in_turn if self._refusals[index] < most]
            if not in_turn:
                self._refuse(self._refusal)
        self._servers.in_use = self._index = in_turn[0]

    def _refuse(self, failure: CallFailed) -> NoReturn:
        kind = (ERRORS_BY_CODE | {"UNAVAILABLE": UnavailableError}).get(failure.code)
        message = failure.details or "no reason given"
        if kind is None:
            message = f"{self._options.server}: {failure.code}: {message}"
        if failure.code == "UNIMPLEMENTED" or failure.reason == "unknown_field":
            message += _OLD_SERVER
        _raise(kind or InternalError, message, failure)

    def _give_up(self, latest: CallFailed) -> NoReturn:
        if self._refusal is not None:
            self._refuse(self._refusal)
        hint = "" if self._servers.reached else _NO_SERVER + proxy_hint(self.address)
        _raise(
            ResourceExhaustedError if latest.code == "RESOURCE_EXHAUSTED" else UnavailableError,
            f"gave up on the Headwater server at {self._options.server} after "
            f"{time.monotonic() - self.since:.1f} s: {latest.details}{hint}",
            latest,
        )


def _raise(kind: type[HeadwaterError], message: str, failure: CallFailed) -> NoReturn:
    error = kind(message)
    error.reason = failure.reason
    raise error from None


def _doubled(seconds: float, times: int) -> float:
    return seconds * (1 << min(times, 10))
