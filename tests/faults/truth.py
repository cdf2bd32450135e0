"""The true values, as the command line computes them with no server."""

from pathlib import Path

import numpy as np
from harness import headwater

SEED = "faults"
STREAM = f"{SEED}/paths"
SUBSTREAMS = 3
VALUES = 1_000_000
ROWS = 5_000
MEANS = np.arange(ROWS) / 8
IDS = np.arange(ROWS) * 7


def draw_arguments(substream: int, *more: object) -> list[str]:
    return ["draw", STREAM, "--substream", str(substream), "--format", "raw", *map(str, more)]


class Truth:
    def __init__(self, folder: Path) -> None:
        table = folder / "agents.csv"
        rows = (f"{key},{mean}\n" for key, mean in zip(IDS, MEANS, strict=True))
        table.write_text("id,mean\n" + "".join(rows))
        self.row_arguments = {
            "columns": draw_arguments(0, "--dist", "normal", "--each", f"mean=@{table}:mean"),
            "keys": draw_arguments(0, "--dist", "normal", "--key", f"@{table}:id", "--key", "day"),
        }
        self.rows = {kind: computed(each) for kind, each in self.row_arguments.items()}
        self.uniforms = [computed(draw_arguments(k, "-n", VALUES)) for k in range(SUBSTREAMS)]


def computed(arguments: list[str]) -> bytes:
    return headwater(*arguments, "--local", text=False).stdout
