"""The monitor, through a real server with its default settings."""

import json
import os
import subprocess

import grpc
import pytest
from harness import BIN, wait_until
from health_soak import STATUSES, soak


def health_of(server, stream):
    return server.rpc("MonitorService/GetHealth", stream=stream).health


def wait_until_failed(server, stream):
    wait_until(lambda: STATUSES[health_of(server, stream).status] == "failed", 30)
    return health_of(server, stream)


def draw(server, stream, count, *options, **settings):
    return server.run(
        "draw", stream, "-n", count, "--format", "raw", *options, text=False, **settings
    )


def assert_reproduced(server, evidence):
    """Runs the evidence's command as printed, and finds the same figures in its output."""
    environment = {
        **os.environ,
        "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
        "HEADWATER_SERVER": server.address,
    }
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", evidence.command + " --json"],
        env=environment,
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["tests"]
    (result,) = (found for found in results if found["variant"] == evidence.variant)
    assert result["statistic"] == evidence.statistic, evidence.command
    if evidence.test != "stratification":
        assert (result["p_value"], result["p_bound"]) == (evidence.p_value, evidence.p_bound)


def refusal(server, method, **fields):
    with pytest.raises(grpc.RpcError) as raised:
        server.rpc(f"MonitorService/{method}", **fields)
    return raised.value.code().name, raised.value.details()


@pytest.mark.parametrize(
    ("engine", "log_size", "law"),
    [
        ("randu", 13, "exponential"),
        ("minstd", 17, "uniform"),
        ("fibonacci", 21, "normal"),
        ("wichmann_hill", 22, "uniform"),
    ],
)
def test_a_weak_engine_fails_with_evidence_that_reproduces(server, engine, log_size, law):
    stream = f"{engine}/0"
    server.run("seed", "create", engine, "--engine", engine)
    draw(server, stream, 2**log_size, "--dist", law)
    assert_reproduced(server, wait_until_failed(server, stream).evidence[0])
    assert f"stream {stream} has failed" in server.log()
    reply = server.rpc("StreamService/Draw", stream=stream, count=5)
    assert (STATUSES[reply.health], reply.count) == ("failed", 5)
    assert reply.data == draw(server, stream, 5, "--local").stdout, "output is never changed"


@pytest.mark.parametrize(
    ("engine", "options"),
    [
        ("mrg32k3a", ["--dist", "gamma(shape=2.5)", "--antithetic", "--dtype", "float32"]),
        ("philox4x32", ["--dist", "poisson(mean=4)", "--position", 77, "--substream", 5]),
        ("philox4x32", ["--dist", "brownian(steps=3)"]),
        ("halton(dimension=3)", []),
    ],
)
def test_history_reproduces_too(start_server, engine, options):
    server = start_server()
    server.run("seed", "create", "sound", "--engine", engine)
    draw(server, "sound/0", 5000, *options)
    laws = 2 if options else 1  # The engine's uniforms, and the law that was drawn.
    wait_until(lambda: len({e.distribution for e in health_of(server, "sound/0").history}) == laws)
    health = health_of(server, "sound/0")
    assert STATUSES[health.status] == "healthy"
    for evidence in (health.history[0], health.history[-1]):
        assert_reproduced(server, evidence)


def test_a_block_survives_a_crash_until_it_is_lifted(start_server):
    server = start_server()
    server.run("seed", "create", "old", "--engine", "randu", "--on-failure", "block")
    draw(server, "old/0", 2**13)
    before = wait_until_failed(server, "old/0")
    server.kill()
    server.start()
    after = health_of(server, "old/0")
    assert after.blocked
    assert after.evidence == before.evidence
    assert b"is blocked" in draw(server, "old/0", 1, check=False).stderr
    assert_reproduced(server, after.evidence[0])
    draw(server, "old/1", 1)

    server.run("health", "old/0", "--lift-block")
    server.kill()
    server.start()
    assert STATUSES[server.rpc("StreamService/Draw", stream="old/0", count=1).health] == "failed"
    assert refusal(server, "LiftBlock", stream="old/1")[0] == "FAILED_PRECONDITION"


def test_health_is_listed_in_pages(server):
    names = [f"paged/{name}" for name in "abcde"]
    for name in [*names, "paged2/a"]:
        server.rpc("StreamService/Checkout", stream=name)
    listed, token = [], ""
    for _ in range(3):
        page = server.rpc(
            "MonitorService/ListHealth", seed_id="paged", page_size=2, page_token=token
        )
        listed += [(health.stream, STATUSES[health.status]) for health in page.streams]
        token = page.next_page_token
    assert (listed, token) == ([(name, "untested") for name in names], "")

    assert refusal(server, "ListHealth", seed_id="page")[0] == "NOT_FOUND"
    assert refusal(server, "GetHealth", stream="paged/f")[0] == "NOT_FOUND"
    assert refusal(server, "GetHealth", stream="paged")[0] == "INVALID_ARGUMENT"
    assert refusal(server, "ListHealth", page_size=1001)[1].startswith("page_size: must be from 0")
    assert refusal(server, "ListHealth", page_token="?")[1].startswith("page_token:")


def test_sound_streams_with_rereads_are_not_failed(start_server):
    counts = soak(start_server(), streams=20, values=20_000_000)
    assert counts["failed"] == 0
    assert counts["untested"] == 0
    assert counts["served_values"] == 22_000_000
    assert counts["screened_values"] == 20_000_000
    assert counts["deep_tested_values"] > 0


def test_a_state_that_spoils_only_the_start_is_warned_of_and_failed(server):
    state = ",".join(["2147483648"] + ["0"] * 623)
    created = server.run("seed", "create", "sparse", "--engine", "mt19937", "--state", state)
    assert "mostly zeros" in created.stderr
    draw(server, "sparse/0", 5000)
    assert wait_until_failed(server, "sparse/0").evidence[0].position == 0


def test_the_rounding_of_a_large_odd_modulus_is_no_fault(server):
    terms = "1312345678901237123,2598765432109871457,771234509876543991"
    engine = f"mrg(a=[{terms}],m=3458764513820540933)"
    server.run("seed", "create", "wide", "--engine", engine, "--spacing", "none")
    draw(server, "wide/0", 5000)
    wait_until(lambda: health_of(server, "wide/0").deep_tested_values, 30)
    health = health_of(server, "wide/0")
    assert (STATUSES[health.status], health.confirmations) == ("healthy", 0)
