"""The server as a process: start-up, stopping, limits and the standard services."""

import hashlib
import signal
import subprocess
import time
from contextlib import ExitStack

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2
from harness import BIN, call, wait_until

ENDLESS = {"stream": "s/x", "count": 10**15}


def refused_start(folder, *flags):
    command = [BIN / "headwater-server", "--listen", "127.0.0.1:0", "--http", "none", *flags]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=30)
    assert done.returncode != 0
    return done.stderr


def own_channel(server):
    # A small window, so that it is the server that holds what a slow reader has not read.
    return server.connect(("grpc.http2.bdp_probe", 0))


def calls_in_flight(server):
    return server.metric("headwater_calls_in_flight")


def test_a_second_server_on_the_same_port_is_refused(server, tmp_path):
    assert f"cannot listen on {server.address}" in refused_start(
        tmp_path, "--listen", server.address
    )
    assert server.http in refused_start(tmp_path, "--http", server.http)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--listen", "50051"], "--listen: must be HOST:PORT"),
        (["--max-calls", "0"], "--max-calls: must be from 1 to 1e+06"),
        (["--false-alarm-budget", "nan"], "--false-alarm-budget"),
        (["--lisen", "x"], "--lisen"),
    ],
)
def test_bad_flags_are_refused(tmp_path, flags, words):
    assert words in refused_start(tmp_path, *flags)


def test_standard_health(server):
    reply = health_pb2_grpc.HealthStub(server.channel).Check(health_pb2.HealthCheckRequest())
    assert reply.status == reply.SERVING
    assert server.run("ping").stdout == "serving\n"


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection(server, version):
    ask, answer = reflection_pb2.ServerReflectionRequest, reflection_pb2.ServerReflectionResponse
    exchange = server.channel.stream_stream(
        f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
        ask.SerializeToString,
        answer.FromString,
    )
    listing = next(exchange(iter([ask(list_services="")]), timeout=10)).list_services_response
    names = [service.name for service in listing.service if service.name.startswith("headwater")]
    assert len(names) == 4
    for found in exchange(iter([ask(file_containing_symbol=name) for name in names]), timeout=10):
        assert found.file_descriptor_response.file_descriptor_proto


def test_deadlines_and_cancellation_end_the_work(start_server):
    server = start_server()
    server.rpc("StreamService/Checkout", stream="s/x")
    slow = {"stream": "s/x", "count": 300_000, "distribution": {"spec": "sum(of=uniform,n=100000)"}}
    with pytest.raises(grpc.RpcError) as caught:
        call(server.channel, "StreamService/Draw", slow, timeout=0.2)
    assert caught.value.code() == grpc.StatusCode.DEADLINE_EXCEEDED
    replies = server.rpc("StreamService/DrawStream", **ENDLESS)
    next(replies)
    replies.cancel()
    wait_until(lambda: calls_in_flight(server) == 0)


def test_sigterm_drains_and_tells_long_draws_to_move_on(start_server):
    server = start_server("--drain", 2)
    server.rpc("StreamService/Checkout", stream="s/x")
    with own_channel(server) as channel:
        reading, stalled = (call(channel, "StreamService/DrawStream", ENDLESS) for _ in range(2))
        next(reading), next(stalled)
        server.process.send_signal(signal.SIGTERM)
        with pytest.raises(grpc.RpcError) as caught:
            sum(reply.count for reply in reading)
        assert caught.value.code() == grpc.StatusCode.UNAVAILABLE
        assert "stopping" in caught.value.details()
        assert server.process.wait(20) == 0


def test_a_server_stops_before_a_container_runtime_would_kill_it(start_server):
    server = start_server()
    server.rpc("StreamService/Checkout", stream="s/x")
    reader = [BIN / "headwater", "--server", server.address, "draw", "s/x", "-n", str(10**12)]
    with subprocess.Popen([*reader, "--format", "raw"], stdout=subprocess.PIPE) as draw:
        draw.stdout.read(1 << 20)
        draw.send_signal(signal.SIGSTOP)
        time.sleep(0.5)  # The socket fills, which starts gRPC's poller with its wait of 10 s.
        draw.kill()
    server.process.send_signal(signal.SIGTERM)
    assert server.process.wait(7) == 0


