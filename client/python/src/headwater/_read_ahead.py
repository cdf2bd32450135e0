"""Saves small draws a round trip each.

A value depends on nothing but its address and its law, so whatever was fetched for a position
stays right for it. A loop that mixes laws has a window of values for each, and uses from each
window those at the positions where that law's turn comes.

The more laws take turns, the more of each window is wasted. So windows are paid for from a credit,
in positions, which is earned chiefly by using them: a mix that wastes much soon reads little ahead.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ._errors import InternalError
from ._records import Layout
from ._substream import Batch, Law, Substream, fits_one_reply, work_of

_WINDOW_POSITIONS = 8192
_FEWEST_TURNS = 4  # That a window must be expected to serve.
_MOST_LAWS = 256
_MOST_WINDOWS = 128

_FIRST_CREDIT = 4 * _WINDOW_POSITIONS
_MOST_CREDIT = _MOST_LAWS * _WINDOW_POSITIONS
# For each position that is used, from a window and not.
_EARNED_BY_A_HIT = 64
_EARNED_BY_A_MISS = 4


@dataclass(slots=True)
class _Known:
    layout: Layout
    fetched_to: int  # The position after the last fetch.


class _Window(NamedTuple):
    first: int  # The first variate's position, divided by the cost of one.
    values: NDArray[Any]


class ReadAhead:
    def __init__(self, substream: Substream) -> None:
        self._substream = substream
        self._laws: dict[Law, _Known] = {}
        # A law that costs several positions has a window for each remainder of the position.
        self._windows: dict[tuple[Law, int], _Window] = {}
        self._credit = _FIRST_CREDIT

    def take(self, law: Law, count: int, position: int) -> tuple[NDArray[Any], int]:
        """The variates, in an array of their own, and the position after them."""
        known = self._laws.get(law)
        if known is None:
            # Parameters that change at every call would waste all that is read ahead.
            batch = self._substream.fetch(law, count, position)
            _remember(self._laws, law, _Known(batch.layout, batch.next_position), _MOST_LAWS)
            return batch.values, batch.next_position

        cost, work = known.layout.positions_per_variate, work_of(known.layout)
        index, remainder = divmod(position, cost)
        window = self._windows.get((law, remainder))
        if window and 0 <= index - window.first <= len(window.values) - count:
            self._credit += _EARNED_BY_A_HIT * count * work
        else:
            self._credit = min(self._credit + _EARNED_BY_A_MISS * count * work, _MOST_CREDIT)
            ahead = self._worth_fetching(known, count, position)
            batch = self._fetch(law, known, ahead or count, position)
            if not ahead:
                return batch.values, batch.next_position
            self._credit -= ahead * work
            window = _Window(index, batch.values)
            _remember(self._windows, (law, remainder), window, _MOST_WINDOWS)
        offset = index - window.first
        return window.values[offset : offset + count].copy(), position + count * cost

    def take_scalar(self, law: Law, position: int) -> tuple[Any, int] | None:
        """The same for one number, if it is at hand."""
        known = self._laws.get(law)
        if known is not None and not known.layout.shape:
            cost = known.layout.positions_per_variate
            window = self._windows.get((law, position % cost))
            if window is not None:
                offset = position // cost - window.first
                if 0 <= offset < len(window.values):
                    self._credit += _EARNED_BY_A_HIT * cost
                    return window.values.item(offset), position + cost
        return None

    def _worth_fetching(self, known: _Known, count: int, position: int) -> int:
        """The variates of a new window, or 0."""
        work = work_of(known.layout)
        turn = max(position - known.fetched_to, 0) + count * work
        span = min(max(_FEWEST_TURNS * turn, self._credit // len(self._laws)), _WINDOW_POSITIONS)
        room = (self._substream.end - position) // known.layout.positions_per_variate
        ahead = min(span // work, room)
        pays = _FEWEST_TURNS * turn <= span <= self._credit and 0 < _FEWEST_TURNS * count <= ahead
        return ahead if pays else 0

    def _fetch(self, law: Law, known: _Known, count: int, position: int) -> Batch:
        small = fits_one_reply(known.layout, count)
        batch = self._substream.fetch(law, count, position, small=small)
        if batch.layout != known.layout:
            raise InternalError(f"the server's replies differ: {known.layout}, then {batch.layout}")
        known.fetched_to = batch.next_position
        return batch


def _remember(cache: dict[Any, Any], key: Any, value: Any, limit: int) -> None:
    cache.pop(key, None)
    if len(cache) >= limit:
        del cache[next(iter(cache))]
    cache[key] = value
