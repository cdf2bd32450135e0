"""What the server tells, as plain values. The .proto files describe each field in full."""

from dataclasses import dataclass, fields
from datetime import datetime, timezone
from typing import Any, TypeVar

import numpy as np

from ._contract import enum_word

_Record = TypeVar("_Record")


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The form and the cost of one variate."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    positions_per_variate: int


@dataclass(frozen=True, kw_only=True)
class Capacity:
    """The largest valid number for each part of an address."""

    last_stream: int
    last_substream: int
    last_position: int


@dataclass(frozen=True, kw_only=True)
class SeedDefinition:
    """All that decides a seed's values, in canonical form."""

    engine: str
    value: str
    state: tuple[int, ...]
    like: str
    spacing: str


@dataclass(frozen=True, kw_only=True)
class Seed:
    """An experiment's root. `on_failure` is "flag" or "block"."""

    id: str
    definition: SeedDefinition
    on_failure: str
    description: str
    fingerprint: str
    create_time: datetime


@dataclass(frozen=True, kw_only=True)
class StreamDescriptor:
    """All that is needed to recompute a stream."""

    stream: str
    definition: SeedDefinition
    index: int
    fingerprint: str
    capacity: Capacity
    description: str
    record_id: str


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """One test's result on one window of a stream. `command` computes it again."""

    test: str
    variant: str
    substream: int
    position: int
    count: int
    distribution: str
    statistic: float
    p_value: float
    p_bound: float
    threshold: float
    command: str
    time: datetime


@dataclass(frozen=True, kw_only=True)
class StreamHealth:
    """`status` is "untested", "healthy", "suspect" or "failed". Counts are one server's."""

    stream: str
    status: str
    blocked: bool
    evidence: tuple[Evidence, ...]
    served_values: int
    screened_values: int
    deep_tested_values: int
    recomputed_values: int
    confirmations: int
    notes: tuple[str, ...]
    history: tuple[Evidence, ...]
    audited_values: int = 0


def record(kind: type[_Record], message: Any) -> _Record:
    """Fills a record from the message's fields of the same names."""
    values = {}
    for field in fields(kind):  # type: ignore[arg-type]
        is_enum = message.DESCRIPTOR.fields_by_name[field.name].enum_type is not None
        values[field.name] = (
            enum_word(message, field.name) if is_enum else _plain(getattr(message, field.name))
        )
    return kind(**values)


def descriptor_of(plain: dict[str, Any]) -> StreamDescriptor:
    """Undoes dataclasses.asdict, and a passage through JSON after it."""
    definition = plain["definition"] | {"state": tuple(plain["definition"]["state"])}
    nested = {"definition": SeedDefinition(**definition), "capacity": Capacity(**plain["capacity"])}
    values: dict[str, Any] = plain | nested
    return StreamDescriptor(**values)


def _plain(value: Any) -> Any:
    if isinstance(value, str | int | float):
        return value
    if not hasattr(value, "DESCRIPTOR"):
        return tuple(map(_plain, value))
    if value.DESCRIPTOR.name == "Timestamp":
        return datetime.fromtimestamp(value.seconds + value.nanos / 1e9, timezone.utc)
    return record(globals()[value.DESCRIPTOR.name], value)
