"""Python workers that compute their own values, and what the server makes of their reports."""

import time
import warnings

import headwater as hw
import numpy as np
import pytest
from harness import python, wait_until
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore:created the seed", "ignore:.*weak engine")


def calls(server, method):
    lines = [line for line in server.page("/metrics").splitlines() if f'"{method}"' in line]
    return sum(float(line.split()[-1]) for line in lines if "_total{" in line)


def until_it_raises(kind, draw):
    with pytest.raises(kind) as raised:
        wait_until(lambda: draw() is None, 30)
    return str(raised.value)


@pytest.mark.parametrize(
    ("by", "compute"), [("reader", "local"), ("bits", "local"), ("bits", "server")]
)
def test_randu_is_blocked_though_no_value_is_served(start_server, by, compute):
    server = start_server()
    with hw.connect(server.address, compute=compute) as client:
        client.create_seed("bad", engine="randu", on_failure="block")
        stream = client.checkout("bad/0")
        rng = stream.reader(0) if by == "reader" else np.random.Generator(stream.bit_generator(0))
        refusal = until_it_raises(hw.FailedPreconditionError, lambda: rng.random(20_000))
        assert calls(server, "Draw") == calls(server, "DrawStream") == 0 < calls(server, "Audit")
        with pytest.raises(hw.FailedPreconditionError) as served:
            hw.connect(server.address).checkout("bad/0").reader(0).random()
        assert refusal == str(served.value)
        with pytest.raises(hw.FailedPreconditionError) as local:
            stream.reader(0).random()
        assert local.value.reason == served.value.reason == "stream_blocked"


def test_a_failed_stream_that_is_not_blocked_warns(server):
    client = hw.connect(server.address, compute="local")
    client.create_seed("flagged", engine="randu")
    rng = client.checkout("flagged/0").reader(0)
    rng.random(), rng.random()
    with warnings.catch_warnings():
        warnings.simplefilter("error", hw.HealthWarning)
        until_it_raises(hw.HealthWarning, lambda: rng.random(20_000))
        with pytest.raises(hw.HealthWarning):
            rng.random()


@pytest.mark.parametrize("mean", [0, np.arange(50.0)], ids=["single", "rows"])
def test_a_worker_with_a_wrong_value_is_stopped_and_its_stream_is_not_blamed(
    start_server, monkeypatch, mean
):
    honest = hw._connection.Session.try_each_address

    def with_a_flipped_bit(session, name, request, timeout):
        report = hw._contract.method(name).request.FromString(request)
        for stream in report.streams:
            # Clients of earlier tests may still be reporting.
            for sample in stream.samples if stream.stream.startswith("planted/") else ():
                sample.data = bytes([sample.data[0] ^ 1]) + sample.data[1:]
        return honest(session, name, report.SerializeToString(), timeout)

    monkeypatch.setattr(hw._connection.Session, "try_each_address", with_a_flipped_bit)
    server = start_server()
    client = hw.connect(server.address, compute="local")
    rng = client.checkout("planted/x").reader(0)
    until_it_raises(hw.InternalError, lambda: rng.normal(mean))
    with pytest.raises(hw.InternalError):
        client.checkout("planted/other").draw("uniform", 3, substream=0)
    served = hw.connect(server.address).checkout("planted/x")
    assert served.health().status in ("untested", "healthy")
    assert served.draw("normal", 3, substream=0).shape == (3,)
    with pytest.warns(hw.HeadwaterWarning):
        client.close()
    hw._audit._drawers.pop(client._connection.session.options)  # Or it would warn again at exit.


def test_every_kind_of_draw_is_counted_and_passes_in_a_few_calls(start_server):
    server = start_server()
    with hw.connect(server.address, compute="local") as client:
        stream = client.checkout("counted/x")
        rng, start = stream.reader(0), time.monotonic()
        rng.normal(np.arange(1000.0), 2)
        for k in range(20_000):
            rng.normal(k, 0.5), rng.poisson(k / 7), rng.integers(k + 1)
        rng.gamma(2.5, size=100_000)
        rng.poisson(np.arange(1000))
        stream.at(np.arange(1000), substream=0).normal()
    assert calls(server, "Audit") <= 3 + 4 * (time.monotonic() - start)
    assert stream.health().served_values == 163_000
    assert rng.random() == stream.reader(0, 162_000).random()  # No fault has come back.


def test_with_the_server_away_it_draws_on_and_warns_once(start_server):
    server = start_server()
    client = hw.connect(server.address, compute="local")
    stream = client.checkout("away/x")
    server.kill()
    rng, drawn = stream.reader(0), []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wait_until(lambda: drawn.append(rng.normal()) or caught)
        time.sleep(0.7)  # Two more reports fail.
        drawn.append(rng.normal())
        server.start()
        wait_until(lambda: stream.health().served_values == len(drawn))
        client.close()
    assert ["is away" in str(each.message) for each in caught] == [True]
    assert_array_equal(drawn, stream.draw("normal", len(drawn), substream=0))


def test_each_process_reports_its_own_values_before_it_ends(server, served_client):
    program = """
import multiprocessing, os, sys, headwater
stream = headwater.connect().checkout("ending/x")
stream.reader(0).random(1)
if (child := os.fork()) == 0:
    stream.reader(1).random(20)
    sys.exit()
worker = multiprocessing.get_context("fork").Process(target=lambda: stream.reader(2).random(300))
worker.start()
worker.join()
assert os.waitpid(child, 0)[1] == worker.exitcode == 0
stream.reader(3).random(4000)
"""
    before = calls(server, "Draw") + calls(server, "DrawStream")
    done = python("-c", program, HEADWATER_SERVER=server.address, HEADWATER_COMPUTE="local")
    assert "Traceback" not in done.stderr
    assert served_client.checkout("ending/x").health().served_values == 4321
    assert calls(server, "Draw") + calls(server, "DrawStream") == before
