"""Measures a draw on several threads beside the same draw on one, turn by turn."""

import argparse
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any

import headwater
import numpy as np
from in_process import ratio, take_turns
from tables import print_table, spread

SIZE = 1 << 23
LAWS = "uniform", "normal", "exponential", "gamma(shape=2.5)", "poisson(mean=30)"
JUMPING = "pcg64", "xoshiro256pp", "mrg32k3a", "mt19937"

Draw = Callable[[int], Callable[[], Any]]  # From a number of threads to the call that is timed.


def compare(draw: Draw, size: int, options: argparse.Namespace) -> list[str]:
    """The rate on one thread, and how many times that the threads reach."""
    calls = max(SIZE // 8 // size, 1)

    def rate(work: Callable[[], Any]) -> float:
        return size * calls / timeit.timeit(work, number=calls)

    one, many = take_turns([partial(rate, draw(n)) for n in (1, options.threads)], options.rounds)
    return [spread(one), ratio(many, one)]


def reading(stream: headwater.Stream, law: str, size: int | None, **more: Any) -> Draw:
    return lambda threads: partial(stream.reader(0, threads=threads).draw, law, size, **more)


def by_key(stream: headwater.Stream, law: str, ids: Any, **more: Any) -> Draw:
    return lambda threads: lambda: stream.at(ids, substream=0, threads=threads).draw(law, **more)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--engine", default="philox4x32")
    options = parser.parse_args()
    client = headwater.connect_local()

    def stream_on(engine: str) -> headwater.Stream:
        client.create_seed(engine, engine=engine)
        return client.checkout(f"{engine}/0")

    stream, ids = stream_on(options.engine), np.arange(SIZE)
    means = {"mean": 1 + ids % 1000 / 10}
    draws = {law: partial(reading, stream, law, SIZE) for law in LAWS} | {
        "normal, a column of means": partial(reading, stream, "normal", SIZE, each=means),
        "poisson, a column of means": partial(reading, stream, "poisson", SIZE, each=means),
        "normal, by key": partial(by_key, stream, "normal", ids),
    }
    rows = []
    for name, draw in draws.items():
        out = np.empty(SIZE, np.int64 if "poisson" in name else np.float64)
        rows.append([name, *compare(draw(out=out), SIZE, options), *compare(draw(), SIZE, options)])
    gain = f"{options.threads} threads / 1"
    headings = ["Draw", "Reused array, 1 thread", gain, "Fresh array, 1 thread", gain]
    print_table(f"Millions a second, 2^23 at a time, on {options.engine}", headings, rows)

    powers, rows = (12, 15, 17, 20, 23), []
    for engine in options.engine, *JUMPING:
        draws_of = {
            1 << power: reading(stream_on(engine), "normal", 1 << power) for power in powers
        }
        rows.append([engine, *(compare(d, size, options)[1] for size, d in draws_of.items())])
    print_table(f"{gain}, for normals", ["Engine", *(f"2^{power}" for power in powers)], rows)


if __name__ == "__main__":
    main()
