"""The laws of whole numbers in numpy.random.Generator, in terms of the catalogue's."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._columns import Table, Varying, numbers_of, require
from ._errors import InvalidArgumentError
from ._sequential import Drawn, SequentialReader
from ._spec import unmasked
from ._substream import Size, shape_of

_HALF = 1 << 63


class CountingLaws(SequentialReader):
    def integers(
        self,
        low: ArrayLike,
        high: ArrayLike | None = None,
        size: Size | None = None,
        dtype: DTypeLike = np.int64,
        endpoint: bool = False,
    ) -> Drawn:
        """From `low` up to `high`, which is left out unless `endpoint`; with one bound, from 0."""
        if high is None:
            low, high = 0, low
        if dtype is np.int64 and type(low) is int and type(high) is int and low < high:
            return self._law("integers", size, low=low, high=high if endpoint else high - 1)
        if isinstance(low, np.integer) or isinstance(high, np.integer):
            ends: list[Any] = [int(x) if isinstance(x, np.integer) else x for x in (low, high)]
            return self.integers(ends[0], ends[1], size, dtype, endpoint)
        kind: Any = np.dtype(dtype)
        if kind.kind not in "iub":
            raise InvalidArgumentError(f"dtype: must be an integer type; got {kind}")
        first, last = _exact("low", low), _exact("high", high)
        bounds = [Varying("low", first), Varying("high", last)]
        table = Table(bounds, shape_of(size), self._keys)
        if table.count == 0:
            return np.empty(table.shape, kind)
        if object in (first.dtype, last.dtype):
            first, last = first.astype(object), last.astype(object)
        is_valid = last >= first if endpoint else last > first
        require("high", last, is_valid, f"be {'at least' if endpoint else 'above'} low")
        if not endpoint:
            last = np.asarray(last - 1, last.dtype)
        least, most = (0, 1) if kind.kind == "b" else (np.iinfo(kind).min, np.iinfo(kind).max)
        if kind != first.dtype and (int(first.min()) < least or int(last.max()) > most):
            raise InvalidArgumentError(f"low and high: {kind} holds {least} to {most}")
        # The law is over int64, so uint64's upper half is drawn 2^63 lower and moved back.
        is_shifted = kind == np.uint64 and int(last.max()) >= _HALF
        if is_shifted:
            first, last = first - _HALF, last - _HALF
        drawn = self._law("integers", size, low=first, high=last)
        values = np.asarray(drawn).astype(kind, copy=False)
        if is_shifted:
            values ^= np.uint64(_HALF)
        return values if isinstance(drawn, np.ndarray) else values.item()

    def binomial(self, n: ArrayLike, p: ArrayLike, size: Size | None = None) -> Drawn:
        return self._law("binomial", size, n=n, p=p)

    def poisson(self, lam: ArrayLike = 1, size: Size | None = None) -> Drawn:
        return self._law("poisson", size, mean=lam)

    def geometric(self, p: ArrayLike, size: Size | None = None) -> Drawn:
        """The number of trials up to and including the first success, so from 1."""
        return self._law("geometric", size, p=p)

    def negative_binomial(self, n: ArrayLike, p: ArrayLike, size: Size | None = None) -> Drawn:
        """The number of failures before `n` successes."""
        return self._law("negative_binomial", size, n=n, p=p)

    def hypergeometric(
        self, ngood: ArrayLike, nbad: ArrayLike, nsample: ArrayLike, size: Size | None = None
    ) -> Drawn:
        return self._law("hypergeometric", size, good=ngood, bad=nbad, draws=nsample)

    def zipf(self, a: ArrayLike, size: Size | None = None) -> Drawn:
        """k from 1, with a chance in proportion to k^-a."""
        return self._law("zipf", size, a=a)

    def logseries(self, p: ArrayLike, size: Size | None = None) -> Drawn:
        """k from 1, with a chance in proportion to p^k / k."""
        return self._law("log_series", size, p=p)


def _exact(name: str, bound: Any) -> NDArray[Any]:
    """As int64 or, beyond that, as Python integers, which neither round nor overflow."""
    values = numbers_of(name, bound)
    if values.dtype.kind == "f":
        is_whole = np.isfinite(values) & (np.trunc(values) == values)
        require(name, values, is_whole, "be an integer")
        if (abs(values) >= np.float64(_HALF)).any():
            items = np.asarray(unmasked(name, bound), dtype=object)
            return np.asarray(np.frompyfunc(int, 1, 1)(items), dtype=object)
    return values.astype(np.int64, copy=False)
