#!/usr/bin/env python3
"""Pipes served values into PractRand's RNG_test, and says how many it took to fail them.

Needs `headwater` on PATH, its Python package and a running server. Exits with 1 if any fail.
"""

import argparse
import hashlib
import re
import subprocess
import sys

from dieharder import LAYOUTS, feed, lanes_of


def write_top_bits(stream: str, bits: int) -> None:
    """Writes the leading bits of each uniform, so that a word is one value of the engine."""
    import headwater

    reader = headwater.connect().checkout(stream).reader(substream=0)
    while True:
        words = (reader.uniform(size=1 << 16) * 2.0**bits).astype(f"<u{bits // 8}")
        sys.stdout.buffer.write(words)


def judge(name: str, lanes: list[list[str]], bits: int, options: argparse.Namespace) -> bool:
    """Prints the outcome at the last length that was tested. Returns whether it is a failure."""
    shift = (bits // 8).bit_length() - 1
    lengths = ["-tlmin", str(options.first + shift), "-tlmax", str(options.last + shift)]
    printed = feed([options.rng_test, f"stdin{bits}", *lengths], lanes, options.seconds)
    *_, length, report = re.split(r"\(2\^(\d+) bytes\)", printed)
    failures = re.findall(r"^\s*(\S+) .* FAIL", report, re.MULTILINE)
    outcome = f"FAILED by {failures[0]}" if failures else " ".join(report.split("\n", 1)[1].split())
    print(f"{name}: 2^{int(length) - shift} values of {bits} bits: {outcome}", flush=True)
    return bool(failures)


def main() -> int:
    if sys.argv[1:2] == ["--write-top-bits"]:
        write_top_bits(sys.argv[2], int(sys.argv[3]))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rng_test", help="the path of RNG_test")
    parser.add_argument("--layouts", nargs="+", default=[], choices=LAYOUTS, help="of 64-bit words")
    parser.add_argument("--seed", default="practrand", help="the layouts' seed ID")
    parser.add_argument("--engines", nargs="+", default=[], help="specs, each to be given a seed")
    parser.add_argument("--bits", type=int, default=32, choices=[16, 32], help="of their uniforms")
    parser.add_argument("--first", type=int, default=12, help="judge first at 2^FIRST values")
    parser.add_argument("--last", type=int, default=27, help="and last at 2^LAST")
    parser.add_argument("--seconds", type=float, default=300, help="the limit for one run")
    options = parser.parse_args()
    if not options.layouts and not options.engines:
        parser.error("give --layouts or --engines")

    failed = False
    for layout in options.layouts:
        lanes = [[*lane, "0"] for lane in lanes_of(layout, options.seed, 16)]
        failed |= judge(layout, lanes, 64, options)
    for engine in options.engines:
        seed = "practrand-" + hashlib.sha256(engine.encode()).hexdigest()[:8]
        create = ["headwater", "seed", "create", seed, "--engine", engine]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL)
        lane = [sys.executable, __file__, "--write-top-bits", f"{seed}/0", str(options.bits)]
        failed |= judge(engine, [lane], options.bits, options)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
