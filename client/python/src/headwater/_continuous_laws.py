"""The continuous laws of numpy.random.Generator, in terms of the catalogue's."""

from math import pi
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._columns import Varying, numbers_of, require
from ._errors import InvalidArgumentError
from ._sequential import Drawn, Out, SequentialReader, law_and_columns
from ._substream import Law, Size, dtype_number


class ContinuousLaws(SequentialReader):
    """Where a method takes `method`, "direct" inverts with no table, which suits many shapes."""

    def random(
        self, size: Size | None = None, dtype: DTypeLike | None = None, out: Out = None
    ) -> Drawn:
        """Uniform on (0, 1)."""
        return self._standard("uniform", size, dtype, out)

    def uniform(self, low: ArrayLike = 0, high: ArrayLike = 1, size: Size | None = None) -> Drawn:
        """Uniform from `low` up to, but not including, `high`."""
        return self._law("uniform", size, low=low, high=high)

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
        if (type(scale) is float or type(scale) is int) and 0 < scale < 1e308:
            return self._law("exponential", size, rate=1 / scale)
        means = numbers_of("scale", scale)
        try:
            if means.size < 2048:  # More are converted part by part, to save memory.
                return self._law("exponential", size, rate=_reciprocal(means))
            rates = Varying("rate", means, convert=_reciprocal)
            return self._draw(Law("exponential"), size, None, [rates], scalar=True)
        except InvalidArgumentError:
            is_valid = np.isfinite(means) & ~np.signbit(means)
            require("scale", means, is_valid, "be finite and at least 0")
            raise

    def standard_exponential(
        self,
        size: Size | None = None,
        dtype: DTypeLike | None = None,
        method: str = "zig",
        out: Out = None,
    ) -> Drawn:
        """Either of NumPy's methods gives the same values, by inversion."""
        if method != "zig" and method != "inv":
            raise InvalidArgumentError(f"method: must be zig or inv; got {method!r:.40}")
        return self._standard("exponential", size, dtype, out)

    def gamma(
        self,
        shape: ArrayLike,
        scale: ArrayLike = 1,
        size: Size | None = None,
        *,
        method: str | None = None,
    ) -> Drawn:
        """The mean is shape * scale."""
        return self._law("gamma", size, shape=shape, scale=scale, method=method or self._method)

    def standard_gamma(
        self,
        shape: ArrayLike,
        size: Size | None = None,
        dtype: DTypeLike | None = None,
        out: Out = None,
        *,
        method: str | None = None,
    ) -> Drawn:
        if dtype is None and out is None:
            return self._law("gamma", size, shape=shape, method=method or self._method)
        law, each = law_and_columns("gamma", {"shape": shape, "method": method or self._method})
        return self._draw(law._replace(dtype=dtype_number(dtype)), size, out, each, scalar=True)

    def beta(
        self, a: ArrayLike, b: ArrayLike, size: Size | None = None, *, method: str | None = None
    ) -> Drawn:
        return self._law("beta", size, a=a, b=b, method=method or self._method)

    def power(self, a: ArrayLike, size: Size | None = None, *, method: str | None = None) -> Drawn:
        """The same as `beta(a, 1)`."""
        return self._law("beta", size, a=a, b=1, method=method or self._method)

    def chisquare(
        self, df: ArrayLike, size: Size | None = None, *, method: str | None = None
    ) -> Drawn:
        return self._law("chi_square", size, df=df, method=method or self._method)

    def noncentral_chisquare(
        self, df: ArrayLike, nonc: ArrayLike, size: Size | None = None
    ) -> Drawn:
        return self._law("noncentral_chi_square", size, df=df, noncentrality=nonc)

    def f(
        self,
        dfnum: ArrayLike,
        dfden: ArrayLike,
        size: Size | None = None,
        *,
        method: str | None = None,
    ) -> Drawn:
        return self._law("f", size, df1=dfnum, df2=dfden, method=method or self._method)

    def noncentral_f(
        self, dfnum: ArrayLike, dfden: ArrayLike, nonc: ArrayLike, size: Size | None = None
    ) -> Drawn:
        return self._law("noncentral_f", size, df1=dfnum, df2=dfden, noncentrality=nonc)

    def standard_t(
        self, df: ArrayLike, size: Size | None = None, *, method: str | None = None
    ) -> Drawn:
        return self._law("student_t", size, df=df, method=method or self._method)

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

    def pareto(self, a: ArrayLike, size: Size | None = None) -> Drawn:
        """The Lomax law, from 0. The catalogue's `pareto` is the classical one, from 1."""
        shapes = numbers_of("a", a)
        require("a", shapes, np.isfinite(shapes) & (shapes > 0), "be finite and above 0")
        # Taking 1 from the classical law would lose the digits of small values.
        tail = _reciprocal(shapes)
        return self._law("gpd", size, shape=tail, scale=tail)

    def wald(self, mean: ArrayLike, scale: ArrayLike, size: Size | None = None) -> Drawn:
        """The inverse Gaussian law, whose variance is mean^3 / scale."""
        return self._law("inverse_gaussian", size, mean=mean, shape=scale)

    def vonmises(self, mu: ArrayLike, kappa: ArrayLike, size: Size | None = None) -> Drawn:
        """From -pi to pi. The catalogue's `von_mises` lies within pi of its mean."""
        drawn = self._law("von_mises", size, mean=mu, kappa=kappa)
        if isinstance(drawn, float):
            return drawn if abs(drawn) <= pi else (drawn + pi) % (2 * pi) - pi
        outside = abs(drawn) > pi
        drawn[outside] = (drawn[outside] + pi) % (2 * pi) - pi
        return drawn


def _reciprocal(values: Any) -> Any:
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(1.0, values, dtype=np.float64)
