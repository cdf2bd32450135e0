"""Writes specs, the text that names a law or an engine with its parameters."""

import numbers
from typing import Any

import numpy as np

from ._errors import InvalidArgumentError


def spec(name: str, /, **parameters: Any) -> str:
    """A law or an engine of the catalogue as text, with every number exact.

    A parameter is a number, a word, another spec, or a sequence or array of these. A matrix is
    written row after row.

    >>> spec("truncated", of=spec("normal", sd=0.1), low=0)
    'truncated(of=normal(sd=0.1),low=0)'
    """
    written = [f"{key}={_text(key, each)}" for key, each in parameters.items()]
    return f"{name}({','.join(written)})" if written else name


def name_of(spec: str) -> str:
    return spec.partition("(")[0].strip()


def unmasked(key: str, value: Any) -> Any:
    """np.asarray would use whatever lies under a mask."""
    if np.ma.is_masked(value):
        raise InvalidArgumentError(f"{key}: must have no masked values")
    if isinstance(value, list | tuple) and not set(map(type, value)) <= {float, int, str}:
        for item in value:
            unmasked(key, item)
    return value


def _text(key: str, value: Any) -> str:
    if isinstance(value, str) or np.isscalar(value):
        return _item(key, value)
    if type(value) is np.ndarray and value.ndim and value.dtype.char in "dfbhilqBHILQ":
        return f"[{','.join(map(repr, value.ravel().tolist()))}]"
    # As objects, so that large integers are not rounded to go with floats.
    items = np.asarray(unmasked(key, value), dtype=object)
    listed = ",".join(_item(key, item) for item in items.flat)
    return f"[{listed}]" if items.ndim else listed


def _item(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Integral | np.bool_):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    raise InvalidArgumentError(
        f"{key}: must be a number, a spec or a sequence of them; got {type(value).__name__}"
    )
