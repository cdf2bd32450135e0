"""Handles pickle as plain data with a version, so that a later release can load them."""

import copyreg
from dataclasses import asdict
from typing import Any

from ._client import Client
from ._connection import Connection
from ._cursor import Cursor
from ._errors import FailedPreconditionError
from ._local import LocalConnection
from ._marks import Mark
from ._options import Route
from ._records import descriptor_of
from ._stream import Stream

# Format 2 adds the option `compute`, and clients with no server. Other handles keep format 1.
_NEWEST_FORMAT = 2


def load(version: int, plain: dict[str, Any]) -> Client | Stream | Cursor:
    """Pickles name this function, so it keeps its name and module."""
    if version > _NEWEST_FORMAT:
        raise FailedPreconditionError(
            f"pickle: it has format {version}, from a newer release; "
            f"this one reads up to {_NEWEST_FORMAT}"
        )
    descriptor = descriptor_of(plain["descriptor"]) if "descriptor" in plain else None
    if "local" in plain:
        connection: Connection = LocalConnection(**plain["local"], home=descriptor)
    else:
        connection = Connection(Route(**plain["route"]))
    if descriptor is None:
        return Client(connection)
    stream = Stream(connection, descriptor)
    if "cursor" not in plain:
        return stream
    cursor = stream.cursor(plain["cursor"])
    cursor._brought = [Mark(**mark) for mark in plain.get("marks", [])]
    return cursor


def _reduce(handle: Client | Stream | Cursor) -> tuple[Any, ...]:
    plain: dict[str, Any] = {}
    if isinstance(handle, Cursor):
        plain["cursor"] = handle.substream
        # These need no new format: a release that has no marks skips them, and works as before.
        if marks := handle._marks():
            plain["marks"] = [mark._asdict() for mark in marks]
        handle = Stream(handle._substream.connection, handle._substream.descriptor)
    if isinstance(handle, Stream):
        plain["descriptor"] = asdict(handle.descriptor)
    connection = handle._connection
    if isinstance(connection, LocalConnection):
        stream = handle.name if isinstance(handle, Stream) else None
        return load, (2, plain | {"local": connection.luggage(stream)})
    route = connection.route
    version = 2 if "compute" in {*route.arguments, *route.environment} else 1
    return load, (version, plain | {"route": asdict(route)})


def register() -> None:
    copyreg.pickle(Client, _reduce)
    copyreg.pickle(Stream, _reduce)
    copyreg.pickle(Cursor, _reduce)
