"""The summary of what a run used, which the ledger keeps."""

import json

import headwater as hw
import numpy as np
import pytest
from harness import headwater, wait_until

pytestmark = pytest.mark.filterwarnings("ignore:created the seed", "ignore:.*weak engine")


def run_two_scenarios(stream):
    """Ten replications of each, on common random numbers, with another law in the second."""
    for replication in range(10):
        stream.draw("normal", 1000, substream=replication)
        stream.draw("exponential", 400, substream=replication)


def values_by_law(use):
    return {law.name if law.parameters_vary else law.spec: law.values for law in use.laws}


@pytest.mark.parametrize("flags", [(), ("--no-monitor",)])
def test_use_outlives_a_restart(start_server, tmp_path, flags):
    first = start_server(*flags, store=tmp_path / "ledger.db")
    with hw.connect(first.address) as client:
        run_two_scenarios(client.checkout("trial/x"))
    assert first.stop() == 0
    second = start_server(store=tmp_path / "ledger.db")
    with hw.connect(second.address) as client:
        use = client.checkout("trial/x").health().use
    assert values_by_law(use) == {"normal": 10000, "exponential": 4000}
    assert (use.substreams, use.substream_runs) == (10, (hw.SubstreamRun(first=0, last=9),))
    assert (use.positions, use.reread_positions) == (10000, 4000)

    shown = headwater("--server", second.address, "usage", "trial/x").stdout
    assert "4,000 of exponential" in shown and "10 (0 to 9)" in shown
    report = headwater("--server", second.address, "usage", "trial/x", "--json").stdout
    assert json.loads(report)["reread_positions"] == "4000"


def test_replicas_see_each_others_use_and_its_rereads(start_server, postgres):
    store = postgres.new_store()
    replicas = [start_server(store=store) for _ in range(2)]
    with hw.connect(replicas[0].address) as one, hw.connect(replicas[1].address) as other:
        one.checkout("trial/x").draw("uniform", 1000, substream=0)
        other.checkout("trial/x").draw("uniform", 1000, substream=0, position=750)
        for client in (one, other):
            stream = client.checkout("trial/x")
            wait_until(lambda stream=stream: stream.health().use.values == 2000)
            assert (stream.health().use.positions, stream.health().use.reread_positions) == (
                1750,
                250,
            )


def test_columns_and_keys_are_counted(served_client):
    stream = served_client.checkout("agents/births")
    stream.reader(5).poisson(np.linspace(1, 9, 3000))
    stream.at(np.arange(2000), substream=6).normal()
    use = stream.health().use
    assert values_by_law(use) == {"poisson": 3000, "normal": 2000}
    assert (use.scattered_values, use.positions, use.substreams) == (2000, 3000, 2)


def test_a_workers_own_draws_are_counted_by_law(server):
    with hw.connect(server.address, compute="local") as client:
        stream = client.checkout("local/x")
        stream.draw("normal", 1000, substream=0)
        stream.draw("exponential", 400, substream=0)
        wait_until(lambda: stream.health().use.audited_values == 1400)
        use = stream.health().use
    assert values_by_law(use) == {"normal": 1000, "exponential": 400}
    assert (use.positions, use.reread_positions) == (1000, 400)


def test_a_health_record_prints_as_a_line(served_client):
    served_client.create_seed("old", engine="randu")
    stream = served_client.checkout("old/0")
    stream.draw("uniform", 10000, substream=0)
    wait_until(lambda: stream.health().status == "failed")
    health = stream.health()
    assert len(repr(health)) < 600
    assert "status='failed'" in repr(health) and "evidence=<" in repr(health)
