"""Staffs a call centre from a workbook of service times and hourly arrival counts.

    python call_centre.py --make-up calls.xlsx    # invents a workbook to try it on
    python call_centre.py calls.xlsx

It needs openpyxl and the compiled part, headwater[local], and no server.
"""

import argparse
import heapq
from typing import Any

import headwater
import numpy as np
import openpyxl  # type: ignore[import-untyped]

EDGES = 60.0 * np.arange(9, 18)  # The hours of opening, in minutes.
FACTORS = {
    "demand": "uniform(low=0.9,high=1.3)",
    "pace": "uniform(low=0.85,high=1.15)",
    "agents": "integers(low=6,high=10)",
}
PROMPT = 1 / 3  # A call should be answered within 20 seconds.


def make_up(client: headwater.Client, path: str) -> None:
    rng = client.checkout("call-centre/records").reader(0)
    book = openpyxl.Workbook()
    service, arrivals = book.active, book.create_sheet("arrivals")
    service.title = "service"
    service.append(["call", "minutes"])
    for row in enumerate(rng.lognormal(1.2, 0.6, 800).round(2).tolist(), 1):
        service.append(row)
    arrivals.append(["day", *(f"{edge / 60:.0f}h" for edge in EDGES[:-1])])
    for day in range(1, 41):
        arrivals.append([day, *rng.poisson([45, 80, 90, 60, 55, 75, 65, 40]).tolist()])
    book.save(path)


def columns(path: str, sheet: str) -> dict[str, list[Any]]:
    rows = openpyxl.load_workbook(path, data_only=True)[sheet].values
    return {heading: cells for heading, *cells in zip(*rows, strict=True)}


def fit_inputs(path: str) -> tuple[str, Any]:
    """The law of a call's length, and the calls a minute in each hour."""
    service = headwater.fit(columns(path, "service")["minutes"]).spec
    print(f"service: {service[:100]}")
    rates = []
    for hour, counts in list(columns(path, "arrivals").items())[1:]:
        poisson = headwater.fit(counts, kind="counts", only=["poisson"]).fits[0]
        mean, error = poisson.parameters["mean"], poisson.standard_errors["mean"]
        print(f"{hour:>3}: {mean:.1f} +- {error:.1f} calls, Poisson p = {poisson.p_value:.2g}")
        rates.append(mean / 60)
    return service, np.array(rates)


def waits(times: Any, lengths: Any, agents: int) -> list[float]:
    """Each call goes to the agent who is free first."""
    free = [0.0] * agents
    waited = []
    for time, length in zip(times.tolist(), lengths.tolist(), strict=True):
        answered = max(time, free[0])
        heapq.heapreplace(free, answered + length)
        waited.append(answered - time)
    return waited


def run_design(client: headwater.Client, service: str, rates: Any, runs: int, days: int) -> None:
    planner, arrivals, work = (
        client.checkout(f"call-centre/{name}") for name in ("design", "arrivals", "work")
    )
    hypercube = headwater.spec("latin_hypercube", n=runs, of=list(FACTORS.values()))
    print("\nagents  demand  pace  mean wait  prompt")
    for demand, pace, agents in sorted(planner.reader(0).draw(hypercube), key=lambda run: run[2]):
        waited: list[float] = []
        for day in range(days):
            # Every run reads the same substreams, so that luck is no part of their differences.
            times = arrivals.reader(day).arrivals(EDGES, demand * rates)
            lengths = work.reader(day).draw(service, len(times)) / pace
            waited += waits(times, lengths, int(agents))
        prompt = np.mean(np.array(waited) <= PROMPT)
        print(f"{agents:6.0f}  {demand:6.2f}  {pace:4.2f}  {np.mean(waited):9.2f}  {prompt:6.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("workbook")
    parser.add_argument("--make-up", action="store_true")
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--days", type=int, default=30)
    arguments = parser.parse_args()

    client = headwater.connect_local()
    client.create_seed("call-centre")
    if arguments.make_up:
        make_up(client, arguments.workbook)
    else:
        run_design(client, *fit_inputs(arguments.workbook), arguments.runs, arguments.days)


if __name__ == "__main__":
    main()
