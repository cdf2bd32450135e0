"""The monitor, through a real server with its default settings."""

import json
import os
import re
import subprocess

import grpc
import pytest
from harness import BIN, headwater, wait_until
from health_soak import STATUSES, STRONG_ENGINES, soak


def health_of(server, stream):
    return server.rpc("MonitorService/GetHealth", stream=stream).health


def wait_until_failed(server, stream):
    wait_until(lambda: STATUSES[health_of(server, stream).status] == "failed", 30)
    return health_of(server, stream)


def draw(server, stream, count, *options, **settings):
    return server.run(
        "draw", stream, "-n", count, "--format", "raw", *options, text=False, **settings
    )


def assert_reproduced(evidence, folder=None):
    """Runs the evidence's command as printed, and finds the same figures in its output."""
    environment = {
        **os.environ,
        "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
        "HEADWATER_SERVER": "not an address",  # So that asking any server is an error.
    }
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", evidence.command + " --json"],
        env=environment,
        cwd=folder,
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
    ("engine", "law", "options"),
    [
        ("randu", "exponential", []),
        ("minstd", "uniform", ["--like", "reference", "--seed", 7]),
        ("fibonacci", "normal", ["--spacing", "none", "--seed=-3"]),
        ("wichmann_hill", "uniform", ["--state", "1,2,3"]),
    ],
)
def test_a_weak_engine_fails_with_evidence_that_reproduces(server, engine, law, options):
    stream = f"{engine}/0"
    server.run("seed", "create", engine, "--engine", engine, *options)
    draw(server, stream, 2048, "--dist", law)
    assert_reproduced(wait_until_failed(server, stream).evidence[0])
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
        assert_reproduced(evidence)


def test_a_long_window_reproduces_in_little_memory(start_server):
    server = start_server("--monitor-cpu", 1)
    draw(server, "long/0", 2**20)
    wait_until(lambda: health_of(server, "long/0").largest_window == 2**22, 30)
    assert_reproduced(max(health_of(server, "long/0").history, key=lambda found: found.count))


def test_two_streams_fail_as_a_pair(server):
    spacing = 1152921324218225919  # About half of the period, which turns u into 1 - u.
    server.run("seed", "create", "halves", "--engine", "ecuyer1988", "--spacing", spacing)
    for stream in ("halves/0", "halves/1"):
        draw(server, stream, 2048)
    for stream, other in (("halves/0", "halves/1"), ("halves/1", "halves/0")):

        def of_pair(stream=stream):
            return [found for found in health_of(server, stream).evidence if found.other_stream]

        evidence = wait_until(of_pair, 30)[0]
        assert evidence.other_stream == other
        assert_reproduced(evidence)
        assert f"against {other}, substream 0" in server.run("health", stream).stdout


def test_a_seed_too_long_to_spell_out_is_read_from_its_export(server, tmp_path):
    state = ",".join(str(2654435761 * word % 2**32) for word in range(1, 625))
    server.run("seed", "create", "wordy", "--engine", "mt19937", "--state", state)
    draw(server, "wordy/0", 2048, "--position", 2**20)
    evidence = wait_until(lambda: health_of(server, "wordy/0").history)[0]
    assert "--from=wordy.json" in evidence.command
    (tmp_path / "wordy.json").write_text(server.run("export", "wordy").stdout)
    assert_reproduced(evidence, tmp_path)


def test_commands_work_for_a_seed_id_that_starts_with_a_dash(server, start_server):
    server.run("seed", "create", "--id=-old", "--engine", "randu", "--on-failure", "block")
    draw(server, "--stream=-old/0", 2048)
    wait_until(lambda: health_of(server, "-old/0").blocked)
    health = health_of(server, "-old/0")
    assert_reproduced(health.evidence[0])
    for hint in (draw(server, "--stream=-old/0", 1, check=False).stderr.decode(), health.next_step):
        (command,) = re.findall("`headwater (health .*?)`", hint)
        assert "-old/0" in server.run(*command.split()).stdout
    assert not health_of(server, "-old/0").blocked
    assert "-old/0" in server.run("health", "--", "-old").stdout
    (export,) = re.findall("<pre>headwater (export .*?) &gt;", server.page("/seed?id=-old"))
    exported = server.run(*export.split()).stdout

    assert "retest --stream=-old/0 " in exported
    upgraded = start_server()
    upgraded.run("import", "-", input=exported.replace("--stream=", ""))  # As it was once stored.
    assert wait_until(lambda: health_of(upgraded, "-old/0").evidence)[0] == health.evidence[0]


def test_health_says_what_is_known_why_and_what_to_do(server, start_server):
    server.run("seed", "create", "told", "--engine", "randu", "--on-failure", "block")
    draw(server, "told/0", 600)
    early = json.loads(server.run("health", "told/0", "--json").stdout)
    assert (early["status"], early["engine_grade"]) == ("healthy", "weak")
    assert "graded weak" in early["reason"]
    assert early["coverage"].startswith("Only the cheap tests have run")

    draw(server, "told/0", 2048, check=False)
    wait_until(lambda: health_of(server, "told/0").largest_window, 30)
    text = " ".join(server.run("health", "told/0").stdout.split())
    assert re.search("why Its values .* what to do .*--lift-block.* known The largest window", text)

    unwatched = start_server("--no-monitor")
    draw(unwatched, "off/0", 5000)
    assert "--no-monitor" in unwatched.run("health", "off/0").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-n", "2^31"], "count (-n)"),
        (["-n", 4], "too small"),
        (["-n", 4096, "--engine", "randu", "--position", 17425270], "count (-n)"),
        (["-n", 4096, "--engine", "sobol(dimension=2)"], "quasi-random"),
        (["-n", 4096, "--only", "gaps"], "did you mean 'gap'"),
        (["-n", 4096, "--against", "b/1"], "must be of seed 'a'"),
        (["-n", 4096, "--against", "a/0"], "must be another"),
        (["-n", 4096, "--from", "a.json", "--seed", 1], "cannot go with"),
    ],
)
def test_retest_refuses(options, message):
    done = headwater("retest", "a/0", *options, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr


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
    assert_reproduced(after.evidence[0])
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
    listed = headwater("list", "engines").stdout
    assert sorted(STRONG_ENGINES) == sorted(re.findall(r"^(\w+) +strong ", listed, re.MULTILINE))
    counts = soak(start_server(), streams=20, values=20_000_000)
    assert counts["pair_tests"] > 0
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
    assert (STATUSES[health.status], health.suspicions_raised) == ("healthy", 0)
