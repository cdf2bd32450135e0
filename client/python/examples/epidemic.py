"""An epidemic in 100,000 places, written for NumPy. Only the line that makes `rng` has changed.

It needs no server: pip install 'headwater[local]'. With --numpy it runs as it was written.
"""

import argparse
import time
from typing import Any

import headwater
import numpy as np


def simulate(rng: Any, places: int, days: int) -> tuple[int, int, int]:
    """The population, how many of them were ever infected, and the day with most new cases."""
    people = 10 + rng.lognormal(6.0, 1.5, places).astype(np.int64)
    contacts = rng.uniform(0.15, 0.45, places)
    infected = np.minimum(rng.poisson(2e-4 * people), people)
    susceptible = people - infected
    cases = []
    for _ in range(days):
        prevalence = 0.95 * infected / people + 0.05 * infected.sum() / people.sum()
        new = rng.binomial(susceptible, -np.expm1(-contacts * prevalence))
        recovered = rng.binomial(infected, 0.125)
        susceptible -= new
        infected += new - recovered
        cases.append(new.sum())
    return int(people.sum()), int((people - susceptible).sum()), int(np.argmax(cases))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--places", type=int, default=100_000)
    parser.add_argument("--days", type=int, default=120)
    parser.add_argument("--numpy", action="store_true")
    arguments = parser.parse_args()

    rng: Any
    if arguments.numpy:
        rng = np.random.default_rng(1)
    else:
        rng = headwater.connect_local().checkout("epidemic/cases").reader(substream=0)

    start = time.perf_counter()
    people, infected, peak = simulate(rng, arguments.places, arguments.days)
    print(f"{infected} of {people} people were infected, most of all on day {peak}")
    print(f"{time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main()
