"""Measures what the health monitor costs a real server, in throughput and in memory.

tests/benchmarks/monitor_cost.py throughput [--values N] [--rounds R]
tests/benchmarks/monitor_cost.py memory [--streams N]
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BIN, Server


def served_rate(values: int, *flags: str) -> float:
    """Millions of normals a second from a new server, so that all first tests are paid for."""
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, *flags)
        try:
            server.run("checkout", "cost/0")
            draw = ["draw", "cost/0", "-n", str(values), "--dist", "normal", "--format", "raw"]
            start = time.perf_counter()
            subprocess.run(
                [BIN / "headwater", "--server", server.address, *draw],
                stdout=subprocess.DEVNULL,
                check=True,
            )
            return values / (time.perf_counter() - start) / 1e6
        finally:
            server.kill()


def throughput(values: int, rounds: int) -> bool:
    pairs = [(served_rate(values), served_rate(values, "--no-monitor")) for _ in range(rounds)]
    for watched, bare in pairs:
        print(f"{watched:.0f} million values/s with the monitor, {bare:.0f} without")
    cost = 1 - statistics.median(watched / bare for watched, bare in pairs)
    print(f"median cost: {cost:.1%} of served throughput")
    return cost <= 0.10


def memory(streams: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)

        def use(number: int) -> None:
            """Draws enough for the cheap tests to judge and for deep tests to fall due."""
            stream = f"memory/{number}"
            server.rpc("StreamService/Checkout", stream=stream)
            server.rpc("StreamService/Draw", stream=stream, count=4096)

        try:
            with ThreadPoolExecutor(8) as pool:
                for _ in pool.map(use, range(streams)):
                    pass
            peak = server.peak_megabytes()
        finally:
            server.kill()
    print(f"peak memory with {streams} active streams: {peak:.0f} MB")
    return peak < 500


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["throughput", "memory"])
    parser.add_argument("--values", type=int, default=10**9)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--streams", type=int, default=100_000)
    given = parser.parse_args()
    if given.what == "memory":
        return 0 if memory(given.streams) else 1
    return 0 if throughput(given.values, given.rounds) else 1


if __name__ == "__main__":
    sys.exit(main())
