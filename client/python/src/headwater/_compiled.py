"""Finds the compiled part, which is the distribution headwater-local."""

import functools
import importlib
from typing import Any

from ._errors import NotInstalledError

_ADVICE = (
    "In a checkout of Headwater, run\n"
    "    deploy/build-wheels && pip install --force-reinstall --no-deps build/wheels/*.whl\n"
    "or install those two wheels from a machine that has built them."
)


@functools.cache
def compiled() -> Any:
    from . import __version__

    try:
        module = importlib.import_module("headwater_local")
    except ImportError as error:
        raise NotInstalledError(
            f"computing in this process needs the compiled part, headwater[local] ({error}). "
            + _ADVICE
        ) from None
    if module.__version__ != __version__:
        raise NotInstalledError(
            f"headwater {__version__} needs the same release of headwater-local, not "
            f"{module.__version__}. {_ADVICE}"
        )
    return module
