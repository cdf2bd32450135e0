"""Values that are computed in this process, by the compiled part."""

import functools
import weakref
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._assembly import DTYPES
from ._compiled import compiled
from ._contract import message_class
from ._errors import HeadwaterWarning, HealthWarning, InvalidArgumentError, warn
from ._reader import Reader
from ._records import Layout, StreamDescriptor
from ._rows import KeyPart, Rows
from ._substream import Batch, Law, Substream

_MOST_SOURCES = 1024
_MOST_SEED_BYTES = 64 << 20
_NO_ROWS = Rows()


class InProcessDrawer:
    """A Drawer. With an `audit`, the compiled part keeps account of what it draws."""

    def __init__(self, audit: Any = None) -> None:
        self._audit = audit
        self._sources: dict[tuple[str, str], Any] = {}
        self._seed_bytes = 0
        self._seed_ids: set[str] = set()

    def source(self, descriptor: StreamDescriptor) -> Any:
        """The stream as the compiled part holds it."""
        key = descriptor.stream, descriptor.fingerprint
        source = self._sources.get(key)
        if source is None:
            if len(self._sources) >= _MOST_SOURCES or self._seed_bytes >= _MOST_SEED_BYTES:
                self._sources, self._seed_bytes, self._seed_ids = {}, 0, set()
            encoded = message_class("StreamDescriptor")(**asdict(descriptor)).SerializeToString()
            source = self._sources[key] = compiled().Source(encoded, self._audit)
            seed_id = descriptor.stream.partition("/")[0]
            if seed_id not in self._seed_ids:  # The streams of a seed share its engine.
                self._seed_ids.add(seed_id)
                self._seed_bytes += source.seed_bytes
        return source

    def fetch(
        self,
        descriptor: StreamDescriptor,
        substream: int,
        law: Law,
        count: int,
        position: int,
        first_variate: int,
        out: NDArray[Any] | None,
        rows: Rows | None,
        threads: int = 1,
    ) -> Batch:
        layout: Any = None

        # Quoted, or the types would be built at each draw.
        def room(dtype: int, shape: "tuple[int, ...]", cost: int) -> "NDArray[Any]":
            nonlocal layout
            layout = _layout(dtype, shape, cost)
            if out is not None and out.flags.aligned:
                return out
            return np.empty((count, *shape), layout.dtype)

        values, following, warnings, has_failed = self.source(descriptor).draw(
            encoded_spec(law), *law[1:], substream, position, first_variate, count,
            *(rows or _NO_ROWS), threads, room,
        )  # fmt: skip
        if out is not None and values is not out:
            out[...] = values
        if warnings:
            warn(warnings, HealthWarning if has_failed else HeadwaterWarning)
        return Batch(values, layout, following)

    def addresses_of(
        self, descriptor: StreamDescriptor, substream: int, key: tuple[KeyPart, ...], count: int
    ) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
        substreams, positions = np.empty(count, np.uint64), np.empty(count, np.uint64)
        self.source(descriptor).addresses_of(substream, key, substreams, positions)
        return substreams, positions

    def reader(self, substream: Substream, position: int, method: str | None) -> Reader:
        return InProcessReader(self.source(substream.descriptor), substream, position, method)

    def checked_out(self, descriptor: StreamDescriptor) -> None:
        pass

    def close(self) -> None:
        pass


unaudited_drawer = functools.cache(InProcessDrawer)


class InProcessReader(Reader):
    """The compiled part keeps the position, and stands in for the methods through which all small
    draws of numbers go. It hands whatever else comes, and every refusal, back to them."""

    def __init__(
        self, source: Any, substream: Substream, position: int, method: str | None
    ) -> None:
        small = self._small = compiled().SmallDraws(source, substream.number)
        super().__init__(substream, position, method)
        self._lock = small.guarded_by(self._lock)
        self._law = small.stand_in(_weakly(Reader._law, self))  # type: ignore[method-assign]
        self._standard = small.stand_in(_weakly(Reader._standard, self))  # type: ignore[method-assign]
        self._draw_plainly = small.stand_in(_weakly(Reader.draw, self))

    @functools.wraps(Reader.draw)
    def draw(self, distribution: str, size: Any = None, **options: Any) -> Any:
        if options:
            return super().draw(distribution, size, **options)
        return self._draw_plainly(distribution, size)

    def _share_position(self) -> None:
        del self._law, self._standard
        self._draw_plainly = _weakly(Reader.draw, self)

    @property
    def _position(self) -> int:
        position: int = self._small.position
        return position

    @_position.setter
    def _position(self, position: int) -> None:
        self._small.position = position


def _weakly(method: Callable[..., Any], reader: Reader) -> Callable[..., Any]:
    """The collector cannot see a cycle that passes through the compiled part."""
    held = weakref.ref(reader)
    return lambda *arguments, **keywords: method(held(), *arguments, **keywords)


@functools.lru_cache(maxsize=256)
def _layout(dtype: int, shape: tuple[int, ...], cost: int) -> Layout:
    return Layout(dtype=DTYPES[dtype], shape=shape, positions_per_variate=cost)


def encoded_spec(law: Law) -> bytes:
    try:
        return law.spec.encode()
    except UnicodeError as error:
        raise InvalidArgumentError(f"distribution: {error}") from None
