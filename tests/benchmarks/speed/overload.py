"""Measures the server under crowds, costly calls and large requests."""

import argparse
import resource
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import grpc
from harness import Server, call
from running import figures, fresh_server
from tables import against, print_table, ratios, spread

COSTLY_LAW = "sum(of=rejection(x=[0,1],density=[1,1],envelope=uniform,bound=1000),n=65536)"
SLOW_JUMPS = "sfmt(exponent=216091)"
LARGE_TABLES = "faure(dimension=21201,randomise=owen)"


def crowd(server: Server, options: argparse.Namespace) -> None:
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    server.run("checkout", "speed/readers")
    got: dict[int, list[list[float]]] = {100: [], 10_000: []}
    for _ in range(options.rounds):
        for readers, rounds in got.items():
            rounds.append(figures("crowd", server.address, readers, 3, 1000))
    rows, rates = [], []
    for readers, rounds in got.items():
        rate, errors, middle, tail = zip(*rounds, strict=True)
        times = [spread(seconds, 1e-3) for seconds in (middle, tail)]
        rows.append([f"{readers:,}", spread(rate, 1), f"{sum(errors):.0f}", *times])
        rates.append(rate)
    headings = ["Readers", "Calls a second", "Errors", "Median ms", "99th percentile ms"]
    print_table("Readers of 1,000 normals, with a connection each and no pause", headings, rows)
    row = [*against(ratios(rates[1], rates[0]), 0.8), f"{server.peak_megabytes():.0f}"]
    print_table("10,000 readers over 100", ["Ratio", "Target", "", "Server's peak MB"], [row])


@contextmanager
def costly_calls(server: Server) -> Iterator[None]:
    """A hundred calls of minutes each, on a connection each, which are cancelled at the end."""
    with ExitStack() as stack:
        for substream in range(100):
            draw = {"stream": "speed/readers", "substream": substream, "count": 100}
            draw["distribution"] = {"spec": COSTLY_LAW}
            channel = stack.enter_context(server.connect())
            stack.callback(call(channel, "StreamService/Draw", draw, future=True).cancel)
        time.sleep(0.5)
        yield


def seconds_until_idle(server: Server) -> float:
    """Until the last 20 ms in which the server was at work, or 5 s."""
    start = busy = time.perf_counter()
    used = server.cpu_seconds()
    while busy - start < 5 and time.perf_counter() - busy < 0.3:
        time.sleep(0.02)
        before, used = used, server.cpu_seconds()
        if used - before > 0.015:
            busy = time.perf_counter()
    return busy - start


def costly(_: Server, options: argparse.Namespace) -> None:
    idle, beside, cancelled, stopped = [], [], [], []
    for _round in range(options.rounds):
        with fresh_server("--drain", 0) as server:
            server.run("checkout", "speed/readers")
            idle.append(figures("crowd", server.address, 1, 1, 1000)[3])
            with costly_calls(server):
                beside.append(figures("crowd", server.address, 1, 2, 1000)[3])
            cancelled.append(seconds_until_idle(server))
            with costly_calls(server):
                start = time.perf_counter()
                server.stop()
                stopped.append(time.perf_counter() - start)
    rows = [
        ["99th percentile of a small draw, idle, ms", spread(idle, 1e-3, 2), "", ""],
        ["The same beside the costly calls", spread(beside, 1e-3, 2), "", ""],
        ["Their ratio", *against(ratios(beside, idle), 10, at_most=True)],
        ["Seconds of work after they are cancelled", *against(cancelled, 0.1, at_most=True)],
        ["Seconds from SIGTERM to exit, `--drain 0`", *against(stopped, 0.1, at_most=True)],
    ]
    print_table("100 costly calls", ["Measure", "Result", "Target", ""], rows)


def far_jumps(server: Server) -> int:
    server.run("seed", "create", "far", "--engine", SLOW_JUMPS)

    def work(worker: int) -> int:
        place = ["--substream", server.run("claim", "far/x", "--worker", worker).stdout.strip()]
        return server.run("draw", "far/x", "-n", 1, *place, check=False).returncode

    server.run("checkout", "far/x")
    with ThreadPoolExecutor(120) as pool:
        return sum(status != 0 for status in pool.map(work, range(120)))


def many_substreams(server: Server) -> int:
    server.run("seed", "create", "wide", "--engine", LARGE_TABLES)
    server.run("checkout", "wide/0")
    draws = [{"stream": "wide/0", "substream": k, "count": 1, "position": 1} for k in range(1675)]
    return refusals(server, "StreamService/Draw", draws, 8)


def many_seeds(server: Server) -> int:
    seeds = [{"id": f"wide{k}", "definition": {"engine": LARGE_TABLES}} for k in range(687)]
    return refusals(server, "SeedService/CreateSeed", seeds, 8)


def large_requests(server: Server) -> int:
    server.run("checkout", "speed/large")
    law = {"spec": "uniform" + " " * (11 << 20)}
    draws = [{"stream": "speed/large", "count": 1, "distribution": law}] * 200
    return refusals(server, "StreamService/Draw", draws, 200)


def refusals(server: Server, method: str, requests: list[dict], at_once: int) -> int:
    def refused(request: dict) -> bool:
        with server.connect() as channel:
            try:
                call(channel, method, request)
            except grpc.RpcError:
                return True
        return False

    with ThreadPoolExecutor(at_once) as pool:
        return sum(pool.map(refused, requests))


def memory(_: Server, __: argparse.Namespace) -> None:
    loads = {
        f"120 workers, each with a far jump on `{SLOW_JUMPS}`": far_jumps,
        f"A point from each of 1,675 substreams of `{LARGE_TABLES}`": many_substreams,
        "687 seeds of that engine": many_seeds,
        "200 requests of 11 MiB at once, with no retry": large_requests,
    }
    rows = []
    for name, load in loads.items():
        with fresh_server() as server:
            start = time.perf_counter()
            failures = load(server)
            seconds = time.perf_counter() - start
            rows.append([name, str(failures), f"{seconds:.0f}", f"{server.peak_megabytes():.0f}"])
    print_table("Loads that take memory", ["Load", "Refused", "Seconds", "Server's peak MB"], rows)
