"""A range of variates as a lazy array. Each block fetches its own part of that range."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._columns import Table, is_list, varying_of
from ._errors import InvalidArgumentError, OutOfRangeError
from ._records import Layout
from ._substream import Law, Shape, Substream
from ._tabled import fetch_table, layout_of_table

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

    def rows(
        self, names: tuple[str, ...], *columns: NDArray[Any], block_info: dict[Any, Any]
    ) -> NDArray[Any]:
        """A block of whole rows. Its columns have been given as many axes as the values."""
        start, stop = block_info[None]["array-location"][0]
        size, first = (stop - start, *self.size[1:]), start * math.prod(self.size[1:])
        each = {
            name: column.reshape(column.shape[: len(size) + is_list(self.law.spec, name)])
            for name, column in zip(names, columns, strict=True)
        }
        table = Table(varying_of(self.law.spec, each), size, first_row=first)
        batch = fetch_table(self.substream, self.law, table, self.position, first)
        return np.asarray(batch.shaped(size))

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
    substream: Substream,
    law: Law,
    size: Shape | None,
    chunks: Any,
    position: int,
    each: Mapping[str, Any],
) -> "dask.array.Array":
    try:
        from dask.array.core import Array, asarray, broadcast_to, map_blocks, normalize_chunks
    except ImportError as error:
        raise ImportError("dask_array needs Dask: pip install 'dask[array]'") from error

    # A lazy column is checked by its shape alone.
    lazy = {name: values for name, values in each.items() if isinstance(values, Array)}
    blanks = {name: np.broadcast_to(0.0, values.shape) for name, values in lazy.items()}
    varying = varying_of(law.spec, {**each, **blanks})
    table = Table(varying, size)
    size = table.shape
    if varying and not size:
        raise InvalidArgumentError("each: a lazy array needs a size, or arrays of parameters")
    layout = layout_of_table(substream, law, table) if varying else substream.layout(law)
    room = (substream.end - position) // layout.positions_per_variate
    if math.prod(size) > room:
        raise OutOfRangeError(f"size: must be at most the {room} variates left in the substream")
    shape = size + layout.shape
    if isinstance(chunks, tuple | list) and len(chunks) == len(size):
        chunks = (*chunks, *layout.shape)
    elif layout.shape and not isinstance(chunks, tuple | list | dict):
        chunks = (chunks,) * len(size) + layout.shape
    chunks = normalize_chunks(chunks, shape, dtype=layout.dtype)
    source = _Source(substream, law, layout, size, position)
    identity = repr((substream.address(), law, size, position, chunks))
    draw: Callable[..., NDArray[Any]] = source.block
    blocks, columns = chunks, []
    if varying:
        draw, blocks = partial(source.rows, tuple(each)), (chunks[0], *((n,) for n in shape[1:]))
        for name, values, has_lists, _ in varying:
            whole = size + values.shape[-1:] if has_lists else size
            column = broadcast_to(asarray(lazy.get(name, values)), whole)
            column = column.rechunk((chunks[0], *whole[1:]))
            columns.append(column[(..., *[None] * (len(shape) - len(whole)))])
            identity += f" {name} {column.name}"
    array: Array = map_blocks(
        draw,
        *columns,
        name=f"headwater-{hashlib.sha256(identity.encode()).hexdigest()[:32]}",
        chunks=blocks,
        dtype=layout.dtype,
        meta=np.empty((0,) * len(shape), layout.dtype),
    ).rechunk(chunks)
    return array
