"""The methods of numpy.random.Generator, in terms of the catalogue's laws."""

import functools
import numbers
from collections.abc import MutableSequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import InvalidArgumentError
from ._sequential import SequentialReader
from ._spec import spec, unmasked
from ._substream import Law, Size, count_of, dtype_number, shape_of, whole

# A Python number for a scalar law without `size`, and otherwise an array.
Drawn: TypeAlias = Any
Out: TypeAlias = NDArray[np.floating[Any]] | None


class Reader(SequentialReader):
    """Reads a substream in order. `Stream.reader` and `Client.restore` make one.

    A method with a name from numpy.random.Generator takes NumPy's parameters and draws NumPy's
    law, though not its values. `draw` reaches all other laws and methods. Any split of the same
    draws into calls gives the same values. Threads may share a reader, but processes may not.
    """

    def random(
        self, size: Size | None = None, dtype: DTypeLike | None = None, out: Out = None
    ) -> Drawn:
        """Uniform on (0, 1)."""
        return self._standard("uniform", size, dtype, out)

    def uniform(self, low: ArrayLike = 0, high: ArrayLike = 1, size: Size | None = None) -> Drawn:
        """Uniform from `low` up to, but not including, `high`."""
        return self._law("uniform", size, low=low, high=high)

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
        first, last = _exact("low", low), _exact("high", high) - (0 if endpoint else 1)
        if _any(last < first):
            raise InvalidArgumentError(f"high: must be {'at least' if endpoint else 'above'} low")
        if dtype is np.int64:
            return self._law("integers", size, low=first, high=last)
        kind: Any = np.dtype(dtype)
        if kind.kind not in "iub":
            raise InvalidArgumentError(f"dtype: must be an integer type; got {kind}")
        least, most = (0, 1) if kind.kind == "b" else (np.iinfo(kind).min, np.iinfo(kind).max)
        if _any(first < least) or _any(last > most):
            raise InvalidArgumentError(f"low and high: {kind} holds {least} to {most}")
        # The law is over int64, so uint64's upper half is drawn 2^63 lower and moved back.
        shift = 1 << 63 if kind == np.uint64 and _any(last >= 1 << 63) else 0
        drawn = self._law("integers", size, low=first - shift, high=last - shift)
        values = np.asarray(drawn).astype(kind)
        if shift:
            values ^= np.uint64(shift)
        return values if isinstance(drawn, np.ndarray) else values.item()

    def normal(self, loc: ArrayLike = 0, scale: ArrayLike = 1, size: Size | None = None) -> Drawn:
        """`scale` is the standard deviation."""
        return self._law("normal", size, mean=loc, sd=scale)

    def standard_normal(
        self, size: Size | None = None, dtype: DTypeLike | None = None, out: Out = None
    ) -> Drawn:
        return self._standard("normal", size, dtype, out)

    def lognormal(
        self, mean: ArrayLike = 0, sigma: ArrayLike = 1, size: Size | None = None
    ) -> Drawn:
        """`mean` and `sigma` are those of the logarithm."""
        return self._law("lognormal", size, meanlog=mean, sdlog=sigma)

    def exponential(self, scale: ArrayLike = 1, size: Size | None = None) -> Drawn:
        """`scale` is the mean. The catalogue's `exponential` takes the rate, 1 / scale."""
        mean: Any = (
            scale
            if isinstance(scale, float | int)
            else np.asarray(unmasked("scale", scale), np.float64)
        )
        if _any((mean <= 0) | (mean != mean) | (mean == np.inf)):
            raise InvalidArgumentError(f"scale: must be finite and above 0; got {mean}")
        return self._law("exponential", size, rate=1 / mean)

    def standard_exponential(
        self, size: Size | None = None, dtype: DTypeLike | None = None, *, out: Out = None
    ) -> Drawn:
        return self._standard("exponential", size, dtype, out)

    def gamma(self, shape: ArrayLike, scale: ArrayLike = 1, size: Size | None = None) -> Drawn:
        """The mean is shape * scale."""
        return self._law("gamma", size, shape=shape, scale=scale)

    def standard_gamma(
        self,
        shape: ArrayLike,
        size: Size | None = None,
        dtype: DTypeLike | None = None,
        out: Out = None,
    ) -> Drawn:
        if dtype is None and out is None:
            return self._law("gamma", size, shape=shape)
        return self._standard(spec("gamma", shape=_number("shape", shape)), size, dtype, out)

    def beta(self, a: ArrayLike, b: ArrayLike, size: Size | None = None) -> Drawn:
        return self._law("beta", size, a=a, b=b)

    def chisquare(self, df: ArrayLike, size: Size | None = None) -> Drawn:
        return self._law("chi_square", size, df=df)

    def f(self, dfnum: ArrayLike, dfden: ArrayLike, size: Size | None = None) -> Drawn:
        return self._law("f", size, df1=dfnum, df2=dfden)

    def standard_t(self, df: ArrayLike, size: Size | None = None) -> Drawn:
        return self._law("student_t", size, df=df)

    def standard_cauchy(self, size: Size | None = None) -> Drawn:
        return self._law("cauchy", size)

    def weibull(self, a: ArrayLike, size: Size | None = None) -> Drawn:
        """`a` is the shape, and the scale is 1."""
        return self._law("weibull", size, shape=a)

    def laplace(self, loc: ArrayLike = 0, scale: ArrayLike = 1, size: Size | None = None) -> Drawn:
        return self._law("laplace", size, location=loc, scale=scale)

    def logistic(self, loc: ArrayLike = 0, scale: ArrayLike = 1, size: Size | None = None) -> Drawn:
        return self._law("logistic", size, location=loc, scale=scale)

    def gumbel(self, loc: ArrayLike = 0, scale: ArrayLike = 1, size: Size | None = None) -> Drawn:
        """The law of maxima."""
        return self._law("gumbel", size, location=loc, scale=scale)

    def rayleigh(self, scale: ArrayLike = 1, size: Size | None = None) -> Drawn:
        return self._law("rayleigh", size, scale=scale)

    def triangular(
        self, left: ArrayLike, mode: ArrayLike, right: ArrayLike, size: Size | None = None
    ) -> Drawn:
        return self._law("triangular", size, low=left, mode=mode, high=right)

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

    def multivariate_normal(
        self, mean: ArrayLike, cov: ArrayLike, size: Size | None = None
    ) -> NDArray[np.float64]:
        if np.shape(cov) != 2 * np.shape(_vector("mean", mean)):
            raise InvalidArgumentError("cov: must be a square matrix with a row for each mean")
        return self._array(spec("multivariate_normal", mean=mean, covariance=cov), size)

    def dirichlet(self, alpha: ArrayLike, size: Size | None = None) -> NDArray[np.float64]:
        return self._array(spec("dirichlet", alpha=_vector("alpha", alpha)), size)

    def multinomial(self, n: int, pvals: ArrayLike, size: Size | None = None) -> NDArray[np.int64]:
        """`pvals` must add up to 1, where NumPy would give what is missing to the last."""
        law = spec("multinomial", n=_number("n", n), p=_chances("pvals", pvals))
        return self._array(law, size)

    def permutation(self, x: ArrayLike, axis: int = 0) -> NDArray[Any]:
        """0 to x - 1 in random order, or a copy of an array shuffled along an axis."""
        if np.ndim(x) != 0:
            return np.take(x, self.permutation(np.shape(x)[axis]), axis)
        n = whole("x", x)
        return self._array(spec("permutation", n=n), None) if n else np.arange(0)

    def shuffle(self, x: NDArray[Any] | MutableSequence[Any], axis: int = 0) -> None:
        """As `permutation`, but in place."""
        with self._all_or_nothing():
            if isinstance(x, np.ndarray) and x.ndim:
                x[...] = self.permutation(x, axis)
            elif isinstance(x, MutableSequence) and axis == 0:
                items = list(x)
                for to, source in enumerate(self.permutation(len(x))):
                    x[to] = items[source]
            else:
                raise InvalidArgumentError("x: must be an array, or a list with axis 0")

    def choice(
        self,
        a: ArrayLike,
        size: Size | None = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
    ) -> Drawn:
        """From 0 to a - 1, or from an array along an axis. `p` needs `replace`."""
        items = np.asarray(unmasked("a", a))
        n = items.shape[axis] if items.ndim else whole("a", a)
        shape = shape_of(size)
        chosen: Any
        if count_of(shape) == 0:
            chosen = np.empty(shape or (), np.int64)
        elif n < 1:
            raise InvalidArgumentError("a: must have at least one item")
        elif p is not None:
            if not replace or np.shape(p) != (n,):
                raise InvalidArgumentError(f"p: must be {n} chances, and needs replace=True")
            chosen = self._standard(spec("discrete", weights=_chances("p", p)), size, None, None)
        elif replace:
            chosen = self.integers(n, size=size)
        else:
            chosen = self._array(spec("sample", n=n, k=count_of(shape)), None)
            chosen = chosen.item() if shape is None else chosen.reshape(shape)
        return np.take(items, chosen, axis) if items.ndim else chosen

    def _standard(self, text: str, size: Size | None, dtype: DTypeLike | None, out: Out) -> Drawn:
        return self._draw(Law(text, dtype_number(dtype)), size, out, scalar=True)

    def _array(self, text: str, size: Size | None) -> NDArray[Any]:
        return np.asarray(self._draw(Law(text), size))

    def _law(self, name: str, size: Size | None, /, **parameters: Any) -> Drawn:
        try:
            law = _scalar_law(name, **parameters)
        except TypeError:  # Arrays cannot be hashed.
            law = None
        if law is None:
            return self._broadcast(name, size, parameters)
        return self._draw(law, size, scalar=True)

    def _broadcast(self, name: str, size: Size | None, parameters: dict[str, Any]) -> Drawn:
        """Arrays of parameters give what a loop over their elements would."""
        arrays = [np.asarray(unmasked(*each), dtype=object) for each in parameters.items()]
        shape = shape_of(size)
        try:
            if shape is None:
                shape = np.broadcast_shapes(*(array.shape for array in arrays))
            columns = [np.broadcast_to(array, shape).flat for array in arrays]
        except ValueError:
            shapes = ", ".join(
                f"{key} {a.shape}" for key, a in zip(parameters, arrays, strict=True)
            )
            raise InvalidArgumentError(f"size: {size} does not broadcast with {shapes}") from None
        drawn = []
        with self._all_or_nothing():
            for row in zip(*columns, strict=True):
                law = _scalar_law(name, **dict(zip(parameters, row, strict=True)))
                if law is None:
                    raise InvalidArgumentError(f"{', '.join(parameters)}: must be numbers")
                drawn.append(self._draw(law, None, scalar=True))
        if size is None and not shape:
            return drawn[0]
        return np.array(drawn).reshape(shape)


