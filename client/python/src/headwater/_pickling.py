"""Handles pickle as plain data with a version, so that a later release can load them."""

import copyreg
from dataclasses import asdict
from typing import Any

from ._client import Client
from ._connection import Connection
from ._cursor import Cursor
from ._errors import FailedPreconditionError
from ._options import Route
from ._records import Capacity, SeedDefinition, StreamDescriptor
from ._stream import Stream

_FORMAT = 1


def load(version: int, plain: dict[str, Any]) -> Client | Stream | Cursor:
    """Pickles name this function, so it keeps its name and module."""
    if version != _FORMAT:
        raise FailedPreconditionError(
            f"pickle: it has format {version}, from a newer release; this one reads {_FORMAT}"
        )
    connection = Connection(Route(**plain["route"]))
    if (described := plain.get("descriptor")) is None:
        return Client(connection)
    nested = {
        "definition": SeedDefinition(**described["definition"]),
        "capacity": Capacity(**described["capacity"]),
    }
    stream = Stream(connection, StreamDescriptor(**described | nested))
    return stream.cursor(plain["cursor"]) if "cursor" in plain else stream


def _reduce(handle: Client | Stream | Cursor) -> tuple[Any, ...]:
    plain: dict[str, Any] = {}
    if isinstance(handle, Cursor):
        plain["cursor"] = handle.substream
        handle = Stream(handle._substream.connection, handle._substream.descriptor)
    if isinstance(handle, Stream):
        plain["descriptor"] = asdict(handle.descriptor)
    return load, (_FORMAT, plain | {"route": asdict(handle._connection.route)})


def register() -> None:
    copyreg.pickle(Client, _reduce)
    copyreg.pickle(Stream, _reduce)
    copyreg.pickle(Cursor, _reduce)
