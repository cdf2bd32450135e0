#!/usr/bin/env python3
"""Pipes served words through dieharder: one stream, then streams and substreams interleaved.

Needs `headwater` and `dieharder` on PATH, and a running server. Exits with 1 if a test fails.
"""

import argparse
import collections
import contextlib
import subprocess
import sys
import time

# Diehard's tests that dieharder rates good, but for the slowest, and two of NIST's.
QUICK_TESTS = "0,1,3,4,8,10,11,12,15,16,100,101"
BLOCK_BYTES = 1 << 18


def lanes_of(layout: str, seed: str, lanes: int) -> list[list[str]]:
    """The address of each lane, as arguments of `headwater draw`."""
    if layout == "single":
        return [[f"{seed}/0"]]
    if layout == "streams":
        return [[f"{seed}/{1 + lane}"] for lane in range(lanes)]
    return [[f"{seed}/{1 + lanes}", "--substream", str(lane)] for lane in range(lanes)]


def run_test(test: int, lanes: list[list[str]], seconds: float) -> list[list[str]]:
    """Returns the cells of dieharder's result lines. Each test reads positions of its own."""
    draw = ["headwater", "draw", "--dist", "uint64", "--format", "raw", "-n", "2^34"]
    draw += ["--position", str(test << 36)]
    pipe = subprocess.PIPE
    with contextlib.ExitStack() as stack:
        command = ["dieharder", "-g", "200", "-d", str(test)]
        battery = subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0)
        sources = [subprocess.Popen(draw + lane, stdout=pipe) for lane in lanes]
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
            sys.exit(f"test {test} took more than {seconds} seconds")
        rows = [line.split("|") for line in battery.stdout.read().decode().splitlines()]
    results = [[cell.strip() for cell in row] for row in rows if len(row) == 6][1:]
    return results or sys.exit(f"dieharder gave no result for test {test}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", default="dieharder", help="a seed ID")
    parser.add_argument("--layouts", default="single,streams,substreams")
    parser.add_argument("--lanes", type=int, default=16, help="how many to interleave")
    parser.add_argument("--tests", default=QUICK_TESTS, help="numbers from `dieharder -l`")
    parser.add_argument("--seconds", type=float, default=300, help="the limit for one test")
    options = parser.parse_args()
    layouts = options.layouts.split(",")
    if not set(layouts) <= {"single", "streams", "substreams"}:
        parser.error("--layouts takes single, streams and substreams")

    failed = False
    for layout in layouts:
        lanes = lanes_of(layout, options.seed, options.lanes)
        verdicts: collections.Counter[str] = collections.Counter()
        for test in map(int, options.tests.split(",")):
            for name, *_, p_value, verdict in run_test(test, lanes, options.seconds):
                print(f"{layout:12}{name:24}{p_value:12}{verdict}", flush=True)
                verdicts[verdict] += 1
        print(f"{layout}:", ", ".join(f"{count} {word}" for word, count in verdicts.items()))
        failed |= "FAILED" in verdicts
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
