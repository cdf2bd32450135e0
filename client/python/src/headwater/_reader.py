"""A position in a substream, with all the members of numpy.random.Generator."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any, SupportsIndex

import numpy as np

from ._arrivals import Arrivals
from ._continuous_laws import ContinuousLaws
from ._errors import InvalidArgumentError
from ._read_ahead import ReadAhead
from ._sampling import Sampling
from ._saved import Saved
from ._shared_state import SharedState
from ._spawn import spawned
from ._substream import Substream, bounded, whole
from ._vector_laws import VectorLaws


class Reader(ContinuousLaws, Sampling, VectorLaws, Arrivals):
    """Reads a substream in order. `Stream.reader` and `Client.restore` make one.

    A method with a name from numpy.random.Generator takes NumPy's parameters and draws NumPy's
    law, though not its values. `draw` reaches all other laws and methods. Any split of the same
    draws into calls gives the same values. Threads may share a reader, but processes may not.
    """

    def __init__(self, substream: Substream, position: int, method: str | None = None) -> None:
        super().__init__(substream, position, method)
        if not substream.connection.drawer:
            self._ahead = ReadAhead(substream)
        self._origin, self._children, self._is_child = position, 0, False
        self._bits: np.random.BitGenerator | None = None

    @property
    def substream(self) -> int:
        with self._current():
            return self._substream.number

    @property
    def position(self) -> int:
        """Where the next variate starts, whatever has been read ahead."""
        with self._current():
            return self._position

    @property
    def bit_generator(self) -> np.random.BitGenerator:
        """As `Stream.bit_generator`, but sharing this reader's position: either moves both."""
        from ._bit_generator import bit_generator  # It stands on Stream, which stands on this.

        with self._own_lock():
            if self._bits is None:
                bits = bit_generator(self._substream, self._origin)
                self._share_position()
                self._bits, self._lock = bits, SharedState(self, bits, self._lock)
            return self._bits

    def seek(self, position: SupportsIndex) -> None:
        """Moves to a position, forward or back."""
        with self._own_lock():
            self._position = bounded("position", position, self._substream.end)

    def save(self) -> str:
        """One line of text, from which `Client.restore` goes on, as does the C++ client."""
        with self._current():
            stream = self._substream.descriptor
            place = stream.stream, stream.fingerprint, self.substream, self._position
            if not (self._method or self._children or self._is_child):
                return Saved(*place).text()  # As the first release wrote it, with no origin.
            return Saved(*place, self._method, self._origin, self._children).text()

    def spawn(self, n_children: SupportsIndex) -> list["Reader"]:
        """New readers, which share no number with this one or with its earlier children.

        As in NumPy, they do not depend on what this reader has drawn, and it does not move.
        """
        if (count := whole("n_children", n_children)) < 0:
            raise InvalidArgumentError(f"n_children: must be at least 0; got {count}")
        with self._own_lock():
            source, children = self._substream, []
            for number in range(self._children, self._children + count):
                substream, start = spawned(source.descriptor, (source.number, self._origin), number)
                children.append(make_reader(replace(source, number=substream), start, self._method))
                children[-1]._is_child = True
            self._children += count
        return children

    def _share_position(self) -> None:
        """From now on, every draw must hold `_lock`."""

    def _current(self) -> AbstractContextManager[Any]:
        """For looking, which a forked child may do too."""
        return nullcontext() if self._bits is None or self._is_inherited() else self._lock

    def _resume(self, saved: Saved) -> "Reader":
        self._origin, self._children = saved.origin, saved.children
        self._is_child = saved.origin != 0
        return self

    def __repr__(self) -> str:
        stream = self._substream.descriptor.stream
        return f"<headwater.Reader {stream} substream={self.substream} position={self.position}>"


def make_reader(source: Substream, position: SupportsIndex, method: str | None) -> Reader:
    start, drawer = bounded("position", position, source.end), source.connection.drawer
    return drawer.reader(source, start, method) if drawer else Reader(source, start, method)