@pytest.mark.parametrize(
    ("flags", "named"),
    [(["--max-calls", 16], "--max-calls"), (["--reply-memory", 16], "--reply-memory")],
)
def test_a_greedy_stalled_reader_is_bounded_and_starves_nobody(start_server, flags, named):
    server = start_server(*flags)
    server.rpc("StreamService/Checkout", stream="s/x")
    with own_channel(server) as greedy:
        stalled = [call(greedy, "StreamService/DrawStream", ENDLESS) for _ in range(250)]

        def greed_is_refused():
            try:
                call(greedy, "StreamService/Draw", {"stream": "s/x", "count": 1})
            except grpc.RpcError as error:
                assert error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
                return named in error.details()

        wait_until(greed_is_refused)
        raw = server.run("draw", "s/x", "-n", 10**6, "--format", "raw", text=False).stdout
        assert len(raw) == 8 * 10**6
        for replies in stalled:
            replies.cancel()


def test_the_client_waits_out_a_busy_server(start_server):
    server = start_server("--max-calls", 2)
    server.rpc("StreamService/Checkout", stream="s/x")
    with own_channel(server) as one, own_channel(server) as other:
        stalled = [call(each, "StreamService/DrawStream", ENDLESS) for each in (one, other)]
        wait_until(lambda: calls_in_flight(server) == 2)
        command = [BIN / "headwater", "--server", server.address, "draw", "s/x", "-n", "3"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as reader:
            wait_until(lambda: "RESOURCE_EXHAUSTED" in server.page("/metrics"))
            for replies in stalled:
                replies.cancel()
            assert reader.communicate(timeout=60)[0] == server.run(*command[3:]).stdout


@pytest.mark.unsanitized
def test_a_thousand_readers_at_once_get_their_values_in_bounded_memory(start_server):
    server = start_server()
    server.rpc("StreamService/Checkout", stream="s/x")
    size, each = 20_000, 50
    whole = server.run("draw", "s/x", "-n", 1000 * size, "--format", "raw", text=False).stdout
    with ExitStack() as stack:
        channels = [stack.enter_context(own_channel(server)) for _ in range(1000 // each)]
        requests = [{"stream": "s/x", "position": i * size, "count": size} for i in range(1000)]
        readers = [
            call(channels[i // each], "StreamService/DrawStream", request)
            for i, request in enumerate(requests)
        ]
        assert b"".join(reply.data for replies in readers for reply in replies) == whole
    assert server.peak_megabytes() < 1024


@pytest.mark.parametrize("ledger_survives", [True, False])
def test_a_reader_has_no_gap_or_repeat_across_a_restart(start_server, ledger_survives):
    server = start_server()
    draw = ["draw", "s/x", "-n", "2e7", "--dist", "normal", "--format", "raw"]
    expected = hashlib.sha256(server.run(*draw, text=False).stdout).digest()
    command = [BIN / "headwater", "--server", server.address, *draw]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as reader:
        received = hashlib.sha256()
        for restart in range(2):
            received.update(reader.stdout.read(3_000_000 + 40_000_000 * restart))
            server.kill()
            if not ledger_survives:
                server.store = str(server.folder / f"fresh{restart}.db")
            server.start()
        received.update(reader.stdout.read())
    assert (reader.returncode, received.digest()) == (0, expected)


def test_a_reader_refuses_a_server_with_another_definition(start_server):
    server, other = start_server(), start_server()
    server.run("seed", "create", "s", "--seed", 1)
    other.run("seed", "create", "s", "--seed", 2)
    other.run("checkout", "s/x")
    other.stop()
    command = [BIN / "headwater", "--server", server.address, "draw", "s/x", "-n", "1e8"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*command, "--format", "raw"], **pipes) as reader:
        reader.stdout.read(1000)
        server.kill()
        server.store = other.store
        server.start()
        _, errors = reader.communicate(timeout=60)
    assert (reader.returncode, b"fingerprint" in errors) == (1, True)


def test_connections_are_renewed_without_harm_to_a_draw(start_server):
    server = start_server("--max-connection-age", 1)
    draw = ["draw", "s/x", "-n", "5e6", "--format", "raw"]
    expected = server.run(*draw, text=False).stdout
    with own_channel(server) as channel:
        stalled = call(channel, "StreamService/DrawStream", ENDLESS)
        command = [BIN / "headwater", "--server", server.address, *draw]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as reader:
            front = reader.stdout.read(8)
            time.sleep(0.2)
            wait_until(lambda: calls_in_flight(server) == 0, 60)
            assert front + reader.stdout.read() == expected
        stalled.cancel()