@functools.lru_cache(maxsize=1024, typed=True)
def _scalar_law(name: str, /, **parameters: Any) -> Law | None:
    scalars = all(isinstance(value, numbers.Real | np.bool_) for value in parameters.values())
    return Law(spec(name, **parameters)) if scalars else None


def _any(condition: Any) -> bool:
    return condition if isinstance(condition, bool) else bool(np.any(condition))


def _exact(name: str, bound: ArrayLike) -> Any:
    """As Python integers, which neither round nor overflow."""
    if isinstance(bound, int):
        return bound

    def exact(item: Any) -> int:
        return int(item) if isinstance(item, float) and item.is_integer() else whole(name, item)

    return np.frompyfunc(exact, 1, 1)(np.asarray(unmasked(name, bound), dtype=object))


def _number(name: str, value: Any) -> Any:
    if np.ndim(value) != 0 or isinstance(np.asarray(value).item(), str):
        raise InvalidArgumentError(f"{name}: must be one number; got {type(value).__name__}")
    return value


def _vector(name: str, values: ArrayLike) -> ArrayLike:
    if np.ndim(values) != 1:
        raise InvalidArgumentError(f"{name}: must have one dimension; got {np.ndim(values)}")
    return values


def _chances(name: str, chances: ArrayLike) -> ArrayLike:
    given = np.asarray(_vector(name, chances))
    precision = given.dtype if given.dtype.kind == "f" else np.dtype(np.float64)
    total = given.sum(dtype=np.float64)
    if not abs(total - 1) <= np.sqrt(np.finfo(precision).eps):  # NumPy's tolerance in `choice`.
        raise InvalidArgumentError(f"{name}: must add up to 1; got {total}")
    return chances
