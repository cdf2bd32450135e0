"""The server under more work than it can do. These count threads and CPU time, and time nothing."""

import os
import resource
import socket
import time
import urllib.error
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from harness import call, wait_until
from infrastructure import failed_start, refusal

COSTLY_LAW = "sum(of=rejection(x=[0,1],density=[1,1],envelope=uniform,bound=1000),n=65536)"
SMALL = {"stream": "s/x", "count": 10}
COSTLY = {"stream": "s/x", "count": 1000, "distribution": {"spec": COSTLY_LAW}}  # For hours.
MODEST = {"stream": "s/x", "count": 40, "distribution": {"spec": "sum(of=uniform,n=100000)"}}


@pytest.fixture
def serving(start_server):
    """Starts a server on which s/x is checked out."""

    def start(*flags, **options):
        server = start_server("--cores", 2, *flags, **options)
        server.rpc("StreamService/Checkout", stream="s/x")
        return server

    return start


def threads_of(server):
    return len(os.listdir(f"/proc/{server.process.pid}/task"))


def await_calls(server, count):
    wait_until(lambda: server.metric("headwater_calls_in_flight") == count, 30)


def begin(channel, method, requests, **options):
    return [call(channel, f"StreamService/{method}", r, future=True, **options) for r in requests]


def answers(server, path):
    try:
        return server.page(path, timeout=3) == "ok\n"
    except (urllib.error.URLError, TimeoutError):
        return False


@pytest.mark.parametrize("ending", ["cancel", "deadline"])
def test_abandoned_work_stops(serving, ending):
    server = serving()
    calls = begin(server.channel, "Draw", [COSTLY] * 100, timeout=60 if ending == "cancel" else 1)
    if ending == "cancel":
        await_calls(server, 100)
        assert all(each.cancel() for each in calls)
    else:
        assert {each.code() for each in calls} == {grpc.StatusCode.DEADLINE_EXCEEDED}
    before = server.cpu_seconds()
    await_calls(server, 0)
    time.sleep(0.3)
    assert server.cpu_seconds() - before < 0.5  # One variate takes ten times that.


def test_costly_calls_add_no_threads_and_hold_up_nobody(serving):
    server = serving("--drain", 0)
    modest = server.rpc("StreamService/Draw", **MODEST).data
    before = threads_of(server)
    with ExitStack() as stack:
        channels = [stack.enter_context(server.connect()) for _ in range(10)]
        calls = [each for channel in channels for each in begin(channel, "Draw", [COSTLY] * 20)]
        await_calls(server, 200)
        assert server.rpc("StreamService/Draw", **SMALL).count == 10
        assert server.rpc("StreamService/Draw", **MODEST).data == modest
        assert server.rpc("StreamService/Claim", stream="s/x", worker="w").created
        assert answers(server, "/livez")
        assert threads_of(server) < before + 10
        assert server.stop() == 0
        assert {each.code() for each in calls} == {grpc.StatusCode.UNAVAILABLE}


def test_interrupted_draws_at_a_cursor_move_it_once_and_keep_their_values(serving):
    server = serving()
    draw = {**MODEST, "count": 15}
    moves = [{"draw": draw, "request_id": f"r{i}"} for i in range(150)]  # More than the threads.
    calls = begin(server.channel, "DrawNext", moves)
    replies = sorted((each.result() for each in calls), key=lambda reply: reply.position)
    whole = server.rpc("StreamService/Draw", **{**draw, "count": 150 * 15})
    assert b"".join(reply.data for reply in replies) == whole.data
    cursor = server.rpc("StreamService/GetCursor", stream="s/x").cursor
    assert cursor.position == whole.next_position


def test_a_ledger_that_hangs_holds_up_no_draw(serving, postgres):
    server = serving(store=postgres.new_store())
    before = threads_of(server)
    with server.connect() as other:
        with postgres.frozen():
            claims = [{"stream": "s/x", "worker": f"w{i}"} for i in range(200)]
            calls = begin(other, "Claim", claims)
            calls += begin(other, "Draw", [{**SMALL, "stream": f"s/y{i}"} for i in range(200)])
            wait_until(lambda: server.metric("headwater_calls_in_flight") > 300)
            assert server.rpc("StreamService/Draw", **SMALL).count == 10
            assert server.rpc("StreamService/Draw", **MODEST).count == MODEST["count"]
            assert answers(server, "/livez")
            assert threads_of(server) < before + 10
            assert not all(each.done() for each in calls)
        assert {each.code().name for each in calls} <= {"OK", "NOT_FOUND", "UNAVAILABLE"}


