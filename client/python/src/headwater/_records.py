"""What the server tells, as plain values. The .proto files describe each field in full."""

from dataclasses import dataclass, fields
from datetime import datetime, timezone
from typing import Any, TypeVar, get_args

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
    other_stream: str | None = None
    other_substream: int | None = None
    coordinate: int | None = None
    antithetic: bool | None = None
    random_seed: str | None = None


@dataclass(frozen=True, kw_only=True)
class Suspicion:
    """`outcome` is "open", "cleared", "undecided" or "confirmed"."""

    evidence: Evidence
    outcome: str
    checked_values: int


@dataclass(frozen=True, kw_only=True)
class LawUse:
    """The values drawn from one law, with the spec and the address of a recent draw."""

    id: str
    name: str
    parameters_vary: bool
    values: int
    spec: str
    substream: int
    position: int
    antithetic: bool


@dataclass(frozen=True, kw_only=True)
class SubstreamRun:
    """Consecutive substreams, both ends included."""

    first: int
    last: int


@dataclass(frozen=True, kw_only=True)
class StreamUse:
    """What has been drawn from a stream, over all replicas and restarts."""

    values: int
    audited_values: int
    scattered_values: int
    laws: tuple[LawUse, ...]
    substreams: int
    substreams_estimated: bool
    substream_runs: tuple[SubstreamRun, ...]
    positions: int
    reread_positions: int
    positions_estimated: bool
    first_time: datetime | None
    last_time: datetime | None


@dataclass(frozen=True, kw_only=True, repr=False)
class StreamHealth:
    """`status` is "untested", "healthy", "suspect" or "failed". Counts are one server's,
    but for those in `use`."""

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
    use: StreamUse | None = None
    reason: str = ""
    next_step: str = ""
    coverage: str = ""
    engine_grade: str = ""
    monitor_off: bool = False
    largest_window: int = 0
    read_ahead_values: int = 0
    waiting_tests: int = 0
    pair_tests: int = 0
    suspicions_raised: int = 0
    suspicions_cleared: int = 0
    suspicions: tuple[Suspicion, ...] = ()

    def __repr__(self) -> str:
        """A line, where all the fields would fill pages."""
        parts = [f"stream={self.stream!r}", f"status={self.status!r}"]
        if self.blocked:
            parts.append("blocked=True")
        parts.append(f"served_values={self.served_values}")
        if self.reason:
            parts.append(f"reason={self.reason!r}")
        if self.evidence:
            worst = min(self.evidence, key=lambda result: result.p_value)
            parts.append(
                f"evidence=<{len(self.evidence)}, the worst {worst.test} at p={worst.p_value:.2g}>"
            )
        parts.append(f"history=<{len(self.history)} results>")
        return f"StreamHealth({', '.join(parts)})"


def record(kind: type[_Record], message: Any) -> _Record:
    """Fills a record from the message's fields of the same names."""
    values: dict[str, Any] = {}
    for field in fields(kind):  # type: ignore[arg-type]
        if message.DESCRIPTOR.fields_by_name[field.name].enum_type is not None:
            values[field.name] = enum_word(message, field.name)
        elif type(None) in get_args(field.type) and not message.HasField(field.name):
            values[field.name] = None
        else:
            values[field.name] = _plain(getattr(message, field.name))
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
