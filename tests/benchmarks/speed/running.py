"""Runs the programs that the benchmark's parts share."""

import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from harness import BIN, Server

SPECS = {
    "uniform": "uniform",
    "normal": "normal",
    "exponential": "exponential",
    "gamma": "gamma(shape=2.5)",
    "beta": "beta(a=2,b=5)",
    "t": "student_t(df=5)",
    "poisson": "poisson(mean=30)",
}
COUNT = 100_000_000

Measures = dict[object, Callable[[], float]]


def figures(*arguments: object) -> list[float]:
    command = [BIN / "speed_measure", *map(str, arguments)]
    return [float(word) for word in subprocess.check_output(command, timeout=600).split()]


def figure(*arguments: object) -> float:
    return figures(*arguments)[0]


def take_turns(measures: Measures, rounds: int) -> dict[object, list[float]]:
    samples = defaultdict(list)
    for _ in range(rounds):
        for name, measure in measures.items():
            samples[name].append(measure())
    return samples


@contextmanager
def fresh_server(
    *flags: object, engine: str = "philox4x32", unix: bool = False
) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, *flags, listen=f"unix:{folder}/socket" if unix else "127.0.0.1:0")
        try:
            server.run("seed", "create", "speed", "--engine", engine)
            yield server
        finally:
            server.stop()
