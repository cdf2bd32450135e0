"""Times large shuffles, samples and covariances in process, beside NumPy in the same run.

A time is the best of the rounds, and includes all set-up: each round has a covariance of its own.
"""

import argparse
import time
from functools import partial

import headwater as hw
import numpy as np


def cases(items, weights, parts):
    """Names, each with a function from a generator to the call that is timed."""
    inputs = np.random.default_rng(1)
    population = np.arange(items)
    p = inputs.dirichlet(np.ones(weights))

    def call(method, *arguments, **options):
        return lambda rng: partial(getattr(rng, method), *arguments, **options)

    def normals(rank, dtype):
        root = inputs.normal(size=(parts, rank))
        cov = (root @ root.T).astype(dtype)

        def prepare(rng):
            cov[...] *= 2
            return partial(rng.multivariate_normal, np.zeros(parts), cov, 1000, "ignore")

        return prepare

    yield f"permutation of {items:,}", call("permutation", items)
    yield f"shuffle of {items:,}", call("shuffle", population)
    yield f"permuted of {items:,}", call("permuted", population)
    for k in items // 100, items // 10, items // 2:
        yield f"{k:,} of {items:,}", call("choice", items, k, False)
    for k in 1000, weights // 10:
        yield f"{k:,} by {weights:,} weights", call("choice", weights, k, True, p)
        yield "  without replacement", call("choice", weights, k, False, p)
    yield f"1,000 normals of {parts:,} parts", normals(2 * parts, np.float64)
    yield "  of half that rank", normals(parts // 2, np.float64)
    yield "  of half that rank, in float32", normals(parts // 2, np.float32)


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=10**8)
    parser.add_argument("--weights", type=int, default=10**7)
    parser.add_argument("--parts", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    generators = (
        hw.connect_local().checkout("speed/populations").reader(0),
        np.random.default_rng(0),
    )
    print(f"{'':40}{'Headwater':>12}{'NumPy':>12}{'as fast':>10}")
    for name, prepare in cases(options.items, options.weights, options.parts):
        times = [[seconds(prepare(rng)) for rng in generators] for _ in range(options.rounds)]
        ours, theirs = np.min(times, axis=0)
        print(f"{name:40}{ours:10.3f} s{theirs:10.3f} s{theirs / ours:9.2f}x", flush=True)


if __name__ == "__main__":
    main()
