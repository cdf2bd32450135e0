"""What the server and a process keep between draws stays within its budgets."""

from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from harness import call, python

pytestmark = pytest.mark.unsanitized

FAURE = "faure(dimension=21201,randomise=owen)"
SOBOL = "sobol(dimension=3667,randomise=owen)"  # Each seed has 1.9 MB of its own.
# One budget of 64 MiB is full in each test. The rest is for the monitor, replies and the allocator.
MOST_GROWTH_MEGABYTES = 200


def first_point(server, stream, substream=0):
    return server.rpc("StreamService/Draw", stream=stream, substream=substream, count=1).data


def test_a_point_from_each_of_many_wide_substreams(start_server):
    server = start_server()
    server.run("seed", "create", "wide", "--engine", FAURE)
    server.run("checkout", "wide/0")
    before = server.peak_megabytes()
    first = first_point(server, "wide/0")
    for substream in range(1, 400):  # Their generators take 750 MB.
        first_point(server, "wide/0", substream)
    assert first_point(server, "wide/0") == first
    assert server.peak_megabytes() - before < MOST_GROWTH_MEGABYTES


@pytest.mark.parametrize("engine", [FAURE, SOBOL])
def test_a_point_from_each_of_many_wide_seeds(start_server, engine):
    server = start_server()
    before = server.peak_megabytes()
    points = []
    for number in range(160):
        server.rpc("SeedService/CreateSeed", id=f"s{number}", definition={"engine": engine})
        server.rpc("StreamService/Checkout", stream=f"s{number}/0")
        points.append(hash(first_point(server, f"s{number}/0")))
    assert hash(first_point(server, "s0/0")) == points[0]
    assert server.peak_megabytes() - before < MOST_GROWTH_MEGABYTES


def test_workers_whose_calls_time_out_during_far_jumps_all_get_through(start_server):
    server = start_server()
    server.run("seed", "create", "far", "--engine", "sfmt(exponent=216091)")
    server.run("checkout", "far/a")

    def work(substream):
        request = {"stream": "far/a", "substream": substream, "count": 1}
        for _ in range(40):  # Together the jumps take several times as long as a call may.
            try:
                return call(server.channel, "StreamService/Draw", request, timeout=1.5).data
            except grpc.RpcError as error:
                assert error.code() == grpc.StatusCode.DEADLINE_EXCEEDED
        return None

    substreams = [(1 << 63) + number * 0x0123456789ABCDEF // 2 for number in range(40)]
    with ThreadPoolExecutor(len(substreams)) as workers:
        values = list(workers.map(work, substreams))
    assert None not in values
    assert len(set(values)) == len(values)


def test_many_wide_seeds_and_substreams_in_process(start_server):
    program = """
import resource, sys, headwater
client = headwater.connect(sys.argv[1], compute="local")
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
for number in range(160):
    client.checkout(f"s{number}/0").draw("uniform", 1, substream=0)
    client.checkout("wide/0").draw("uniform", 1, substream=number)
print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) // 1024)
"""
    server = start_server("--no-monitor")
    server.run("seed", "create", "wide", "--engine", FAURE)
    for number in range(160):
        server.rpc("SeedService/CreateSeed", id=f"s{number}", definition={"engine": SOBOL})
    # Generators, seeds, and the seeds of recent streams have 64 MiB each.
    assert int(python("-c", program, server.address).stdout) < 250
