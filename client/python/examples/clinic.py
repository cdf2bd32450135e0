"""A walk-in clinic in SimPy, whose results a reader with only pip can reproduce bit for bit.

    python clinic.py                          # against a server (see HEADWATER_SERVER)
    headwater export clinic > clinic.json
    python clinic.py --export clinic.json     # anywhere, with no server
    python clinic.py --numpy                  # the same model on NumPy's generators

It needs SimPy, and for --export the compiled part, headwater[local].
"""

import argparse
import math
from collections.abc import Callable, Generator
from typing import Any

import headwater
import numpy as np
import simpy

SOURCES = ("arrivals", "triage", "care")
DOCTORS = 3


def mean_wait(patients: int, arrivals: Any, triage: Any, care: Any) -> float:
    """In minutes. Each source of randomness is a headwater.Reader or a NumPy Generator."""
    clock = simpy.Environment()
    doctors = simpy.PriorityResource(clock, DOCTORS)
    waits: list[float] = []

    def visit() -> Generator[simpy.Event, Any, None]:
        came, is_urgent = clock.now, triage.random() < 0.2
        with doctors.request(priority=0 if is_urgent else 1) as turn:
            yield turn
            waits.append(clock.now - came)
            # Doctors work faster when the room is full, so the parameters follow the model.
            haste = 1 + len(doctors.queue) / 50
            tests = care.poisson(2.0 if is_urgent else 0.5)
            yield clock.timeout(care.lognormal(2.2, 0.4) / haste + 2 * tests)

    def door() -> Generator[simpy.Event, Any, None]:
        for _ in range(patients):
            from_noon = abs(clock.now % 1440 - 720) / 720
            yield clock.timeout(arrivals.exponential(3.5 + 3 * from_noon))
            clock.process(visit())

    clock.process(door())
    clock.run()
    return math.fsum(waits) / patients


def readers(export: str | None) -> Callable[[int], list[Any]]:
    if export:
        client = headwater.connect_local(exports=[export])
    else:
        client = headwater.connect()
        client.create_seed("clinic", value=2027)
    streams = [client.checkout(f"clinic/{name}") for name in SOURCES]
    return lambda replication: [stream.reader(replication) for stream in streams]


def numpy_generators(replication: int) -> list[Any]:
    return [np.random.default_rng([2027, k, replication]) for k in range(len(SOURCES))]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--patients", type=int, default=2000)
    parser.add_argument("--replications", type=int, default=3)
    origin = parser.add_mutually_exclusive_group()
    origin.add_argument("--export", metavar="FILE")
    origin.add_argument("--numpy", action="store_true")
    arguments = parser.parse_args()

    sources = numpy_generators if arguments.numpy else readers(arguments.export)
    for replication in range(arguments.replications):
        wait = mean_wait(arguments.patients, *sources(replication))
        print(f"replication {replication}: mean wait {wait!r} minutes")


if __name__ == "__main__":
    main()
