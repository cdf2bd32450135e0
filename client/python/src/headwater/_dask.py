"""A range of variates as a lazy array. Each block fetches its own part of that range."""

import hashlib
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import OutOfRangeError
from ._records import Layout
from ._substream import Law, Shape, Substream

if TYPE_CHECKING:
    import dask.array

# Fetching this many values costs about as much as a call, so shorter rows are fetched whole.
_SHORT_ROW = 1 << 15
_SLAB = 1 << 20


@dataclass(frozen=True)
class _Source:
    substream: Substream
    law: Law
    layout: Layout
    size: Shape
    position: int

    def block(self, block_info: dict[Any, Any]) -> NDArray[Any]:
        region = tuple(slice(*bounds) for bounds in block_info[None]["array-location"])
        out = np.empty(block_info[None]["chunk-shape"], self.layout.dtype)
        if out.size:
            self._fill(out, 0, self.size, region)
        return out

    def _fill(self, out: NDArray[Any], first: int, size: Shape, region: tuple[slice, ...]) -> None:
        """Fills `out` with a region of the array of this size that starts at variate `first`."""
        if not size:
            out[...] = self._fetch(first, size)[region]
            return
        rows, rest = range(region[0].start, region[0].stop), region[1:]
        row_variates = math.prod(size[1:])
        row_values = row_variates * math.prod(self.layout.shape)
        if row_values > _SHORT_ROW and out[0].size < row_values:
            for index, row in enumerate(rows):
                self._fill(out[index, ...], first + row * row_variates, size[1:], rest)
            return
        step = max(_SLAB // row_values, 1)
        for index in range(0, len(rows), step):
            part = out[index : index + step]
            slab = self._fetch(first + rows[index] * row_variates, (len(part), *size[1:]))
            part[...] = slab[(slice(None), *rest)]

    def _fetch(self, first: int, size: Shape) -> NDArray[Any]:
        batch = self.substream.fetch(self.law, math.prod(size), self.position, first)
        return np.asarray(batch.shaped(size))


def lazy_array(
    substream: Substream, law: Law, size: Shape, chunks: Any, position: int
) -> "dask.array.Array":
    try:
        from dask.array.core import Array, map_blocks, normalize_chunks
    except ImportError as error:
        raise ImportError("dask_array needs Dask: pip install 'dask[array]'") from error

    layout = substream.layout(law)
    room = (substream.end - position) // layout.positions_per_variate
    if math.prod(size) > room:
        raise OutOfRangeError(f"size: must be at most the {room} variates left in the substream")
    shape = size + layout.shape
    if isinstance(chunks, tuple | list) and len(chunks) == len(size):
        chunks = (*chunks, *layout.shape)
    elif layout.shape and not isinstance(chunks, tuple | list | dict):
        chunks = (chunks,) * len(size) + layout.shape
    chunks = normalize_chunks(chunks, shape, dtype=layout.dtype)
    identity = repr((substream.address(), law, size, position, chunks))
    array: Array = map_blocks(
        _Source(substream, law, layout, size, position).block,
        name=f"headwater-{hashlib.sha256(identity.encode()).hexdigest()[:32]}",
        chunks=chunks,
        dtype=layout.dtype,
        meta=np.empty((0,) * len(shape), layout.dtype),
    )
    return array
