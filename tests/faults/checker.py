"""Compares what workers were told with each other, with the ledger and with the true values."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Claim(NamedTuple):
    worker: str
    substream: int
    # A claim that is lost and made again gets the same substream, but not the same time.
    time: int


class Move(NamedTuple):
    substream: int
    start: int
    end: int
    request: str


@dataclass
class History:
    """All that was acknowledged. Every request is retried until it is, so nothing is in doubt."""

    claims: list[Claim] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    values: Counter[str] = field(default_factory=Counter)
    restores: int = 0
    # The parts of cursors that an operator passed over after a restore.
    passed_over: list[Move] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def verify(self, kind: str, got: bytes, truth: bytes, position: int, count: int) -> None:
        for finding in check_values(got, truth, position, count):
            self.findings.append(finding.replace(":", f" ({kind}):", 1))
        with self.lock:
            self.values[kind] += count


def check_values(got: bytes, truth: bytes, position: int, count: int) -> Iterator[str]:
    """`truth` is the whole substream, as float64."""
    expected = truth[8 * position : 8 * (position + count)]
    if got == expected:
        return
    offsets = range(0, len(expected) + 8, 8)
    first = next(i for i in offsets if got[i : i + 8] != expected[i : i + 8])
    # A true value in the wrong place is a gap or a repeat.
    kind = "gap" if got[first : first + 8] in truth else "changed value"
    yield f"{kind}: at position {position + first // 8}"


def check_claims(told: list[Claim], ledger: list[Claim]) -> Iterator[str]:
    for claim in sorted(set(told) - set(ledger)):
        yield f"lost claim: {claim}"
    holders: dict[int, str] = {}
    for claim in told + ledger:
        if holders.setdefault(claim.substream, claim.worker) != claim.worker:
            yield f"doubled claim: {claim} and {holders[claim.substream]}"


def check_moves(
    told: list[Move], cursors: dict[int, int], passed_over: Sequence[Move] = ()
) -> Iterator[str]:
    """The ranges of each substream must tile it from 0 to its cursor, but for gaps passed over."""

    def is_gap(substream: int, start: int, end: int) -> bool:
        for part in sorted(passed_over) if start < end else ():
            if part.substream == substream and part.start <= start:
                start = max(start, part.end)
        return start < end

    answers: dict[str, Move] = {}
    ends: dict[int, int] = defaultdict(int)
    for move in sorted(set(told)):
        if answers.setdefault(move.request, move) != move:
            yield f"doubled move: {move} and {answers[move.request]}"
        if move.start < ends[move.substream]:
            yield f"doubled range: {move}"
        elif is_gap(move.substream, ends[move.substream], move.start):
            yield f"skipped range: before {move}"
        ends[move.substream] = max(ends[move.substream], move.end)
    for substream in sorted(ends.keys() | cursors.keys()):
        cursor, end = cursors.get(substream, 0), ends[substream]
        if cursor < end or is_gap(substream, end, cursor):
            kind = "lost" if cursor < end else "skipped"
            yield f"{kind} range: substream {substream} is at {cursor}, and was given out to {end}"