@pytest.mark.parametrize("flags", [[], ["--distant-clients"]])
def test_waiting_requests_are_bounded(serving, flags):
    server = serving("--request-memory", 16, *flags)
    large = {**COSTLY, "distribution": {"spec": COSTLY_LAW + " " * (3 << 20)}}
    with server.connect() as greedy:
        calls = begin(greedy, "Draw", [large] * 6)
        wait_until(lambda: sum(each.done() for each in calls) == 3, 30)
        assert all("--request-memory" in each.details() for each in calls if each.done())
        padded = {"spec": "uniform" + " " * (1 << 20)}
        assert server.rpc("StreamService/Draw", **SMALL, distribution=padded).count == 10


@pytest.mark.unsanitized
def test_running_out_of_memory_is_told_logged_and_survived(serving):
    server = serving()
    huge = {"stream": "s/x", "count": 1, "distribution": {"spec": "permutation(n=10000000)"}}
    pages = int(Path(f"/proc/{server.process.pid}/statm").read_text().split()[0])
    limit = pages * resource.getpagesize() + (40 << 20)
    resource.prlimit(server.process.pid, resource.RLIMIT_AS, (limit, resource.RLIM_INFINITY))
    said = refusal(server.rpc, "StreamService/Draw", **huge)
    assert said.startswith("RESOURCE_EXHAUSTED: server: it is out of memory")
    assert "out of memory in Draw" in server.log()
    assert server.metric("headwater_out_of_memory_total") == 1
    assert server.rpc("StreamService/Draw", **SMALL).count == 10


def limit_files(server, count):
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (count, most))


def a_new_client_draws(server):
    with server.connect() as channel:
        return refusal(call, channel, "StreamService/Draw", SMALL, timeout=3) == "OK"


def test_more_clients_than_descriptors_leave_the_rest_served(serving):
    server = serving()
    limit_files(server, 128)
    host, port = server.address.split(":")
    with ExitStack() as stack:
        for _ in range(150):
            stack.enter_context(socket.create_connection((host, port)))
        wait_until(lambda: server.metric("headwater_connections_refused_total") > 0)
        assert "file descriptors is 128" in server.log()
        assert server.rpc("StreamService/Claim", stream="s/x", worker="w").created
        assert answers(server, "/livez")

        def is_unready_with_one_more():
            stack.enter_context(socket.create_connection((host, port)))
            return not answers(server, "/healthz")

        wait_until(is_unready_with_one_more)
    wait_until(lambda: a_new_client_draws(server) and answers(server, "/healthz"))


def test_a_server_that_had_no_descriptor_accepts_again(serving):
    server = serving()
    limit_files(server, 3)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(a_new_client_draws, server)
        wait_until(lambda: "cannot accept connections" in server.log())
        limit_files(server, 1024)
    wait_until(lambda: a_new_client_draws(server) and answers(server, "/livez"))


def test_a_name_is_refused_if_any_of_its_addresses_is_in_use(server, tmp_path):
    port = server.address.split(":")[1]
    said = failed_start("--listen", f"localhost:{port}", "--store", tmp_path / "ledger.db")
    assert "--listen: cannot listen" in said


def test_a_watcher_of_health_hears_of_the_stop(start_server):
    server = start_server("--drain", 60)
    with server.connect() as channel:
        news = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
        assert next(news).status == health_pb2.HealthCheckResponse.SERVING
        server.process.terminate()
        assert [each.status for each in news] == [health_pb2.HealthCheckResponse.NOT_SERVING]
    assert server.stop() == 0


def test_a_client_may_ping_during_a_long_call(serving):
    server = serving()
    pings = [("grpc.keepalive_time_ms", 200), ("grpc.http2.max_pings_without_data", 0)]
    with server.connect(*pings) as channel:
        said = refusal(call, channel, "StreamService/Draw", COSTLY, timeout=5)
    assert said.startswith("DEADLINE_EXCEEDED")
