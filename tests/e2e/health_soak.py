"""Serves many values from sound streams, with rereads, and checks that none is failed.

python tests/e2e/health_soak.py [--streams N] [--values N] [-- SERVER_FLAG...]
"""

import argparse
import collections
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from harness import BIN, Server

STRONG_ENGINES = [
    "philox4x32",
    "philox4x64",
    "ars",
    "chacha20",
    "pcg64",
    "pcg64dxsm",
    "mrg32k3a",
    "xoshiro256pp",
]
DRAWS = [
    ["--dist", "uniform", "--dtype", "float32"],
    ["--dist", "normal", "--dtype", "float32"],
    ["--dist", "exponential", "--antithetic"],
    ["--dist", "poisson(mean=3)", "--dtype", "float32"],
]
COUNTED = [
    "served_values",
    "screened_values",
    "deep_tested_values",
    "read_ahead_values",
    "pair_tests",
    "suspicions_raised",
    "waiting_tests",
]
STATUSES = ["unspecified", "untested", "healthy", "suspect", "failed"]


def soak(server: Server, streams: int, values: int) -> collections.Counter[str]:
    """Serves `values` fresh values and a tenth as many again; returns counts over the streams.

    Each stream has a numbered and a claimed substream, so that both kinds of pair are tested.
    """
    for engine in STRONG_ENGINES:
        server.run("seed", "create", f"soak-{engine}", "--engine", engine)
    each = values // streams

    def serve(number: int) -> str:
        index, engine = divmod(number, len(STRONG_ENGINES))
        stream = f"soak-{STRONG_ENGINES[engine]}/{index}"
        server.rpc("StreamService/Checkout", stream=stream)
        claim = server.run("claim", stream, "--worker", "soak").stdout.strip()
        draw = [BIN / "headwater", "--server", server.address, "draw", stream, "--format", "raw"]
        draw += DRAWS[number % len(DRAWS)]
        for part in (
            ["-n", str(each // 2)],
            ["-n", str(each - each // 2), "--substream", claim],
            ["-n", str(each // 10), "--skip", str(each // 4)],
        ):
            subprocess.run([*draw, *part], stdout=subprocess.DEVNULL, check=True, timeout=600)
        return stream

    with ThreadPoolExecutor(2) as pool:
        names = list(pool.map(serve, range(streams)))
    counts: collections.Counter[str] = collections.Counter()
    for name in names:
        health = server.rpc("MonitorService/GetHealth", stream=name).health
        counts[STATUSES[health.status]] += 1
        for field in COUNTED:
            counts[field] += getattr(health, field)
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--streams", type=int, default=1000)
    parser.add_argument("--values", type=int, default=10**10)
    parser.add_argument("flags", nargs="*", help="for the server")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, *given.flags)
        try:
            counts = soak(server, given.streams, given.values)
        finally:
            server.kill()
    for name in [*STATUSES[1:], *(key for key in counts if key not in STATUSES)]:
        print(name, counts[name])
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
