"""The audit, and the health of draws with columns or keys, by the contract alone."""

import re

import grpc
import numpy as np
import pytest
from harness import call, wait_until
from health_soak import STATUSES


def health_of(server, stream):
    return server.rpc("MonitorService/GetHealth", stream=stream).health


def named(server, stream):
    descriptor = server.rpc("StreamService/Checkout", stream=stream).stream
    return {"stream": stream, "fingerprint": descriptor.fingerprint}


def audit(server, *streams, **fields):
    return server.rpc("MonitorService/Audit", streams=streams, **fields)


def metric(server, name):
    return float(re.search(rf"^{name} (\S+)", server.page("/metrics"), re.MULTILINE)[1])


def draw_rows(server, stream, spec, count, position=0, keys=None, **columns):
    return server.rpc(
        "StreamService/Draw",
        stream=stream,
        distribution={"spec": spec},
        count=count,
        position=position,
        columns=[{"parameter": name, "data": rows.tobytes()} for name, rows in columns.items()],
        key=[] if keys is None else [{"int64s": keys.tobytes()}],
    )


def test_a_report_blocks_a_weak_stream_with_the_words_of_a_served_draw(server):
    server.run("seed", "create", "reported", "--engine", "randu", "--on-failure", "block")
    stream = named(server, "reported/0")
    used = {"positions": 8192, "values": 8192, "law": {"spec": "normal"}}
    audit(server, {**stream, "ranges": [used]})
    words = wait_until(lambda: audit(server, stream).streams[0].refusal)
    with pytest.raises(grpc.RpcError) as raised:
        server.rpc("StreamService/Draw", stream="reported/0", count=1)
    assert raised.value.details() == words
    assert "workers computed and reported 8192" in server.run("health", "reported/0").stdout


def test_a_wrong_sample_is_logged_and_counted_against_the_worker(server):
    stream = named(server, "sampled/0")
    law = {"spec": "gamma(shape=2)"}
    data = server.rpc("StreamService/Draw", stream="sampled/0", distribution=law, count=4).data
    right = audit(server, {**stream, "samples": [{"law": law, "data": data}]})
    assert (right.checked_samples, right.fault) == (1, "")
    shifted = {"law": law, "data": data, "position": 1}
    wrong = audit(server, {**stream, "samples": [shifted]}, worker="node7:12\nforged")
    assert "this machine computed a wrong value" in wrong.fault
    assert "worker 'node7:12\\nforged'" in server.log()
    assert metric(server, "headwater_worker_faults_total") == 1
    assert metric(server, "headwater_machine_fault") == 0
    assert not health_of(server, "sampled/0").evidence


@pytest.mark.parametrize(
    ("field", "report"),
    [
        ("stream", {"stream": "no name"}),
        ("fingerprint", {"fingerprint": ""}),
        ("ranges", {"ranges": [{}] * 65}),
        ("samples", {"samples": [{}] * 65}),
        ("ranges.law.spec", {"ranges": [{"law": {"spec": " " * 32769}}]}),
        ("samples.data", {"samples": [{"data": bytes(257)}]}),
    ],
)
def test_a_report_beyond_the_limits_is_refused_by_its_field(server, field, report):
    with pytest.raises(grpc.RpcError) as raised:
        audit(server, {**named(server, "limits/0"), **report})
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert raised.value.details().startswith(f"{field}: ")


def test_a_stream_that_cannot_be_audited_spoils_no_other(server):
    known = {**named(server, "mixed/0"), "scattered_values": 5}
    reply = audit(server, {**known, "stream": "mixed/1"}, {**known, "fingerprint": "0"}, known)
    assert [bool(answer.not_audited) for answer in reply.streams] == [True, True, False]
    assert health_of(server, "mixed/0").audited_values == 5


