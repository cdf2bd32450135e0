"""Event times at a rate that changes: Cinlar's inversion of the cumulative rate (1975)."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._columns import numbers_of, require
from ._errors import InvalidArgumentError
from ._sequential import SequentialReader

_MOST_EXPECTED = 1e8


class Arrivals(SequentialReader):
    def arrivals(self, edges: ArrayLike, rates: ArrayLike) -> NDArray[np.float64]:
        """All the times of a Poisson process from the first edge up to the last, in order.

        `rates[i]` is the mean number of events in a unit of time between `edges[i]` and
        `edges[i + 1]`. The reader moves on by one position for each event, and one more.
        """
        self._refuse_many_keys("arrivals")
        times, heights, expected = _profile(edges, rates)
        marks = self._unit_arrivals(expected[-1])
        # Of equal sums this finds the last, and so no interval whose rate is 0.
        interval = np.searchsorted(expected, marks, side="right") - 1
        events = times[interval] + (marks - expected[interval]) / heights[interval]
        inside: NDArray[np.float64] = np.minimum(events, np.nextafter(times[1:], -np.inf)[interval])
        return inside

    def _unit_arrivals(self, end: float) -> NDArray[np.float64]:
        """The times before `end` at a rate of 1."""
        with self._all_or_nothing():
            start, now = self._position, 0.0
            parts: list[NDArray[np.float64]] = []
            while not parts or now < end:
                count = int(end - now + 4 * math.sqrt(end - now)) + 1
                gaps = self._standard("exponential", count, None, None)
                gaps[0] += now
                parts.append(np.cumsum(gaps, out=gaps))
                now = gaps[-1]
            marks: NDArray[np.float64] = np.concatenate(parts)
            events = int(np.searchsorted(marks, end))
            self._position = start + (events + 1) * (self._position - start) // len(marks)
            return marks[:events]


def _profile(edges: ArrayLike, rates: ArrayLike) -> tuple[NDArray[np.float64], ...]:
    """The edges, the rates, and the mean number of events before each edge."""
    times = numbers_of("edges", edges).astype(np.float64)
    heights = numbers_of("rates", rates).astype(np.float64)
    if times.ndim != 1 or len(times) < 2:
        raise InvalidArgumentError(f"edges: must be 2 or more times; got the shape {times.shape}")
    if heights.shape != (len(times) - 1,):
        raise InvalidArgumentError(
            f"rates: must be {len(times) - 1} numbers, one between each two edges; "
            f"got the shape {heights.shape}"
        )
    require("edges", times, np.isfinite(times), "be finite")
    require("edges", times, np.append(True, times[1:] > times[:-1]), "increase")
    require("rates", heights, np.isfinite(heights) & (heights >= 0), "be finite and at least 0")
    with np.errstate(over="ignore", invalid="ignore"):
        expected = np.append(0, np.cumsum(heights * np.diff(times)))
    total = expected[-1]
    require("rates", total, total <= _MOST_EXPECTED, "make at most 1e8 events on average")
    return times, heights, expected
