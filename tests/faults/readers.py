"""Workers that draw at addresses, and compare what they get with the true values."""

import random
from functools import partial

import headwater as hw
from callers import CommandLine
from checker import History
from load import Job
from truth import IDS, MEANS, ROWS, STREAM, SUBSTREAMS, VALUES, Truth, draw_arguments


class Readers:
    def __init__(
        self, addresses: list[str], command_line: CommandLine, truth: Truth, history: History
    ) -> None:
        self.addresses, self.command_line = addresses, command_line
        self.truth, self.history = truth, history

    def jobs(self) -> list[Job]:
        served, local = (
            hw.connect(self.addresses, compute=compute).checkout(STREAM)
            for compute in ("server", "local")
        )
        return [
            Job("Python reader", partial(self.read, served, "uniforms"), 3),
            Job("Python rows", partial(self.read_rows, served), 3),
            Job("local compute", partial(self.compute, local), 1),
            Job("command-line reader", self.read_by_command, 1),
        ]

    def read(self, stream: hw.Stream, kind: str, chance: random.Random) -> None:
        substream, position = chance.randrange(SUBSTREAMS), chance.randrange(VALUES // 2)
        reader = stream.reader(substream, position)
        for count in (chance.randint(1, 9), chance.randint(1, 20_000)):
            values = reader.random(count).tobytes()
            self.history.verify(kind, values, self.truth.uniforms[substream], position, count)
            position += count

    def read_rows(self, stream: hw.Stream, chance: random.Random, where: str = "") -> None:
        first = chance.randrange(ROWS // 2)
        rows, count = slice(first, None), ROWS - first
        columns = stream.draw(
            "normal", substream=0, first_variate=first, each={"mean": MEANS[rows]}
        )
        keys = stream.at(IDS[rows], "day", substream=0).normal()
        for kind, values in {"columns": columns, "keys": keys}.items():
            self.history.verify(
                where or kind, values.tobytes(), self.truth.rows[kind], first, count
            )

    def compute(self, stream: hw.Stream, chance: random.Random) -> None:
        self.read(stream, "local", chance)
        self.read_rows(stream, chance, "local")

    def read_by_command(self, chance: random.Random) -> None:
        kind = chance.choice(["uniforms", "uniforms", "columns", "keys"])
        if kind != "uniforms":
            values = self.command_line.run(*self.truth.row_arguments[kind])
            return self.history.verify(kind, values, self.truth.rows[kind], 0, ROWS)
        substream, position = chance.randrange(SUBSTREAMS), chance.randrange(VALUES // 10)
        count = VALUES - position
        values = self.command_line.run(
            *draw_arguments(substream, "-n", count, "--position", position)
        )
        self.history.verify(kind, values, self.truth.uniforms[substream], position, count)
