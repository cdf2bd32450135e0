"""Saves small draws a round trip each.

A value depends on nothing but its address and its law, so whatever was fetched for a position
stays right for it. A loop that mixes laws has a window of values for each, and uses from each
window those at the positions where that law's turn comes.
"""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from ._records import Layout
from ._substream import Batch, Law, Substream, fits_one_reply, work_of

_WINDOW_POSITIONS = 8192
_MOST_LAWS = 256
_MOST_WINDOWS = 64


class _Window(NamedTuple):
    first: int  # The first variate's position, divided by the cost of one.
    values: NDArray[Any]


class ReadAhead:
    def __init__(self, substream: Substream) -> None:
        self._substream = substream
        self._layouts: dict[Law, Layout] = {}
        # A law that costs several positions has a window for each remainder of the position.
        self._windows: dict[tuple[Law, int], _Window] = {}

    def take(self, law: Law, count: int, position: int) -> tuple[NDArray[Any], int]:
        """The variates, in an array of their own, and the position after them."""
        if self._substream.connection.drawer:
            batch = self._substream.fetch(law, count, position)
            return batch.values, batch.next_position
        layout = self._layouts.get(law)
        if layout is None:
            # Parameters that change at every call would waste all that is read ahead.
            batch = self._substream.fetch(law, count, position)
            _remember(self._layouts, law, batch.layout, _MOST_LAWS)
            return batch.values, batch.next_position

        cost = layout.positions_per_variate
        index, remainder = divmod(position, cost)
        window = self._windows.get((law, remainder))
        if window is None or not 0 <= index - window.first <= len(window.values) - count:
            room = (self._substream.end - position) // cost
            ahead = min(_WINDOW_POSITIONS // work_of(layout), room)
            if not 0 < 4 * count <= ahead:
                batch = self._fetch(law, layout, count, position)
                return batch.values, batch.next_position
            window = _Window(index, self._fetch(law, layout, ahead, position).values)
            _remember(self._windows, (law, remainder), window, _MOST_WINDOWS)
        offset = index - window.first
        return window.values[offset : offset + count].copy(), position + count * cost

    def take_scalar(self, law: Law, position: int) -> tuple[Any, int] | None:
        """The same for one number, if it is at hand."""
        layout = self._layouts.get(law)
        if layout is not None and not layout.shape:
            cost = layout.positions_per_variate
            window = self._windows.get((law, position % cost))
            if window is not None:
                offset = position // cost - window.first
                if 0 <= offset < len(window.values):
                    return window.values.item(offset), position + cost
        return None

    def _fetch(self, law: Law, layout: Layout, count: int, position: int) -> Batch:
        return self._substream.fetch(law, count, position, small=fits_one_reply(layout, count))


def _remember(cache: dict[Any, Any], key: Any, value: Any, limit: int) -> None:
    cache.pop(key, None)
    if len(cache) >= limit:
        del cache[next(iter(cache))]
    cache[key] = value
