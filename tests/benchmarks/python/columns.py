"""Measures arrays of parameters and keys beside NumPy and SciPy, with the same arrays.

Run it by tests/benchmarks/python/run columns.
"""

import argparse
import itertools
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial

import headwater
import numpy as np
from harness import Server
from scipy import stats
from tables import print_table, ratios, spread

SIZES = (1_000_000, 10_000, 100)
MOST_FOR_SCIPY = 10_000  # Its cost for each element has stopped falling by then.
SECONDS = 0.03
SCIPY = {"gamma": stats.gamma, "beta": stats.beta, "standard_t": stats.t}
KEYED = "binomial with keys"


def parameters(n: int) -> dict[str, tuple[np.ndarray, ...]]:
    """Every element has its own, spread evenly over several orders of magnitude."""
    rng = np.random.default_rng(1)

    def between(low: float, high: float) -> np.ndarray:
        return np.exp(rng.uniform(np.log(low), np.log(high), n))

    trials = between(1, 1e5).astype(np.int64), between(1e-4, 1)
    return {
        "poisson": (between(0.01, 1e4),),
        "binomial": trials,
        KEYED: trials,
        "normal": (between(0.01, 1e4), between(0.01, 100)),
        "lognormal": (between(0.001, 10), between(0.001, 1)),
        "exponential": (between(0.01, 1e4),),
        "uniform": (-between(0.01, 1e4), between(0.01, 1e4)),
        "gamma": (between(0.1, 1000),),
        "beta": (between(0.1, 1000), between(0.1, 1000)),
        "standard_t": (between(1, 1000),),
    }


def rate(call: Callable[[], object], values: int) -> float:
    start = time.perf_counter()
    for calls in itertools.count(1):
        call()
        if (elapsed := time.perf_counter() - start) > SECONDS:
            return calls * values / elapsed


def contenders(streams: dict[str, headwater.Stream], law: str, arrays: tuple, n: int) -> dict:
    """Each gives its values a second."""
    method = law.split()[0]
    calls = {"NumPy": partial(getattr(np.random.default_rng(2), method), *arrays)}
    ids, days = np.arange(n), itertools.count(time.monotonic_ns())
    for where, stream in streams.items():
        if law == KEYED:
            calls[where] = lambda s=stream: s.at(ids, next(days), substream=0).binomial(*arrays)
        else:
            reader = stream.reader(time.monotonic_ns(), method="direct")
            calls[where] = partial(getattr(reader, method), *arrays)
    measures = {who: partial(rate, call, n) for who, call in calls.items()}
    if law in SCIPY:
        few = [each[:MOST_FOR_SCIPY] for each in (np.random.default_rng(3).random(n), *arrays)]
        measures["SciPy"] = partial(rate, partial(SCIPY[law].ppf, *few), len(few[0]))
    return measures


def one_at_a_time(stream: headwater.Stream, law: str, arrays: tuple) -> dict:
    rows = list(zip(*(array.tolist() for array in arrays), strict=True))

    def loop(rng: object) -> object:
        return list(itertools.starmap(getattr(rng, law), rows))

    rngs = {"NumPy": np.random.default_rng(2), "in process": stream.reader(0, method="direct")}
    return {who: partial(rate, partial(loop, rng), len(rows)) for who, rng in rngs.items()}


def compare(measures: dict, rounds: int, ours: list[str]) -> list[str]:
    """After a round to warm up, the contenders take turns."""
    turns = [{who: measure() for who, measure in measures.items()} for _ in range(rounds + 1)]
    got = {who: [turn[who] for turn in turns[1:]] for who in measures}
    cells = [spread(ratios(got[who], got["NumPy"]), 1, 2) for who in ours]
    by_scipy = spread(ratios(got[ours[0]], got["SciPy"]), 1, 1) if "SciPy" in got else ""
    return [spread(got["NumPy"], digits=1), *cells, by_scipy]


def report(streams: dict[str, headwater.Stream], options: argparse.Namespace) -> None:
    places = list(streams)
    headings = ["Law", "NumPy, millions a second", *places, f"{places[0]}, over SciPy's `ppf`"]
    for n in options.sizes:
        rows = (
            [law, *compare(contenders(streams, law, arrays, n), options.rounds, places)]
            for law, arrays in parameters(n).items()
            if law in options.laws
        )
        print_table(f"{n:,} elements, over NumPy's rate", headings, rows)
    if local := streams.get("in process"):
        rows = (
            [law, *compare(one_at_a_time(local, law, arrays), options.rounds, places[:1])[:2]]
            for law, arrays in parameters(2000).items()
            if law in options.laws and law != KEYED
        )
        print_table("One at a time, with new parameters each time", headings[:3], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--laws", nargs="+", default=list(parameters(1)))
    parser.add_argument("--only", choices=["in process", "served"])
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*small draws")
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)
        try:
            clients = {} if options.only == "served" else {"in process": headwater.connect_local()}
            if options.only != "in process":
                clients["served"] = headwater.connect(server.address)
            for client in clients.values():
                client.create_seed("speed")
            report({where: c.checkout("speed/columns") for where, c in clients.items()}, options)
        finally:
            server.stop()


if __name__ == "__main__":
    main()
