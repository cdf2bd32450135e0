"""How many infections does a vaccine prevent, among agents who are born and die?

Each replication runs the model with and without the vaccine. Drawn from a sequence, the two runs
fall out of step at the first birth or death that differs. Drawn by key, each agent has the same
luck on each day in both, so the difference is mostly the vaccine's and far fewer replications
measure it. The results are the same on Dask clusters of 1, 2 and 7 workers.

It needs no server: pip install 'headwater[local,dask]'. With --served it uses HEADWATER_SERVER.
"""

import argparse
import math
from typing import Any

import headwater
import numpy as np
from distributed import Client, LocalCluster

AGENTS, DAYS = 2000, 80
CONTACTS, FROM_OUTSIDE, RECOVERY = 0.15, 0.002, 0.1
BIRTH, DEATH, DEATH_WHEN_SICK = 0.002, 0.001, 0.01
COVERAGE, PROTECTION = 0.05, 0.8
SUSCEPTIBLE, SICK, IMMUNE = range(3)


def infections(stream: headwater.Stream, replication: int, vaccine: bool, keyed: bool) -> int:
    sequence = stream.reader(replication)

    def luck(ids: Any, day: int, event: str) -> Any:
        return stream.at(ids, day, event, substream=replication) if keyed else sequence

    ids = np.arange(AGENTS)
    state = np.full(AGENTS, SUSCEPTIBLE)
    # Drawn in both scenarios, so that a sequence too starts in step.
    offered = luck(ids, 0, "offer").random(AGENTS) < COVERAGE
    total = 0
    for day in range(DAYS):
        rng, n, sick = luck(ids, day, "day"), len(ids), state == SICK
        force = FROM_OUTSIDE + CONTACTS * sick.mean()
        risk = force * (state == SUSCEPTIBLE) * (1 - PROTECTION * vaccine * offered)
        caught = rng.binomial(1, risk) == 1
        recovers = sick & (rng.random(n) < RECOVERY)
        lives = rng.binomial(1, np.where(sick, DEATH_WHEN_SICK, DEATH)) == 0
        gives_birth = ~sick & (rng.random(n) < BIRTH)
        # A counter would give a child another ID once any earlier birth differs. This is the
        # same in both scenarios, since it belongs to the parent and the day.
        children = luck(ids[gives_birth], day, "child").integers(2**63, size=gives_birth.sum())

        total += int(caught.sum())
        state[caught], state[recovers] = SICK, IMMUNE
        ids = np.append(ids[lives], children)
        state = np.append(state[lives], np.full(len(children), SUSCEPTIBLE))
        offered = np.append(offered[lives], np.zeros(len(children), bool))
    return total


def prevented(replication: int, stream: headwater.Stream) -> list[int]:
    """By keys, and by a sequence."""
    return [
        infections(stream, replication, False, keyed) - infections(stream, replication, True, keyed)
        for keyed in (True, False)
    ]


def run(stream: headwater.Stream, replications: int, workers: int) -> list[list[int]]:
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without this, the scheduler opens its HTTP port on every interface.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as dask:
        return list(dask.gather(dask.map(prevented, range(replications), stream=stream)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=100)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2, 7])
    parser.add_argument("--served", action="store_true")
    arguments = parser.parse_args()

    client = headwater.connect() if arguments.served else headwater.connect_local()
    client.create_seed("vaccine-example")
    stream = client.checkout("vaccine-example/agents")
    for workers in arguments.workers:
        results = np.array(run(stream, arguments.replications, workers))
        means, variances = results.mean(axis=0), results.var(axis=0, ddof=1)
        errors = 1.96 * np.sqrt(variances / len(results))
        print(
            f"workers {workers:<3} prevented: by keys {means[0]:.2f} +- {errors[0]:.2f}, "
            f"by a sequence {means[1]:.2f} +- {errors[1]:.2f}",
            flush=True,
        )
    keys, sequence = (math.ceil(1.96**2 * variance / 2**2) for variance in variances)
    print(f"to be within 2 infections, keys need {keys} replications and a sequence {sequence}")
    print(f"keys save {sequence - keys} replications")


if __name__ == "__main__":
    main()
