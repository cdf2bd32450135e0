"""Workers that claim and move cursors, and record all that they are told."""

import itertools
import random
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import headwater as hw
from callers import CommandFailed, CommandLine, Stub
from checker import Claim, History, Move
from load import Job
from truth import STREAM, Truth, draw_arguments

Result = TypeVar("Result")

# Each has a client of its own, and keeps to one cursor. Two of them share theirs.
PYTHON_CURSORS = {"first": (0, "server"), "second": (0, "server"), "local": (1, "local")}
COMMAND_LINE_CURSOR = 2
CURSOR_WORKERS = {*PYTHON_CURSORS, "command-line"}


def as_claim(message: Any) -> Claim:
    return Claim(message.worker, message.substream, message.create_time.ToMicroseconds())


class Writers:
    def __init__(
        self,
        addresses: list[str],
        stub: Stub,
        command_line: CommandLine,
        truth: Truth,
        history: History,
        marks_file: Path,
    ) -> None:
        self.addresses, self.stub, self.command_line = addresses, stub, command_line
        self.truth, self.history, self.marks_file = truth, history, marks_file
        self.requests = itertools.count()
        # A refusal is expected only while a restore is under way. Its worker waits for the end.
        self.restore_ended = threading.Event()
        self.restore_ended.set()
        self.refused: set[str] = set()
        self.replace_clients()

    def jobs(self) -> list[Job]:
        return [
            *(Job(f"claimant {i}", self.claim, 30) for i in range(2)),
            *(Job(f"{name} cursor", partial(self.move, name), 30) for name in PYTHON_CURSORS),
            Job("command-line cursor", self.move_by_command, 1),
        ]

    def replace_clients(self) -> None:
        """With new ones, which have seen nothing."""
        self.marks_file.unlink(missing_ok=True)
        self.cursors = {
            name: hw.connect(self.addresses, compute=compute).checkout(STREAM).cursor(substream)
            for name, (substream, compute) in PYTHON_CURSORS.items()
        }

    def claim(self, chance: random.Random) -> None:
        """By the stub, since only that shows a claim's time."""
        claims = self.history.claims
        again = claims and chance.random() < 0.3
        worker = chance.choice(claims[-20:]).worker if again else f"w{next(self.requests)}"
        reply = self.stub.call("StreamService/Claim", stream=STREAM, worker=worker)
        claims.append(as_claim(reply.claim))

    def move(self, name: str, chance: random.Random) -> None:
        cursor, count = self.cursors[name], chance.randint(1, 9)
        request, draws = f"r{next(self.requests)}", chance.random() < 0.5
        for _ in range(chance.choice([1, 1, 2])):
            if draws:
                draw = partial(cursor.draw, "uniform", count, request_id=request)
                drawn = self.when_released(name, draw)
                self.record(
                    cursor.substream, drawn.position, count, request, drawn.values.tobytes()
                )
            else:
                taken = self.when_released(name, partial(cursor.advance, count, request_id=request))
                self.record(cursor.substream, taken.start, count, request)

    def move_by_command(self, chance: random.Random) -> None:
        substream, count = COMMAND_LINE_CURSOR, chance.randint(2, 9)
        arguments = draw_arguments(substream, "-n", count, "--next", "--marks", self.marks_file)
        values = self.when_released("command-line", partial(self.command_line.run, *arguments))
        start = max(self.truth.uniforms[substream].find(values[:8]), 0) // 8
        self.record(substream, start, count, f"r{next(self.requests)}", values)

    def when_released(self, name: str, action: Callable[[], Result]) -> Result:
        try:
            return action()
        except (hw.FailedPreconditionError, CommandFailed):
            if self.restore_ended.is_set():
                raise
        self.refused.add(name)
        self.restore_ended.wait()
        return action()

    def record(
        self, substream: int, start: int, count: int, request: str, values: bytes | None = None
    ) -> None:
        if values is not None:
            self.history.verify("cursor", values, self.truth.uniforms[substream], start, count)
        # A restore loses request IDs, so one that is repeated after it is a new move.
        name = f"{request} after {self.history.restores} restores"
        self.history.moves.append(Move(substream, start, start + count, name))
