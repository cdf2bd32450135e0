"""Inverse distribution functions, with the bits of the draws."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._compiled import compiled
from ._errors import InvalidArgumentError
from ._in_process import encoded_spec
from ._spec import unmasked
from ._substream import Law


def quantile(spec: str, u: ArrayLike) -> Any:
    """What a draw of a scalar law gives for each uniform. It needs the compiled part, no server.

    The result has the shape of `u` and the law's type. At 0 and 1 it is the end of the support.
    int64 has no infinity, so the result is float64 where it must hold that end of a count.

    >>> quantile("exponential(rate=2)", [0, 0.5, 1]).round(4).tolist()
    [0.0, 0.3466, inf]
    """
    text = encoded_spec(Law.of(spec, None, False))
    given = unmasked("u", u)
    try:
        uniforms = np.asarray(given)
        if uniforms.dtype.kind not in "biufO":
            raise TypeError(f"got {uniforms.dtype}")
        flat = np.require(uniforms.reshape(-1), np.float64, ["C", "A"])
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidArgumentError(f"u: must be numbers from 0 to 1; {error}") from None
    values: Any = np.empty(flat.shape)
    are_whole = compiled().quantiles(text, flat, values)
    values = (values.view(np.int64) if are_whole else values).reshape(uniforms.shape)
    return values if values.ndim else values.item()
