"""Arrays of parameters and keys, broadcast over a draw and cut into each call's rows."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._contract import message_class
from ._errors import InvalidArgumentError
from ._keys import Keys
from ._rows import Column, Rows, flat_range, is_plain
from ._spec import name_at, unmasked
from ._substream import Shape

Convert: TypeAlias = Callable[[NDArray[Any]], NDArray[np.float64]] | None

_REAL, _WHOLE = np.dtype(np.float64), np.dtype(np.int64)


class Varying(NamedTuple):
    """A parameter as the caller has it: `numbers_of`, in any order in memory."""

    parameter: str
    values: NDArray[Any]
    is_list: bool = False
    convert: Convert = None  # Makes float64 parameters of the values, a call's worth at a time.

    @property
    def shape(self) -> Shape:
        return self.values.shape[:-1] if self.is_list else self.values.shape


def numbers_of(name: str, given: Any) -> NDArray[Any]:
    """Floats, or integers that fit int64. An array of those is not copied."""
    try:
        values = given if type(given) is np.ndarray else np.asarray(unmasked(name, given))
    except InvalidArgumentError:
        raise
    except ValueError:
        raise InvalidArgumentError(f"{name}: must have rows of one length") from None
    kind = values.dtype.kind
    if kind in "mM":
        raise InvalidArgumentError(f"{name}: must be numbers; got {values.dtype}, so choose a unit")
    if kind == "u" and values.itemsize == 8 and values.max(initial=0) >> np.uint64(63):
        return values.astype(_REAL)
    if kind == "f" and isinstance(given, list | tuple) and (abs(values) >= np.float64(2**53)).any():
        kind = "O"  # NumPy may have rounded integers to go with the floats.
    return values if kind in "fiub" else _one_by_one(name, np.asarray(given, dtype=object))


def _one_by_one(name: str, items: NDArray[Any]) -> NDArray[Any]:
    for index, item in enumerate(items.flat):
        if not isinstance(item, numbers.Real | np.bool_):
            where = f" (index {index})" if items.ndim else ""
            raise InvalidArgumentError(f"{name}: must be numbers; got {item!r:.40}{where}")
    try:
        if all(-(2**63) <= item < 2**63 and item == int(item) for item in items.flat):
            return items.astype(_WHOLE)
        return items.astype(_REAL)
    except OverflowError:
        raise InvalidArgumentError(f"{name}: must be numbers within 1.8e308 of 0") from None


def require(name: str, values: Any, is_valid: Any, rule: str) -> None:
    """Refuses the first element that breaks a rule, as the server would."""
    if not np.all(is_valid):
        index = int(np.argmin(is_valid))
        value = np.broadcast_to(values, np.shape(is_valid)).flat[index]
        where = f" (index {index})" if np.ndim(is_valid) else ""
        raise InvalidArgumentError(f"{name}: must {rule}; got {value}{where}") from None


def varying_of(spec: str, each: Mapping[str, ArrayLike] | None) -> list[Varying]:
    """The `each` of a draw."""
    if each is None:
        return []
    if not hasattr(each, "items") or not all(isinstance(k, str) and k.isascii() for k in each):
        raise InvalidArgumentError("each: must map the names of parameters to arrays")
    return [
        Varying(name, numbers_of(name, values), is_list(spec, name))
        for name, values in each.items()
    ]


def is_list(spec: str, parameter: str) -> bool:
    """Then the last axis of its array is one variate's list. The law's message knows."""
    *path, field = parameter.split(".")
    law = getattr(message_class("Distribution")(), name_at(spec, path), None)
    return hasattr(getattr(law, field, None), "extend")


def shape_of_parameters(each: Sequence[Varying]) -> Shape:
    shapes = {one.shape for one in each}
    try:
        return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(f"{one.parameter} {one.shape}" for one in each)
        raise InvalidArgumentError(
            f"size: the parameters must have one length, or broadcast together; got {listed}"
        ) from None


class Table:
    """The parameters and the key of each variate of a draw. Nothing is copied until it is sent."""

    def __init__(
        self,
        each: Sequence[Varying],
        size: Shape | None,
        keys: Keys | None = None,
        first_row: int = 0,
    ) -> None:
        shape = size if size is not None else shape_of_parameters(each) if each else ()
        self.variates_per_key = 0  # Without keys.
        if keys:
            shape = keys.shape_of_draw(shape, is_size=size is not None)
            self.variates_per_key = math.prod(shape[len(keys.shape) :]) or 1
        self.shape, self.count = shape, math.prod(shape)
        self.keys, self._first_row = keys, first_row
        self.is_plain = not keys or keys.is_plain
        self.width = 0
        self._columns: list[tuple[str, NDArray[Any], np.dtype[Any], int, Convert]] = []
        for parameter, values, is_list, convert in each:
            row = values.shape[-1:] if is_list else ()
            if is_list and row in ((), (0,)):
                raise InvalidArgumentError(f"{parameter}: must have a list along its last axis")
            if values.shape != shape + row:
                values = _broadcast(parameter, values, shape, row)
            dtype = _REAL if values.dtype.kind == "f" else _WHOLE
            width = row[0] if is_list else 1
            self._columns.append((parameter, values, dtype, width, convert))
            self.is_plain = self.is_plain and is_plain(values, dtype) and not convert
            self.width += width

    def rows(self, start: int, stop: int) -> Rows:
        columns = []
        for parameter, values, dtype, width, convert in self._columns:
            part = flat_range(values, start * width, stop * width, dtype)
            if convert:
                part = convert(part)
            columns.append(Column(parameter, part.reshape(-1, width) if width > 1 else part, width))
        if not self.keys:
            return Rows(tuple(columns), (), 1, self._first_row + start)
        each = self.variates_per_key
        key = self.keys.between(start // each, -(-stop // each))
        return Rows(tuple(columns), key, each, start)


def _broadcast(parameter: str, values: NDArray[Any], shape: Shape, row: Shape) -> NDArray[Any]:
    try:
        return np.broadcast_to(values, shape + row)
    except ValueError:
        raise InvalidArgumentError(
            f"size: {shape} does not broadcast with {parameter} {values.shape}"
        ) from None
