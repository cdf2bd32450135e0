"""Writes specs, the text that names a law or an engine with its parameters."""

import numbers
import re
from collections.abc import Sequence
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


def name_at(spec: str, path: Sequence[str]) -> str:
    """The name of the law that lies along a path of parameters, such as ["of"]; else ""."""
    if not path:
        return name_of(spec)
    depth = 0
    for found in re.finditer(rf"[()]|\b{re.escape(path[0])}\s*=[\s\[]*(\w+)", spec):
        if found[1] and depth == 1:
            is_bare = not spec[found.end() :].lstrip().startswith("(")
            return name_at(found[1] if is_bare else spec[found.start(1) :], path[1:])
        depth += (found[0] == "(") - (found[0] == ")")
        if depth == 0:
            break
    return ""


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
