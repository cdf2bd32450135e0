"""The Python client when servers die, stall, refuse or lie, and behind TLS and tokens."""

import os
import pickle
import shutil
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import headwater as hw
import numpy as np
import pytest
from google.protobuf import message_factory
from harness import ROOT, descriptors
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
COUNT = 600_000  # Five replies.


class Meddler(grpc.GenericRpcHandler):
    """Stands before a real server, and passes each DrawStream's replies through `meddle`."""

    def __init__(self, backend, meddle):
        self.backend, self.meddle = backend, meddle
        self.draws = 0
        self.server = grpc.server(ThreadPoolExecutor(4), [self])
        self.address = f"127.0.0.1:{self.server.add_insecure_port('127.0.0.1:0')}"
        self.server.start()

    def service(self, call):
        def forward(request, context):
            replies = self.backend.channel.unary_stream(call.method)(request, timeout=30)
            is_draw = call.method.endswith("DrawStream")
            self.draws += is_draw
            return self.meddle(replies, context) if is_draw else replies

        return grpc.unary_stream_rpc_method_handler(forward)


@pytest.fixture
def meddlers():
    yield (started := [])
    for each in started:
        each.server.stop(0)


@pytest.fixture
def meddled(server, meddlers):
    """A stream of the shared server, behind as many meddlers as there are replicas."""

    def start(meddle, replicas=1, **options):
        meddlers.extend(Meddler(server, meddle) for _ in range(replicas))
        return hw.connect([each.address for each in meddlers], **options).checkout("fail/x")

    return start


@pytest.fixture(scope="module")
def expected(server):
    return hw.connect(server.address).checkout("fail/x").draw("normal", COUNT + 3, substream=0)[3:]


def draw(stream):
    return stream.draw("normal", COUNT, substream=0, first_variate=3)


def changed(encoded, **fields):
    kind = descriptors().FindMessageTypeByName("headwater.v1.DrawResponse")
    response = message_factory.GetMessageClass(kind)
    return encoded + response(**fields).SerializeToString()  # The later value of a field wins.


def test_a_draw_moves_to_the_other_replica_with_no_gap_and_no_repeat(meddled, meddlers, expected):
    def break_after_one_reply(replies, context):
        yield next(replies)
        context.abort(grpc.StatusCode.UNAVAILABLE, "going down")

    assert_array_equal(draw(meddled(break_after_one_reply, replicas=2)), expected)
    assert min(each.draws for each in meddlers) >= 2


def test_columns_and_keys_are_resumed_at_their_row(server, meddled):
    def break_after_one_reply(replies, context):
        yield next(replies)
        context.abort(grpc.StatusCode.UNAVAILABLE, "going down")

    def paths(stream):
        law, each = "brownian(steps=100)", {"start": np.arange(6000).reshape(2000, 3)}
        keyed = stream.at(np.arange(2000), substream=0)
        return stream.draw(law, substream=0, first_variate=3, each=each), keyed.draw(law, each=each)

    direct = hw.connect(server.address).checkout("fail/x")
    assert_array_equal(paths(meddled(break_after_one_reply)), paths(direct))


def test_a_stalled_call_is_taken_up_again(meddled, expected):
    calls = []

    def stall_once(replies, context):
        calls.append(ended := threading.Event())
        context.add_callback(ended.set)
        if len(calls) == 1:
            yield next(replies)
            ended.wait(20)
        else:
            yield from replies

    assert_array_equal(draw(meddled(stall_once, reply_timeout=1)), expected)
    assert len(calls) >= 2


def test_it_backs_off_from_a_busy_server_and_in_the_end_gives_up(meddled):
    calls = []

    def busy(replies, context):
        calls.append(time.monotonic())
        replies.cancel()
        context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, "server: too many calls")

    with pytest.raises(hw.ResourceExhaustedError, match="too many calls"):
        draw(meddled(busy, retry_timeout=1))
    assert 2 <= len(calls) <= 9  # Pauses of at least 10, 20, 40 ms and so on.


@pytest.mark.parametrize(
    "lie",
    [
        lambda replies: replies[1:],
        lambda replies: replies[:1] + replies,
        lambda replies: replies[:-1],
        lambda replies: [changed(replies[0], count=5), *replies[1:]],
    ],
    ids=["gap", "repeat", "short", "wrong count"],
)
def test_replies_that_do_not_fit_are_an_error(meddled, lie):
    with pytest.raises(hw.InternalError):
        draw(meddled(lambda replies, _: iter(lie(list(replies)))))


def test_a_failed_stream_warns_in_a_category_of_its_own(meddled, expected):
    def flag(replies, _):
        return (changed(each, health=4, warnings=["it has failed"]) for each in replies)

    with pytest.warns(hw.HealthWarning, match="it has failed") as caught:
        assert_array_equal(draw(meddled(flag)), expected)
    assert len(caught) == 1


def test_a_reader_outlives_kill_and_restart(start_server, expected):
    mortal = start_server()
    rng = hw.connect(mortal.address).checkout("fail/x").reader(0, 3)
    assert_array_equal(rng.normal(size=100), expected[:100])
    mortal.kill()
    with ThreadPoolExecutor(1) as pool:
        rest = pool.submit(rng.normal, size=COUNT - 100)
        mortal.start()
        assert_array_equal(rest.result(), expected[100:])


