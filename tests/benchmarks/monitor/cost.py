"""Measures what the health monitor costs a real server, in throughput and in memory.

python tests/benchmarks/monitor/cost.py throughput [--values N] [--rounds R]
python tests/benchmarks/monitor/cost.py columns|keys [--values N] [--rounds R]
python tests/benchmarks/monitor/cost.py memory [--streams N]
"""

import argparse
import array
import functools
import hashlib
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "e2e"))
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


def rows_rate(keyed: bool, values: int, *flags: str) -> float:
    """The same for Poisson counts, each with its own mean and, if `keyed`, its own key."""
    rows = 1 << 17
    means = array.array("d", (10 ** (row % 1000 / 200 - 1) for row in range(rows))).tobytes()
    keys = [{"int64s": array.array("q", range(rows)).tobytes()}] if keyed else []
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, *flags)
        try:
            server.run("checkout", "cost/0")
            calls = values // rows
            start = time.perf_counter()
            for substream in range(calls):
                server.rpc(
                    "StreamService/Draw",
                    stream="cost/0",
                    substream=substream,
                    count=rows,
                    distribution={"spec": "poisson(mean=1)"},
                    columns=[{"parameter": "mean", "data": means}],
                    key=keys,
                )
            return calls * rows / (time.perf_counter() - start) / 1e6
        finally:
            server.kill()


def throughput(rate: Callable[..., float], values: int, rounds: int) -> bool:
    ratios = []
    for _ in range(rounds):
        watched, bare = rate(values), rate(values, "--no-monitor")
        ratios.append(watched / bare)
        print(f"{watched:.0f} million values/s with the monitor, {bare:.0f} without")
    cost = 1 - statistics.median(ratios)
    print(f"median cost: {cost:.1%} of served throughput")
    return cost <= 0.10


def record_streams(server: Server, streams: int) -> None:
    """Imports streams 0, 1, ... into `server`, which is far quicker than checking each out."""
    server.run("checkout", "memory/0")
    export = json.loads(server.run("export", "memory").stdout)
    first = export["streams"][0]
    for number in range(1, streams):
        described = f"headwater/descriptor/{export['seed']['fingerprint']}/{number}"
        fingerprint = hashlib.sha256(described.encode()).hexdigest()[:32]
        export["streams"].append(
            {**first, "stream": f"memory/{number}", "index": number, "fingerprint": fingerprint}
        )
    server.run("import", "-", input=json.dumps(export))


def memory(streams: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)

        def use(number: int) -> None:
            """Draws enough for the cheap tests to judge and for deep tests to fall due."""
            server.rpc(
                "StreamService/Draw",
                stream=f"memory/{number}",
                count=4096,
                dtype="DATA_TYPE_FLOAT32",
            )

        try:
            record_streams(server, streams)
            server.stop()  # So that the import's own memory is not counted.
            server.start()
            with ThreadPoolExecutor(2) as pool:
                for _ in pool.map(use, range(streams)):
                    pass
            peak = server.peak_megabytes()
        finally:
            server.kill()
    print(f"peak memory with {streams} active streams: {peak:.0f} MB")
    return peak < 500


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["throughput", "columns", "keys", "memory"])
    parser.add_argument("--values", type=int, default=10**9)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--streams", type=int, default=100_000)
    given = parser.parse_args()
    if given.what == "memory":
        return 0 if memory(given.streams) else 1
    of_rows = functools.partial(rows_rate, given.what == "keys")
    rate = served_rate if given.what == "throughput" else of_rows
    return 0 if throughput(rate, given.values, given.rounds) else 1


if __name__ == "__main__":
    sys.exit(main())
