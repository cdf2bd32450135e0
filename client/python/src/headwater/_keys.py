"""Keys, which name draws by what they are for. docs/addresses.md has the map to addresses."""

import math
import numbers
from collections.abc import Hashable
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidArgumentError
from ._rows import KeyPart, flat_range
from ._spec import unmasked
from ._substream import Shape

Key: TypeAlias = int | str | ArrayLike

_MOST_PARTS = 4
_SIGNED, _UNSIGNED = np.dtype(np.int64), np.dtype(np.uint64)


class Keys:
    """One to four parts, broadcast together. They are copied, since a model changes its arrays."""

    def __init__(self, key: tuple[Key, ...]) -> None:
        if not 1 <= len(key) <= _MOST_PARTS:
            raise InvalidArgumentError(f"key: must have 1 to {_MOST_PARTS} parts; got {len(key)}")
        parts = [_part(f"key[{place}]", part) for place, part in enumerate(key)]
        shapes = {part.shape for part in parts if part.ndim} or {()}
        try:
            self.shape: Shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        except ValueError:
            listed = ", ".join(str(part.shape) for part in parts)
            raise InvalidArgumentError(
                f"key: the parts must have one length, or broadcast together; got {listed}"
            ) from None
        self.count = math.prod(self.shape)
        self.is_plain = True  # Whether `between` copies next to nothing.
        self._given = parts
        self._parts = []
        for part in parts:
            if part.size != 1 and (part.shape != self.shape or part.dtype.kind not in "iu"):
                part, self.is_plain = np.broadcast_to(part, self.shape), False
            self._parts.append(part)

    def between(self, start: int, stop: int) -> tuple[KeyPart, ...]:
        parts: list[KeyPart] = []
        for part in self._parts:
            items = part.ravel() if part.size == 1 else flat_range(part, start, stop, part.dtype)
            parts.append(items if part.dtype.kind in "iu" else _texts(items))
        return tuple(parts)

    def most_bytes(self) -> int:
        """Of one key in a message."""
        return sum(_most_bytes(part) for part in self._given if part.size > 1)

    def shape_of_draw(self, shape: Shape, *, is_size: bool) -> Shape:
        """`shape` is the draw's `size`, or else that of its parameters."""
        own = self.shape
        if shape[: len(own)] == own:
            return shape
        aligned = zip(shape[::-1], own[::-1], strict=False)
        if not is_size and len(shape) <= len(own) and all(a in (1, b) for a, b in aligned):
            return own
        raise InvalidArgumentError(
            f"size: must start with the keys' shape {own}, so that each key has variates of its "
            f"own; got {shape}{'' if is_size else ' from the parameters'}"
        )

    def ends(self) -> list[Hashable]:
        """Two of the keys. For IDs, the same two in whatever order they come."""
        if not self.count:
            return []
        arrays = [part for part in self._parts if part.size > 1]
        places = [0, self.count - 1] if arrays else [0]
        if len(arrays) == 1 and self.is_plain:
            places = [int(arrays[0].argmin()), int(arrays[0].argmax())]
        return [
            tuple([part.item(place if part.size > 1 else 0) for part in self._parts])
            for place in places
        ]


def _texts(items: NDArray[Any]) -> list[str]:
    texts: list[str] = items.tolist()
    try:
        "".join(texts).encode()
    except UnicodeError:
        raise InvalidArgumentError("key: must be valid Unicode; got a lone surrogate") from None
    return texts


def _most_bytes(part: NDArray[Any]) -> int:
    if part.dtype.kind == "O":
        return 4 * max(map(len, part.flat)) + 4
    return part.itemsize + (4 if part.dtype.kind == "U" else 0)


def _part(name: str, given: Any) -> NDArray[Any]:
    """A new array of int64, uint64 or strings."""
    if type(given) is int and -(2**63) <= given < 2**63:
        return np.array(given, _SIGNED)
    if isinstance(given, str | list | tuple):
        # NumPy would turn a mix into floats or into strings, and drop NULs from a string's end.
        return _from_objects(name, np.array(unmasked(name, given), dtype=object))
    items = given if type(given) is np.ndarray else np.asarray(unmasked(name, given))
    kind = items.dtype.kind
    if kind in "iu" or not items.size:
        return items.astype(_UNSIGNED if kind == "u" else _SIGNED, order="C")
    if kind == "U":
        return items.copy()
    if kind in "OT":
        return _from_objects(name, items.astype(object, order="C"))
    index = int(np.isnan(items).argmax()) if kind == "f" else 0
    _refuse(name, items, index)


def _from_objects(name: str, items: NDArray[Any]) -> NDArray[Any]:
    types = set(map(type, items.flat))
    if types and all(issubclass(each, str) for each in types):
        return items
    if all(map(_is_integer, types)):
        whole = list(map(int, items.flat))
        least, most = min(whole, default=0), max(whole, default=0)
        if least < -(2**63) or most >= (2**63 if least < 0 else 2**64):
            raise InvalidArgumentError(
                f"{name}: must be all from -2^63 to 2^63-1, or all from 0 to 2^64-1; "
                f"got {least} to {most}"
            )
        return np.array(whole, _SIGNED if most < 2**63 else _UNSIGNED).reshape(items.shape)
    for index, item in enumerate(items.flat):
        if not (isinstance(item, str) or _is_integer(type(item))):
            _refuse(name, items, index)
    raise InvalidArgumentError(f"{name}: must be all integers or all strings; got both")


def _is_integer(kind: type) -> bool:
    return issubclass(kind, numbers.Integral) and not issubclass(kind, bool | np.timedelta64)


def _refuse(name: str, items: NDArray[Any], index: int) -> NoReturn:
    item = items.flat[index]
    is_float = isinstance(item, float | np.floating)
    if item is None or (is_float and math.isnan(item)) or str(item) in ("<NA>", "NaT"):
        cause = "a missing value"
    elif is_float:
        cause = f"the float {item}, and rounding can change a float or merge two"
    elif isinstance(item, bool | np.bool_):
        cause = "a bool; to choose agents by a mask, give ids[mask]"
    else:
        cause = f"{type(item).__name__} {item!s:.40}"
    where = f" (index {index})" if items.ndim else ""
    raise InvalidArgumentError(f"{name}: must be integers or strings; got {cause}{where}")
