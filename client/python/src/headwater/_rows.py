"""What differs from one variate of a draw to the next: columns of parameters, and keys."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Contiguous int64 or uint64 on one axis, or texts. A part with one item has it for every key.
KeyPart: TypeAlias = NDArray[Any] | list[str]


class Column(NamedTuple):
    """One parameter for each variate: C-contiguous float64 or int64, with a row for each."""

    parameter: str
    values: NDArray[Any]
    width: int = 1  # The numbers in a row. Only a list parameter has more than one.


class Rows(NamedTuple):
    """The fields of a DrawRequest with these names, for one call's share of a draw."""

    columns: tuple[Column, ...] = ()
    key: tuple[KeyPart, ...] = ()
    variates_per_key: int = 1
    first_row: int = 0


def is_plain(array: NDArray[Any], dtype: np.dtype[Any]) -> bool:
    """Whether `flat_range` needs no copy."""
    flags = array.flags
    return array.dtype == dtype and flags.c_contiguous and flags.aligned


def flat_range(array: NDArray[Any], start: int, stop: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """`array.flat[start:stop]`, at the speed of a copy and however large the array's broadcast."""
    if is_plain(array, dtype):
        return array.ravel()[start:stop]
    out = np.empty(stop - start, dtype)
    _copy(np.atleast_1d(array), start, out)
    return out


def _copy(array: NDArray[Any], start: int, out: NDArray[Any]) -> None:
    if array.ndim == 1:
        out[:] = array[start : start + len(out)]
    elif len(out):
        row = math.prod(array.shape[1:])
        first, offset = divmod(start, row)
        if offset:
            _copy(array[first], offset, out[: row - offset])
            first, out = first + 1, out[row - offset :]
        whole = len(out) // row
        out[: whole * row].reshape(whole, *array.shape[1:])[...] = array[first : first + whole]
        if len(out) % row:
            _copy(array[first + whole], 0, out[whole * row :])
