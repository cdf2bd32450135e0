"""Values served into a NumPy array by the Python client, beside NumPy's own Generator.

It draws from the server at HEADWATER_SERVER. Both sides make the same call and allocate their
result, the rounds alternate between them, and no served value is asked for twice.
"""

import argparse
import functools
import statistics
import time
import uuid
from collections.abc import Callable
from typing import Any

import headwater
import numpy as np

CALLS: list[tuple[str, tuple[float, ...]]] = [
    ("gamma", (2.5,)),
    ("beta", (2, 5)),
    ("standard_t", (5,)),
    ("poisson", (30,)),
    ("normal", ()),
    ("random", ()),
]
SCALAR_CALLS = 100_000


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def one_at_a_time(rng: Any) -> None:
    for _ in range(SCALAR_CALLS):
        rng.normal()


def compare(
    name: str, count: int, rounds: int, served: Callable[[], object], local: Callable[[], object]
) -> None:
    times = [(seconds(served), seconds(local)) for _ in range(rounds + 1)][1:]  # One warms up.
    ours, theirs = (count / statistics.median(side) / 1e6 for side in zip(*times, strict=True))
    ratios = [numpy / client for client, numpy in times]
    spread = f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
    print(f"| `{name}` | {ours:.1f} | {theirs:.1f} | {spread} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000_000, help="values in a call")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()

    client = headwater.connect()
    seed = client.create_seed(f"benchmark-{uuid.uuid4().hex}")
    both = client.checkout(f"{seed.id}/python").reader(0), np.random.default_rng(1)
    print(f"| Call | Served, M/s | NumPy {np.__version__}, M/s | Ratio: median (range) |")
    print("|---|---|---|---|")
    for method, parameters in CALLS:
        calls = [
            functools.partial(getattr(r, method), *parameters, size=arguments.count) for r in both
        ]
        name = f"{method}({', '.join([*map(str, parameters), 'size=n'])})"
        compare(name, arguments.count, arguments.rounds, *calls)
    loops = [functools.partial(one_at_a_time, rng) for rng in both]
    compare("normal()", SCALAR_CALLS, arguments.rounds, *loops)


if __name__ == "__main__":
    main()
