"""Measures a draw on several threads beside the same draw on one, turn by turn.

The machine's limit is what as many separate draws reach at once, in threads that already run.
"""

import argparse
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import headwater
import numpy as np
from in_process import take_turns
from tables import print_table, ratio, spread

SIZE = 1 << 23
LAWS = "uniform", "normal", "exponential", "gamma(shape=2.5)", "poisson(mean=30)"
OTHER_ENGINES = "pcg64", "xoshiro256pp", "mrg32k3a", "mt19937"
POWERS = 12, 15, 17, 20, 23

Work = Callable[[], Any]


def rate(work: Work, size: int) -> float:
    calls = max(SIZE // 8 // size, 1)
    return size * calls / timeit.timeit(work, number=calls)


def reading(stream: headwater.Stream, law: str, size: int, threads: int, **more: Any) -> Work:
    return partial(stream.reader(threads, threads=threads).draw, law, size, **more)


def by_key(stream: headwater.Stream, law: str, ids: Any, threads: int, **more: Any) -> Work:
    return lambda: stream.at(ids, substream=0, threads=threads).draw(law, **more)


def compare(draw: Callable[..., Work], outs: list[Any], rounds: int) -> list[str]:
    """With a thread for each of `outs`."""
    separate = [draw(1, out=out) for out in outs]
    with ThreadPoolExecutor(len(outs)) as pool:
        measures = [
            partial(rate, separate[0], SIZE),
            partial(rate, draw(len(outs), out=outs[0]), SIZE),
            partial(rate, lambda: list(pool.map(lambda work: work(), separate)), len(outs) * SIZE),
        ]
        one, shared, limit = take_turns(measures, rounds)
    return [spread(one), ratio(shared, one), ratio(limit, one)]


def large(stream: headwater.Stream, threads: int, rounds: int) -> None:
    ids = np.arange(SIZE)
    means = {"mean": 1 + ids % 1000 / 10}
    draws: dict[str, Callable[..., Work]] = {
        **{law: partial(reading, stream, law, SIZE) for law in LAWS},
        "normal, a column of means": partial(reading, stream, "normal", SIZE, each=means),
        "poisson, a column of means": partial(reading, stream, "poisson", SIZE, each=means),
        "normal, by key": partial(by_key, stream, "normal", ids),
    }
    headings = ["Draw", "1 thread, millions a second", f"{threads} threads / 1", "Limit / 1"]
    for kind in "reused", "fresh":
        rows = []
        for name, draw in draws.items():
            dtype = np.int64 if "poisson" in name else np.float64
            outs = [np.empty(SIZE, dtype) if kind == "reused" else None for _ in range(threads)]
            rows.append([name, *compare(draw, outs, rounds)])
        print_table(
            f"Into a {kind} array of 2^23, on {stream.descriptor.definition.engine}", headings, rows
        )


def by_size(streams: dict[str, headwater.Stream], threads: int, rounds: int) -> None:
    def gain(stream: headwater.Stream, size: int) -> str:
        works = [reading(stream, "normal", size, number) for number in (1, threads)]
        one, shared = take_turns([partial(rate, work, size) for work in works], rounds)
        return ratio(shared, one)

    rows = [[name, *(gain(each, 1 << power) for power in POWERS)] for name, each in streams.items()]
    headings = ["Engine", *(f"2^{power}" for power in POWERS)]
    print_table(f"{threads} threads / 1, for fresh arrays of normals", headings, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--engine", default="philox4x32")
    options = parser.parse_args()
    client, streams = headwater.connect_local(), {}
    for engine in options.engine, *OTHER_ENGINES:
        client.create_seed(engine, engine=engine)
        streams[engine] = client.checkout(f"{engine}/0")
    large(streams[options.engine], options.threads, options.rounds)
    by_size(streams, options.threads, options.rounds)


if __name__ == "__main__":
    main()
