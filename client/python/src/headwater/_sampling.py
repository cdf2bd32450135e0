"""The methods of numpy.random.Generator that order or choose among given items."""

import builtins
from collections.abc import MutableSequence
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._counting_laws import CountingLaws
from ._errors import InvalidArgumentError
from ._sequential import Drawn
from ._spec import spec, unmasked
from ._substream import Law, Shape, Size, count_of, shape_of, whole
from ._vector_laws import chances


class Sampling(CountingLaws):
    def permutation(self, x: ArrayLike, axis: int = 0) -> NDArray[Any]:
        """0 to x - 1 in random order, or a copy of an array shuffled along an axis."""
        items = np.asanyarray(x)  # With its index, pandas would put a column back in order.
        if items.ndim:
            return np.take(items, self._orders("permutation", _extent(items.shape, axis)), axis)
        return self._orders("permutation", whole("x", x))

    def shuffle(self, x: NDArray[Any] | MutableSequence[Any], axis: int = 0) -> None:
        """As `permutation`, but in place."""
        with self._all_or_nothing():
            if isinstance(x, np.ndarray) and x.ndim:
                x[...] = np.take(x, self._orders("shuffle", _extent(x.shape, axis)), axis)
            elif isinstance(x, MutableSequence) and axis == 0:
                items = list(x)
                for to, source in enumerate(self._orders("shuffle", len(x)).tolist()):
                    x[to] = items[source]
            else:
                raise InvalidArgumentError("x: must be an array, or a list with axis 0")

    def permuted(
        self, x: ArrayLike, *, axis: int | None = None, out: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        """Shuffles each slice along an axis on its own or, with no axis, all the items."""
        items = np.asarray(unmasked("x", x))
        if out is not None and not (isinstance(out, np.ndarray) and out.shape == items.shape):
            raise InvalidArgumentError(f"out: must be an array of shape {items.shape}")
        with self._all_or_nothing():
            if axis is None:
                mixed = items.ravel()[self._orders("permuted", items.size)].reshape(items.shape)
            else:
                n = _extent(items.shape, axis)
                orders = self._orders("permuted", n, np.moveaxis(items, axis, -1).shape[:-1])
                mixed = np.take_along_axis(items, np.moveaxis(orders, -1, axis), axis)
            if out is None:
                return mixed
            np.copyto(out, mixed, casting="safe")
            return out

    def choice(
        self,
        a: ArrayLike,
        size: Size | None = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Drawn:
        """From 0 to a - 1, or from an array along an axis.

        A sample without replacement comes in the order of its picks, whatever `shuffle` is.
        """
        items = np.asarray(unmasked("a", a))
        n = _extent(items.shape, axis) if items.ndim else whole("a", a)
        shape = shape_of(size)
        chosen: Any
        if count_of(shape) == 0:
            chosen = np.empty(shape or (), np.int64)
        elif n < 1:
            raise InvalidArgumentError("a: must have at least one item")
        elif p is not None and np.shape(p) != (n,):
            raise InvalidArgumentError(f"p: must be {n} chances; got the shape {np.shape(p)}")
        elif replace and p is None:
            chosen = self.integers(n, size=size)
        else:
            weights = {} if p is None else {"weights": chances("p", p)}
            if replace:
                law = self._substream.law_of_lists("discrete", weights)
                if law.lists:
                    chosen = self._draw(law, size, scalar=True)
                else:
                    chosen = self._standard(law.spec, size, None, None)
            else:
                self._refuse_many_keys("choice without replacement")
                law = self._substream.law_of_lists("sample", weights, n=n, k=count_of(shape))
                chosen = self._draw(law, None)
                chosen = chosen.item() if shape is None else chosen.reshape(shape)
        return np.take(items, chosen, axis) if items.ndim else chosen

    def bytes(self, length: SupportsIndex) -> builtins.bytes:
        """The little-endian bytes of 64-bit words. What is left of the last word is dropped."""
        self._refuse_many_keys("bytes")
        if (count := whole("length", length)) < 0:
            raise InvalidArgumentError(f"length: must be at least 0; got {count}")
        words: NDArray[np.uint64] = self._standard("uint64", -(-count // 8), None, None)
        return words.astype("<u8", copy=False).view(np.uint8)[:count].tobytes()

    def _orders(self, method: str, n: int, size: Shape = ()) -> NDArray[np.int64]:
        self._refuse_many_keys(method)
        if n == 0:
            return np.empty((*size, 0), np.int64)
        return np.asarray(self._draw(Law(spec("permutation", n=n)), size))


def _extent(shape: Shape, axis: int) -> int:
    if not -len(shape) <= whole("axis", axis) < len(shape):
        raise _AxisError(f"axis: must be from {-len(shape)} to {len(shape) - 1}; got {axis}")
    return shape[axis]


class _AxisError(InvalidArgumentError, IndexError):
    """NumPy's is an IndexError too."""
