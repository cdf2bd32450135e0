"""Copies a server's replies into one array, and checks that each follows on from the one before."""

import math
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._contract import split_draw_reply
from ._errors import HeadwaterWarning, HealthWarning, InternalError, warn
from ._records import Layout
from ._reply_checks import END as END

# By their numbers in the contract's DataType.
DTYPES: dict[int, np.dtype[Any]] = dict(enumerate(map(np.dtype, ("f8", "f4", "i8", "u8")), 1))
_HEALTH_FAILED = 4


class Result:
    """A whole draw, whose parts several threads may be receiving."""

    def __init__(self, count: int, out: NDArray[Any] | None, dtype: int = 0) -> None:
        """`dtype` is the number of the type that was asked for, if one was."""
        self._dtype = dtype
        self._missing = self._count = count
        self._values = out
        self._layout: Layout | None = None
        self._next_position = 0
        self._warnings: dict[str, None] = {}
        self._has_failed = False
        self._lock = threading.Lock()

    def layout(self, reply: Any) -> Layout:
        """The reply's, which must be that of every other, and of `out`."""
        layout = layout_of(reply)
        with self._lock:
            self._layout = self._layout or layout
            out = self._values
        fits_out = out is None or (out.dtype, out.shape[1:]) == (layout.dtype, layout.shape)
        if layout != self._layout or not fits_out or self._dtype not in (0, reply.dtype):
            raise InternalError(f"the server's reply has a wrong type, shape or cost: {layout}")
        return layout

    def put(self, start: int, reply: Any, received: NDArray[Any], following: int) -> None:
        with self._lock:
            if self._values is None:
                self._values = np.empty((self._count, *received.shape[1:]), DTYPES[reply.dtype])
            self._missing -= len(received)
            self._next_position = max(self._next_position, following)
            self._warnings.update(dict.fromkeys(reply.warnings))
            self._has_failed |= reply.health == _HEALTH_FAILED
        self._values[start : start + len(received)] = received

    def finish(self) -> tuple[NDArray[Any], Layout, int]:
        """The values, their layout and the position after them."""
        if self._missing or self._values is None or self._layout is None:
            raise InternalError(f"the server ended a draw with {self._missing} variates missing")
        warn(self._warnings, HealthWarning if self._has_failed else HeadwaterWarning)
        return self._values, self._layout, self._next_position


class Assembly:
    """The variates of a result from `start` to `stop`, which arrive in order."""

    def __init__(
        self,
        result: Result,
        start: int,
        stop: int,
        position: int | None,
        first_variate: int,
        variates_per_key: int = 0,
    ) -> None:
        self.missing = stop - start
        self._result, self._stop = result, stop
        self._position = position  # None where the server chooses it.
        self._first_variate = first_variate
        self._variates_per_key = variates_per_key  # 0 without keys.

    def start(self) -> dict[str, Any]:
        """Where a request for the rest begins."""
        return {"position": self._position, "first_variate": self._first_variate}

    def add(self, encoded: bytes) -> None:
        reply, data = split_draw_reply(encoded)
        layout = self._result.layout(reply)
        cost = layout.positions_per_variate
        start = reply.position if self._position is None else self._position
        start += self._first_variate * cost
        following = END if reply.exhausted else reply.next_position
        if (
            reply.position != start
            or following != start + (self._variates_per_key or reply.count) * cost
            or not min(self.missing, 1) <= reply.count <= self.missing
            or len(data) != reply.count * math.prod(layout.shape) * layout.dtype.itemsize
        ):
            raise InternalError(
                f"asked for {self.missing} variates at position {start}, but the server sent "
                f"{reply.count} in {len(data)} bytes, from {reply.position} to {following}"
            )
        received = np.frombuffer(data, layout.dtype.newbyteorder("<"))
        rows = received.reshape(reply.count, *layout.shape)
        self._result.put(self._stop - self.missing, reply, rows, following)
        self.missing -= reply.count
        if not self._variates_per_key:
            self._position, self._first_variate = following, 0


def layout_of(reply: Any) -> Layout:
    if reply.dtype not in DTYPES:
        raise InternalError(f"the server sent values of the unknown type {reply.dtype}")
    if not reply.positions_per_variate or 0 in reply.shape:
        raise InternalError("the server's reply has a wrong shape or cost")
    return Layout(
        dtype=DTYPES[reply.dtype],
        shape=tuple(reply.shape),
        positions_per_variate=reply.positions_per_variate,
    )
