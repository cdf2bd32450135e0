"""What differs from one variate of a draw to the next: columns of parameters, and keys."""

from typing import Any, NamedTuple, TypeAlias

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
