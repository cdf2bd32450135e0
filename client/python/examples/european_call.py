"""Prices a European call by Monte Carlo on local Dask clusters of 1, 2 and 7 workers.

The price is the same to the last bit each time. It needs a server (see HEADWATER_SERVER).
"""

import argparse
import math
from statistics import NormalDist

import headwater
import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

SPOT, STRIKE, RATE, VOLATILITY, YEARS = 100.0, 105.0, 0.03, 0.2, 1.0
PATH = headwater.spec(
    "geometric_brownian", steps=12, time=YEARS, start=SPOT, drift=RATE, volatility=VOLATILITY
)
# No value depends on the chunks, but a floating-point sum depends on its order. So the chunks are
# fixed here, and not chosen from the number of workers.
PATHS_IN_A_CHUNK = 50_000


def payoff_sums(paths: NDArray[np.float64]) -> NDArray[np.float64]:
    payoffs = np.maximum(paths[:, -1] - STRIKE, 0.0)
    return np.array([[payoffs.sum(), (payoffs * payoffs).sum()]])


def price(stream: headwater.Stream, count: int, workers: int) -> tuple[float, float]:
    """The estimate and half the width of its 95% confidence interval."""
    paths = stream.dask_array(PATH, count, substream=0, chunks=PATHS_IN_A_CHUNK)
    sums = paths.map_blocks(payoff_sums, chunks=(1, 2), dtype=np.float64)
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without this, the scheduler opens its HTTP port on every interface.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster):
        mean, mean_square = (math.fsum(column) / count for column in sums.compute().T)
    discount = math.exp(-RATE * YEARS)
    return discount * mean, 1.96 * discount * math.sqrt((mean_square - mean * mean) / (count - 1))


def black_scholes() -> float:
    spread = VOLATILITY * math.sqrt(YEARS)
    d1 = (math.log(SPOT / STRIKE) + RATE * YEARS) / spread + spread / 2
    cdf = NormalDist().cdf
    return SPOT * cdf(d1) - STRIKE * math.exp(-RATE * YEARS) * cdf(d1 - spread)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paths", type=int, default=2_000_000)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2, 7])
    arguments = parser.parse_args()

    client = headwater.connect()
    client.create_seed("dask-example")
    stream = client.checkout("dask-example/paths")
    for workers in arguments.workers:
        estimate, error = price(stream, arguments.paths, workers)
        print(f"workers {workers:<6} {estimate!r} +- {error:.4f}", flush=True)
    print(f"Black-Scholes  {black_scholes()!r}")


if __name__ == "__main__":
    main()
