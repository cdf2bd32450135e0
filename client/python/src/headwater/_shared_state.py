"""Keeps a reader and its bit generator at one place, as a NumPy Generator and its own are."""

from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ._read_ahead import ReadAhead

if TYPE_CHECKING:
    from ._reader import Reader


class SharedState:
    """Stands in for the reader's lock. The bit generator has the state while nobody holds it."""

    def __init__(self, reader: "Reader", bits: Any, lock: AbstractContextManager[Any]) -> None:
        self._reader, self._bits, self._lock = reader, bits, lock
        self._holds: list[ExitStack] = []
        self._hand_back()

    def __enter__(self) -> None:
        with ExitStack() as hold:
            hold.enter_context(self._lock)
            if not self._holds:
                hold.enter_context(self._bits.lock)
                self._take()
                hold.callback(self._hand_back)
            self._holds.append(hold.pop_all())

    def __exit__(self, *exception: object) -> None:
        self._holds.pop().close()

    def _take(self) -> None:
        reader, theirs = self._reader, self._bits._substream
        own = reader._substream
        if theirs.address() != own.address():  # It has been given another generator's state.
            is_same_stream = theirs.descriptor.fingerprint == own.descriptor.fingerprint
            source = replace(own, number=theirs.number) if is_same_stream else theirs
            reader._substream = source.with_threads(own.threads)
            reader._ahead = None if source.connection.drawer else ReadAhead(source)
        reader._position = self._bits.position
        reader._children = max(reader._children, self._bits._seed_seq.n_children_spawned)

    def _hand_back(self) -> None:
        reader, words, sequence = self._reader, self._bits._words, self._bits._seed_seq
        position, half = words.tell()
        if position != reader._position:
            words.seek(reader._position, half)
        if sequence.n_children_spawned != reader._children:  # It has no setter.
            state = sequence.state | {"n_children_spawned": reader._children}
            np.random.SeedSequence.__init__(sequence, **state)
