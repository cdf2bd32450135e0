"""The part of a reader that keeps its position."""

import math
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn, SupportsIndex, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import FailedPreconditionError, InvalidArgumentError, SharedReaderError
from ._read_ahead import ReadAhead
from ._substream import Law, Shape, Size, Substream, bounded, count_of, shape_of, shaped

_FORMAT = "headwater-reader/1"
_ADVICE = (
    "would repeat its numbers. Send the Stream instead, and give each task a substream: "
    "stream.reader(task_number). To hand a reader over, use save() and Client.restore()"
)
_POINTS = (
    "stream: it gives quasi-random points, where this method's NumPy meaning needs independent "
    "numbers; use draw(spec, n), which returns n points"
)

_forks = 0  # Cheaper to compare at every draw than the process ID.


def _count_fork() -> None:
    global _forks
    _forks += 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_count_fork)


def parse_state(state: str) -> tuple[str, str, int, int]:
    """The stream, fingerprint, substream and position that `save` wrote."""
    pattern = rf"{_FORMAT} (\S+) ([0-9]{{1,20}}) ([0-9]{{1,20}}) ([0-9a-f]{{32}})"
    found = re.fullmatch(pattern, state.strip()) if isinstance(state, str) else None
    if not found:
        if re.match(r"\s*headwater-reader/(?!1\s)[0-9]+\s", str(state)):
            raise FailedPreconditionError(
                "state: this reader was saved by a newer release; this one reads format 1"
            )
        raise InvalidArgumentError(
            f"state: must be '{_FORMAT} STREAM SUBSTREAM POSITION FINGERPRINT'; got {state!r:.200}"
        )
    return found[1], found[4], int(found[2]), int(found[3])


class SequentialReader:
    def __init__(
        self, substream: Substream, position: SupportsIndex, method: str | None = None
    ) -> None:
        self._substream = substream
        self._method = method
        self._position = bounded("position", position, substream.end)
        self._ahead = ReadAhead(substream)
        self._lock = threading.RLock()
        self._forks = _forks

    @property
    def substream(self) -> int:
        return self._substream.number

    @property
    def position(self) -> int:
        """Where the next variate starts, whatever has been read ahead."""
        return self._position

    def seek(self, position: SupportsIndex) -> None:
        """Moves to a position, forward or back."""
        with self._own_lock():
            self._position = bounded("position", position, self._substream.end)

    def save(self) -> str:
        """One line of text, from which `Client.restore` goes on, as does the C++ client."""
        stream = self._substream.descriptor
        return f"{_FORMAT} {stream.stream} {self.substream} {self._position} {stream.fingerprint}"

    @overload
    def draw(
        self,
        distribution: str,
        size: Size,
        *,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]: ...

    @overload
    def draw(
        self,
        distribution: str,
        size: None = None,
        *,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        out: NDArray[Any] | None = None,
    ) -> Any: ...

    def draw(
        self,
        distribution: str,
        size: Size | None = None,
        *,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        out: NDArray[Any] | None = None,
    ) -> Any:
        """The next variates of any law of the catalogue, such as "pert(low=1,mode=2,high=5)".

        The result's shape is `size` followed by the shape of one variate. `out`, a C-contiguous
        array, is filled in place and stands for both `size` and `dtype`. A draw that raises
        leaves the position as it was.
        """
        return self._draw(Law.of(distribution, dtype, antithetic), size, out)

    def _draw(
        self, law: Law, size: Size | None, out: NDArray[Any] | None = None, *, scalar: bool = False
    ) -> Any:
        """With `scalar`, the caller counts on one independent number for each variate."""
        with self._own_lock():
            if out is not None:
                return self._fill(law, shape_of(size), out, scalar)
            if size is None and (at_hand := self._ahead.take_scalar(law, self._position)):
                value, self._position = at_hand
                return value
            shape = shape_of(size)
            values, following = self._ahead.take(law, count_of(shape), self._position)
            if scalar and values.ndim > 1:
                raise FailedPreconditionError(_POINTS)
            self._position = following
            return shaped(values, shape)

    def _fill(self, law: Law, size: Shape | None, out: NDArray[Any], scalar: bool) -> NDArray[Any]:
        if not (isinstance(out, np.ndarray) and out.flags.c_contiguous and out.flags.writeable):
            raise InvalidArgumentError("out: must be a writable, C-contiguous array")
        if not law.dtype:
            law = Law.of(law.spec, out.dtype, law.antithetic)
        layout = self._substream.layout(law)
        if scalar and layout.shape:
            raise FailedPreconditionError(_POINTS)
        if size is None:
            size = out.shape[: max(out.ndim - len(layout.shape), 0)]
        if out.shape != size + layout.shape or out.dtype != layout.dtype:
            raise InvalidArgumentError(
                f"out: must be {layout.dtype} of shape {size + layout.shape}; "
                f"got {out.dtype} of shape {out.shape}"
            )
        rows = np.asarray(out).reshape(math.prod(size), *layout.shape)
        batch = self._substream.fetch(law, len(rows), self._position, out=rows)
        self._position = batch.next_position
        return out

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """Makes several draws one."""
        with self._own_lock():
            start = self._position
            try:
                yield
            except BaseException:
                self._position = start
                raise

    def _own_lock(self) -> "threading.RLock":
        # Checked first, because a thread that is not in this process may hold the lock.
        if self._forks != _forks:
            raise SharedReaderError(f"a reader that is inherited across fork {_ADVICE}")
        return self._lock

    def __reduce_ex__(self, protocol: SupportsIndex) -> NoReturn:
        raise SharedReaderError(f"a reader that is copied or pickled {_ADVICE}")

    def __repr__(self) -> str:
        stream = self._substream.descriptor.stream
        return f"<headwater.Reader {stream} substream={self.substream} position={self._position}>"
