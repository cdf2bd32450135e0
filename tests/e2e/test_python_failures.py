"""The Python client when servers die, and behind TLS and tokens. See also test_scenarios.py."""

import os
import pickle
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import headwater as hw
import pytest
from harness import ROOT, python
from numpy.testing import assert_array_equal
from scripted_server import Script

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
COUNT = 600_000  # Five replies.


@pytest.fixture(scope="module")
def expected(server):
    return hw.connect(server.address).checkout("fail/x").draw("normal", COUNT + 3, substream=0)[3:]


def draw(stream):
    return stream.draw("normal", COUNT, substream=0, first_variate=3)


def test_a_failed_stream_warns_in_a_category_of_its_own(server, expected):
    flag = {"change": {"health": "HEALTH_STATUS_FAILED", "warnings": ["it has failed"] * 2}}
    with closing(Script(server, [flag], ["DrawStream"])) as script:
        stream = hw.connect(script.address).checkout("fail/x")
        with pytest.warns(hw.HealthWarning, match="it has failed") as caught:
            assert_array_equal(draw(stream), expected)
    assert len(caught) == 1


def test_a_forked_child_gets_the_reason_of_a_refusal(start_server):
    program = """if True:
        import os, headwater
        client = headwater.connect()
        client.checkout("a/x")
        if os.fork() == 0:
            try:
                client.checkout("a/y")
            except headwater.ResourceExhaustedError as error:
                print(error.reason, flush=True)
            os._exit(0)
        os.wait()
    """
    full = start_server("--max-streams", 1)
    assert python("-c", program, HEADWATER_SERVER=full.address).stdout == "ledger_full\n"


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