def test_closing_a_client_does_not_spoil_another_threads_draws(server, expected):
    client = hw.connect(server.address)
    stream = client.checkout("fail/x")
    with ThreadPoolExecutor(1) as pool:
        draws = [pool.submit(draw, stream) for _ in range(5)]
        for _ in range(10):
            time.sleep(0.005)
            client.close()
        for each in draws:
            assert_array_equal(each.result(), expected)


def test_either_of_two_real_servers_may_die(start_server, expected):
    pair = start_server(), start_server()
    # Only one of their ledgers sees this checkout.
    stream = hw.connect(",".join(each.address for each in pair), retry_timeout=5).checkout("fail/x")
    for each in pair:
        each.kill()
        assert_array_equal(draw(stream), expected)
        each.start()


def test_a_cursor_follows_its_ledger_and_no_other(start_server, monkeypatch, tmp_path):
    first, empty, moved = start_server(), start_server(), start_server()
    monkeypatch.setenv("HEADWATER_SERVER", first.address)
    cursor = hw.connect().checkout("fail/x").cursor(0)
    cursor.advance(10)
    handle = pickle.dumps(cursor)

    monkeypatch.setenv("HEADWATER_SERVER", empty.address)
    hw.connect().checkout("fail/x")
    astray = pickle.loads(handle)
    for call in (
        astray.tell,
        astray.reset,
        lambda: astray.advance(1),
        lambda: astray.draw("normal"),
        lambda: astray.draw("normal", 5),
    ):
        with pytest.raises(hw.FailedPreconditionError, match="another ledger"):
            call()

    export = tmp_path / "fail.json"
    export.write_text(first.run("export", "fail").stdout)
    moved.run("import", export)
    monkeypatch.setenv("HEADWATER_SERVER", moved.address)
    assert pickle.loads(handle).draw("normal", 5).position == 10


def test_a_server_with_another_definition_is_refused(server, start_server, monkeypatch):
    other = start_server()
    hw.connect(other.address).create_seed("fail", value=1)
    monkeypatch.setenv("HEADWATER_SERVER", server.address)
    handle = pickle.dumps(hw.connect().checkout("fail/x"))
    monkeypatch.setenv("HEADWATER_SERVER", other.address)
    with pytest.raises(hw.FailedPreconditionError, match="fingerprint"):
        draw(pickle.loads(handle))


@pytest.mark.timeout(15)  # Less than reply_timeout, which must not be what ends the wait.
@pytest.mark.parametrize("listens", [False, True], ids=["refused", "silent"])
def test_with_no_server_the_error_names_the_address(listens):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(hw.UnavailableError, match=address) as raised:
            hw.connect(address, connect_timeout=0.3).checkout("a/b")
    assert "headwater-server" in str(raised.value)
    assert "connect_local" in str(raised.value)


def test_loopback_is_not_sent_through_a_proxy(server, monkeypatch):
    with socket.socket() as proxy:
        proxy.bind(("127.0.0.1", 0))
        monkeypatch.setenv("grpc_proxy", f"http://127.0.0.1:{proxy.getsockname()[1]}")
        for name in "no_proxy", "no_grpc_proxy":
            monkeypatch.delenv(name, raising=False)
        by_name = server.address.replace("127.0.0.1", "localhost")
        assert hw.connect(by_name).checkout("fail/x").name == "fail/x"


@pytest.mark.parametrize(
    "options",
    [
        {"server": "localhost"},
        {"server": "http://localhost:1"},
        {"server": "localhost:1,"},
        {"tls_cert": "only.pem"},
        {"reply_timeout": 0},
        {"compute": "here"},
        {"token": "two words"},
        {"token_file": "/no/such/file"},
        {"tls_ca": "/no/such/file"},
    ],
)
def test_a_bad_option_is_named(server, options):
    with pytest.raises(hw.InvalidArgumentError, match=f"^{next(iter(options))}") as raised:
        hw.connect(**{"server": server.address} | options).checkout("a/b")
    assert "two words" not in str(raised.value)


def test_tls_and_tokens_with_the_secrets_of_the_deployment(start_server, tmp_path):
    subprocess.run([shutil.copy(ROOT / "deploy/make-secrets", tmp_path)], check=True)
    secrets = tmp_path / "secrets"
    closed = start_server(
        *("--tls-cert", secrets / "tls.crt", "--tls-key", secrets / "tls.key"),
        *("--tokens", secrets / "tokens"),
    )

    def connect(**options):
        return hw.connect(closed.address, tls_ca=secrets / "ca.crt", **options)

    with pytest.raises(hw.UnauthenticatedError):
        connect().checkout("a/b")
    with pytest.raises(hw.PermissionDeniedError):
        connect(token_file=secrets / "read.token").create_seed("a")

    token = (secrets / "write.token").read_text().strip()
    stream = connect(token=token).checkout("a/b")
    handle, first = pickle.dumps(stream), stream.reader(0).random()
    assert token.encode() not in handle
    assert pickle.loads(handle).reader(0).random() == first

    def elsewhere(**variables):
        program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).reader(0).random())"
        command = [sys.executable, "-c", program]
        return subprocess.run(
            command, input=handle, capture_output=True, env=os.environ | variables
        )

    assert b"headwater.UnauthenticatedError" in elsewhere().stderr
    assert float(elsewhere(HEADWATER_TOKEN=token).stdout) == first
