"""The laws of vectors in numpy.random.Generator, in terms of the catalogue's."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._columns import Varying, numbers_of, require
from ._errors import InvalidArgumentError
from ._sequential import SequentialReader, method_word
from ._spec import spec
from ._substream import Law, Size


class VectorLaws(SequentialReader):
    def multivariate_normal(
        self,
        mean: ArrayLike,
        cov: ArrayLike,
        size: Size | None = None,
        check_valid: str = "warn",
        tol: float = 1e-8,
        *,
        method: str = "svd",
    ) -> NDArray[np.float64]:
        """The last three arguments change no value, and an invalid `cov` is always refused."""
        _one_of("check_valid", check_valid, "warn", "raise", "ignore")
        _one_of("method", method, "svd", "eigh", "cholesky")
        if np.ndim(mean) != 1:
            raise InvalidArgumentError(f"mean: must have one dimension; got {np.ndim(mean)}")
        if np.shape(cov) != 2 * np.shape(mean):
            raise InvalidArgumentError("cov: must be a square matrix with a row for each mean")
        lists = {"mean": numbers_of("mean", mean), "covariance": numbers_of("cov", cov)}
        law = self._substream.law_of_lists("multivariate_normal", lists)
        return np.asarray(self._draw(law, size))

    def dirichlet(
        self, alpha: ArrayLike, size: Size | None = None, *, method: str | None = None
    ) -> NDArray[np.float64]:
        """`alpha` may have a row for each variate."""
        word = method_word(method or self._method)
        each = [Varying("alpha", _lists("alpha", alpha), is_list=True)]
        return self._vectors("dirichlet", size, each, **({"method": word} if word else {}))

    def multinomial(
        self, n: ArrayLike, pvals: ArrayLike, size: Size | None = None
    ) -> NDArray[np.int64]:
        """Each row of `pvals` must add up to 1, where NumPy gives what is missing to the last."""
        each = [Varying("n", numbers_of("n", n)), Varying("p", chances("pvals", pvals), True)]
        return self._vectors("multinomial", size, each)

    def multivariate_hypergeometric(
        self,
        colors: ArrayLike,
        nsample: ArrayLike,
        size: Size | None = None,
        method: str = "marginals",
    ) -> NDArray[np.int64]:
        """How many of each colour a sample holds. `method` changes no value."""
        _one_of("method", method, "marginals", "count")
        each = [
            Varying("counts", _lists("colors", colors), is_list=True),
            Varying("draws", numbers_of("nsample", nsample)),
        ]
        return self._vectors("multivariate_hypergeometric", size, each)

    def _vectors(
        self, name: str, size: Size | None, parameters: list[Varying], /, **fixed: Any
    ) -> NDArray[Any]:
        shared = {one.parameter: one.values for one in parameters if not one.shape}
        each = [one for one in parameters if one.shape]
        return np.asarray(self._draw(Law(spec(name, **shared, **fixed)), size, None, each))


def chances(name: str, given: ArrayLike) -> NDArray[Any]:
    values = _lists(name, given)
    precision = values.dtype if values.dtype.kind == "f" else np.dtype(np.float64)
    totals = np.einsum("...i->...", values, dtype=np.float64, casting="unsafe")
    tolerance = np.sqrt(np.finfo(precision).eps)  # NumPy's in `choice`.
    require(name, totals, abs(totals - 1) <= tolerance, "add up to 1")
    return values


def _lists(name: str, given: ArrayLike) -> NDArray[Any]:
    values = numbers_of(name, given)
    if not values.ndim:
        raise InvalidArgumentError(f"{name}: must have at least one dimension; got a number")
    return values


def _one_of(name: str, word: str, *words: str) -> None:
    if word not in words:
        raise InvalidArgumentError(f"{name}: must be one of {', '.join(words)}; got {word!r:.40}")
