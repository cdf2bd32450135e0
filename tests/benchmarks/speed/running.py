"""Runs the programs that the benchmark's parts share."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from harness import BIN, Server


def figures(*arguments: object) -> list[float]:
    command = [BIN / "speed_measure", *map(str, arguments)]
    return [float(word) for word in subprocess.check_output(command, timeout=600).split()]


@contextmanager
def fresh_server(*flags: object) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, *flags)
        try:
            server.run("seed", "create", "speed")
            yield server
        finally:
            server.stop()
