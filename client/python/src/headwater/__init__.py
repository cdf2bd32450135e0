"""Random numbers for distributed simulations, by address. Not for keys or other secrets.

>>> import headwater
>>> stream = headwater.connect().checkout("pricing-2027/paths")
>>> rng = stream.reader(substream=0)
>>> returns = rng.normal(0.0, 0.2, size=1_000_000)
"""

from . import _pickling
from ._client import Client, connect, connect_local
from ._cursor import Cursor, CursorDraw
from ._errors import (
    AlreadyExistsError,
    FailedPreconditionError,
    HeadwaterError,
    HeadwaterWarning,
    HealthWarning,
    InternalError,
    InvalidArgumentError,
    NotFoundError,
    NotInstalledError,
    OutOfRangeError,
    PermissionDeniedError,
    ResourceExhaustedError,
    SharedReaderError,
    UnauthenticatedError,
    UnavailableError,
)
from ._fit import Fit, FitReport, fit
from ._keyed_reader import KeyedReader
from ._quantile import quantile
from ._reader import Reader
from ._records import (
    Capacity,
    Evidence,
    LawUse,
    Layout,
    Seed,
    SeedDefinition,
    StreamDescriptor,
    StreamHealth,
    StreamUse,
    SubstreamRun,
    Suspicion,
)
from ._spec import spec
from ._stream import Stream

__version__ = "0.1.0"

__all__ = [
    "AlreadyExistsError",
    "Capacity",
    "Client",
    "Cursor",
    "CursorDraw",
    "Evidence",
    "FailedPreconditionError",
    "Fit",
    "FitReport",
    "HeadwaterError",
    "HeadwaterWarning",
    "HealthWarning",
    "InternalError",
    "InvalidArgumentError",
    "KeyedReader",
    "LawUse",
    "Layout",
    "NotFoundError",
    "NotInstalledError",
    "OutOfRangeError",
    "PermissionDeniedError",
    "Reader",
    "ResourceExhaustedError",
    "Seed",
    "SeedDefinition",
    "SharedReaderError",
    "Stream",
    "StreamDescriptor",
    "StreamHealth",
    "StreamUse",
    "SubstreamRun",
    "Suspicion",
    "UnauthenticatedError",
    "UnavailableError",
    "connect",
    "connect_local",
    "fit",
    "quantile",
    "spec",
]

_pickling.register()

# Tracebacks then show the names that users can import.
for _name in __all__:
    if _name.endswith(("Error", "Warning")):
        globals()[_name].__module__ = __name__