def test_a_token_reports_only_within_its_prefix(start_server, tmp_path):
    (tmp_path / "tokens").write_text(f"{'a' * 16} admin\n{'r' * 16} read lab-\n")
    server = start_server("--tokens", tmp_path / "tokens")

    def as_holder(letter, method, **fields):
        token = [("authorization", f"Bearer {letter * 16}")]
        return call(server.channel, method, fields, metadata=token)

    reports = []
    for stream in ["lab-1/0", "other/0"]:
        made = as_holder("a", "StreamService/Checkout", stream=stream).stream
        reports.append({"stream": stream, "fingerprint": made.fingerprint, "scattered_values": 1})
    own, other = as_holder("r", "MonitorService/Audit", streams=reports).streams
    assert (own.not_audited, other.health) == ("", 0)
    assert as_holder("a", "MonitorService/GetHealth", stream="other/0").health.served_values == 0


def test_costly_reports_take_only_their_share(start_server):
    server = start_server()
    stream = named(server, "costly/0")
    laws = [{"spec": f"beta(a={1 + n / 4096},b=0.01)"} for n in range(64 * 64)]
    reports = [
        {
            **stream,
            "ranges": [{"positions": 2**62, "values": 2**62, "law": law} for law in laws[n::64]],
            # The wrong type is refused only once the law has been made.
            "samples": [{"law": {**law, "dtype": 3}, "data": bytes(8)} for law in laws[n::64]],
        }
        for n in range(64)
    ]
    for _ in range(20):
        assert not audit(server, *reports).fault
    server.run("seed", "create", "weak", "--engine", "randu")
    server.run("draw", "weak/0", "-n", 8192)
    wait_until(lambda: STATUSES[health_of(server, "weak/0").status] == "failed")
    health = health_of(server, "costly/0")
    assert STATUSES[health.status] != "failed"
    assert health.screened_values < 2**32 < health.served_values
    assert server.peak_megabytes() < 300


def test_a_weak_engine_fails_through_columns_alone(server):
    server.run("seed", "create", "columns", "--engine", "randu")
    named(server, "columns/0")
    draw_rows(server, "columns/0", "normal", 8192, mean=np.arange(8192.0))
    wait_until(lambda: STATUSES[health_of(server, "columns/0").status] == "failed")


ROWS = 1024
RAMP = np.linspace(0, 9, ROWS)


@pytest.mark.parametrize("keyed", [False, True])
@pytest.mark.parametrize(
    ("spec", "columns"),
    [
        ("poisson(mean=1)", {"mean": np.floor(RAMP)}),
        ("normal", {"mean": RAMP, "sd": np.floor(RAMP)}),
        ("next_arrival(edges=[0,5,10],rates=[0.2,0.1])", {"after": RAMP}),
    ],
)
def test_sound_rows_raise_no_alarm(start_server, spec, columns, keyed):
    server = start_server("--monitor-cpu", 1)
    named(server, "rows/0")
    starts = iter(range(0, 10**9, ROWS))

    def draw_on():
        first = next(starts)
        place = {"keys": np.arange(first, first + ROWS)} if keyed else {"position": first}
        draw_rows(server, "rows/0", spec, ROWS, **place, **columns)
        history = health_of(server, "rows/0").history
        return [result for result in history if result.variant.endswith("of sampled rows")]

    assert min(result.p_value for result in wait_until(draw_on, 30)) > 1e-6
    health = health_of(server, "rows/0")
    assert (STATUSES[health.status], health.confirmations) == ("healthy", 0)
    assert 4096 <= health.screened_values <= health.served_values
    assert 0 < health.deep_tested_values <= health.served_values
    page = server.page("/stream?name=rows/0")
    assert "screened by a sample" in page
    assert not re.search(r"\bnan\b|e\+?300", page)


def test_an_ordinary_law_with_infinite_values_raises_no_alarm(server):
    law = "next_arrival(edges=[0,1],rates=[0.5])"
    server.run("draw", "never/0", "-n", 8192, "--dist", law)

    def results():
        history = health_of(server, "never/0").history
        return [result.p_value for result in history if result.distribution != "uniform"]

    assert min(wait_until(results)) > 1e-6
    assert not health_of(server, "never/0").confirmations
    assert "that are infinite" in server.page("/stream?name=never/0")
