"""Measures the server under crowds, costly calls and large requests."""

import argparse
import os
import re
import resource
import struct
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import grpc
from google.protobuf.message_factory import GetMessageClass
from harness import Server, call, descriptors, wait_until
from running import figures, fresh_server
from tables import print_table, ratio, spread

COSTLY_LAW = "sum(of=rejection(x=[0,1],density=[1,1],envelope=uniform,bound=1000),n=65536)"
SLOW_JUMPS = "sfmt(exponent=216091)"
LARGE_TABLES = "faure(dimension=21201,randomise=owen)"


def rate_for_h2load(server: Server, readers: int) -> tuple[float, float]:
    """Calls a second that the server counts as OK, and all its refusals. Each reads one range."""
    request = GetMessageClass(descriptors().FindMessageTypeByName("headwater.v1.DrawRequest"))
    draw = request(stream="speed/readers", count=1000, distribution={"normal": {}})
    body = server.folder / "request"
    body.write_bytes(struct.pack(">BI", 0, draw.ByteSize()) + draw.SerializeToString())
    command = ["h2load", "-c", str(readers), "-D", "60", "-d", body, "-H", "te: trailers"]
    command += ["-H", "content-type: application/grpc"]
    command += [f"http://{server.address}/headwater.v1.StreamService/Draw"]

    def count() -> tuple[float, float, float]:
        ended = re.findall(
            r'calls_total{code="(\w+)",method="Draw"} (\S+)', server.page("/metrics")
        )
        good = sum(float(calls) for code, calls in ended if code == "OK")
        refused = sum(float(calls) for code, calls in ended if code == "RESOURCE_EXHAUSTED")
        return time.perf_counter(), good, refused

    def descriptors_open() -> int:
        return len(os.listdir(f"/proc/{server.process.pid}/fd"))

    wait_until(lambda: descriptors_open() < 100, 30)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as load:
        try:
            wait_until(lambda: descriptors_open() > readers, 50)
            time.sleep(1)
            before = count()
            time.sleep(2)
            seconds, good, refused = (b - a for a, b in zip(before, count(), strict=True))
        finally:
            load.kill()
    return good / seconds, refused


def rate_for_grpc(server: Server, readers: int) -> tuple[float, float]:
    rate, errors, *_ = figures("crowd", server.address, readers, 3, 1000)
    return rate, errors


def crowd(server: Server, options: argparse.Namespace) -> None:
    """The readers share the server's cores, so they are made both cheaply and by gRPC's library."""
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    server.run("checkout", "speed/readers")
    rows = []
    for name, measure in {"h2load": rate_for_h2load, "gRPC's library": rate_for_grpc}.items():
        got = [measure(server, count) for _ in range(options.rounds) for count in (100, 10_000)]
        rates, errors = zip(*got, strict=True)
        few, many = rates[::2], rates[1::2]
        row = [name, spread(few, 1), spread(many, 1), ratio(many, few)]
        rows.append([*row, f"{sum(errors):.0f}", f"{server.peak_megabytes():.0f}"])
    headings = ["Client", "100", "10,000", "Ratio", "Errors", "Server's peak MB"]
    print_table("Calls a second for 1,000 normals, by the number of connections", headings, rows)


@contextmanager
def costly_calls(server: Server) -> Iterator[list[grpc.Future]]:
    """A hundred calls of minutes each, on a connection each."""
    with ExitStack() as stack:
        calls = []
        for substream in range(100):
            draw = {"stream": "speed/readers", "substream": substream, "count": 100}
            draw["distribution"] = {"spec": COSTLY_LAW}
            channel = stack.enter_context(server.connect())
            calls.append(call(channel, "StreamService/Draw", draw, future=True))
        time.sleep(0.5)
        yield calls


def seconds_to_cancel(server: Server, calls: list[grpc.Future]) -> float:
    """From the first cancellation. A call is in flight until its work has left its thread."""
    start = time.perf_counter()
    for each in calls:
        each.cancel()
    wait_until(lambda: server.metric("headwater_calls_in_flight") == 0)
    return time.perf_counter() - start


def costly(_: Server, options: argparse.Namespace) -> None:
    idle, beside, cancelled, stopped = [], [], [], []
    for _round in range(options.rounds):
        with fresh_server("--drain", 0) as server:
            server.run("checkout", "speed/readers")
            idle.append(figures("crowd", server.address, 1, 1, 1000)[3])
            with costly_calls(server) as calls:
                beside.append(figures("crowd", server.address, 1, 2, 1000)[3])
                cancelled.append(seconds_to_cancel(server, calls))
            with costly_calls(server):
                start = time.perf_counter()
                server.stop()
                stopped.append(time.perf_counter() - start)
    rows = [
        ["99th percentile of a small draw, idle, ms", spread(idle, 1e-3, 2)],
        ["The same beside the costly calls", spread(beside, 1e-3, 2)],
        ["Their ratio", ratio(beside, idle)],
        ["Seconds to cancel them all", spread(cancelled, 1, 2)],
        ["Seconds from SIGTERM to exit, `--drain 0`", spread(stopped, 1, 2)],
    ]
    print_table("100 costly calls", ["Measure", "Result"], rows)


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
