"""Compares what workers were told with each other, with the ledger and with the true values."""

from collections import defaultdict
from collections.abc import Iterator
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
    values: int = 0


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


def check_moves(told: list[Move], cursors: dict[int, int]) -> Iterator[str]:
    """The ranges of each substream must tile it exactly, from 0 to its cursor."""
    answers: dict[str, Move] = {}
    ends: dict[int, int] = defaultdict(int)
    for move in sorted(set(told)):
        if answers.setdefault(move.request, move) != move:
            yield f"doubled move: {move} and {answers[move.request]}"
        if move.start < ends[move.substream]:
            yield f"doubled range: {move}"
        elif move.start > ends[move.substream]:
            yield f"skipped range: before {move}"
        ends[move.substream] = max(ends[move.substream], move.end)
    for substream in sorted(ends.keys() | cursors.keys()):
        cursor, end = cursors.get(substream, 0), ends[substream]
        if cursor != end:
            kind = "lost" if cursor < end else "skipped"
            yield f"{kind} range: substream {substream} is at {cursor}, and was given out to {end}"
