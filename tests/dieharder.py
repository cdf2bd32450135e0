#!/usr/bin/env python3
"""Pipes served words through dieharder: one stream, streams and substreams interleaved, and keys.

Needs `headwater` and `dieharder` on PATH, a running server, and for keys the Python package.
Exits with 1 if a test fails.
"""

import argparse
import collections
import contextlib
import subprocess
import sys
import time
from typing import Any

# Diehard's tests that dieharder rates good, but for the slowest, and two of NIST's.
QUICK_TESTS = "0,1,3,4,8,10,11,12,15,16,100,101"
BLOCK_BYTES = 1 << 18


# The parts of key number i. Replications are lanes of the first layout.
KEYS: dict[str, Any] = {
    "ids": lambda i: (i,),
    "high-bits": lambda i: (i << 30,),
    "grid": lambda i: (i % 1024, i // 1024),
    "swapped": lambda i: ((i // 2 + 1) * (i % 2), (i // 2 + 1) * (1 - i % 2)),
}
LAYOUTS = ["single", "streams", "substreams", *KEYS, "replications"]


def write_keyed(stream: str, layout: str, substream: int, position: int) -> None:
    """Writes the first word of each of 2^34 keys. `position` makes the substream a test's own."""
    import headwater
    import numpy as np

    checked_out = headwater.connect().checkout(stream)
    for first in range(0, 1 << 34, 1 << 18):
        parts = KEYS[layout](np.arange(first, first + (1 << 18), dtype=np.uint64))
        keyed = checked_out.at(*parts, substream=position + substream)
        sys.stdout.buffer.write(keyed.draw("uint64"))


def lanes_of(layout: str, seed: str, lanes: int) -> list[list[str]]:
    """The command of each lane, which ends with a position yet to be given."""
    draw = ["headwater", "draw", "--dist", "uint64", "--format", "raw", "-n", "2^34"]
    keyed = [sys.executable, __file__, "--write-keyed", f"{seed}/0"]
    if layout == "single":
        return [[*draw, f"{seed}/0", "--position"]]
    if layout == "streams":
        return [[*draw, f"{seed}/{1 + lane}", "--position"] for lane in range(lanes)]
    if layout == "substreams":
        stream = f"{seed}/{1 + lanes}"
        return [[*draw, stream, "--substream", str(lane), "--position"] for lane in range(lanes)]
    if layout == "replications":
        return [[*keyed, "ids", str(lane)] for lane in range(2)]
    return [[*keyed, layout, "0"]]


def feed(command: list[str], lanes: list[list[str]], seconds: float) -> str:
    """Writes the lanes' words, interleaved, to a battery until it ends. Returns what it printed."""
    pipe = subprocess.PIPE
    with contextlib.ExitStack() as stack:
        battery = subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0)
        sources = [subprocess.Popen(lane, stdout=pipe) for lane in lanes]
        for process in [battery, *sources]:
            stack.enter_context(process)
            stack.callback(process.kill)
        assert battery.stdin and battery.stdout
        words = memoryview(bytearray(BLOCK_BYTES * len(lanes))).cast("Q")
        deadline = time.monotonic() + seconds
        with contextlib.suppress(BrokenPipeError):
            while time.monotonic() < deadline:
                for lane, source in enumerate(sources):
                    block = source.stdout.read(BLOCK_BYTES) if source.stdout else b""
                    if len(block) < BLOCK_BYTES:
                        sys.exit("the draw ended early")
                    words[lane :: len(lanes)] = memoryview(block).cast("Q")
                battery.stdin.write(words)
            sys.exit(f"{' '.join(command)} took more than {seconds} seconds")
        return battery.stdout.read().decode()


def run_test(test: int, lanes: list[list[str]], seconds: float) -> list[list[str]]:
    """Returns the cells of dieharder's result lines. Each test reads positions of its own."""
    command = ["dieharder", "-g", "200", "-d", str(test)]
    printed = feed(command, [[*lane, str(test << 36)] for lane in lanes], seconds)
    rows = [line.split("|") for line in printed.splitlines()]
    results = [[cell.strip() for cell in row] for row in rows if len(row) == 6][1:]
    return results or sys.exit(f"dieharder gave no result for test {test}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", default="dieharder", help="a seed ID")
    parser.add_argument("--layouts", default=",".join(LAYOUTS))
    parser.add_argument("--lanes", type=int, default=16, help="how many to interleave")
    parser.add_argument("--tests", default=QUICK_TESTS, help="numbers from `dieharder -l`")
    parser.add_argument("--seconds", type=float, default=300, help="the limit for one test")
    parser.add_argument("--write-keyed", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write_keyed:
        stream, layout, substream, position = options.write_keyed
        write_keyed(stream, layout, int(substream), int(position))
        return 0
    layouts = options.layouts.split(",")
    if not set(layouts) <= set(LAYOUTS):
        parser.error(f"--layouts takes {', '.join(LAYOUTS)}")

    failed = False
    for layout in layouts:
        lanes = lanes_of(layout, options.seed, options.lanes)
        verdicts: collections.Counter[str] = collections.Counter()
        for test in map(int, options.tests.split(",")):
            for name, *_, p_value, verdict in run_test(test, lanes, options.seconds):
                print(f"{layout:14}{name:24}{p_value:12}{verdict}", flush=True)
                verdicts[verdict] += 1
        print(f"{layout}:", ", ".join(f"{count} {word}" for word, count in verdicts.items()))
        failed |= "FAILED" in verdicts
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
