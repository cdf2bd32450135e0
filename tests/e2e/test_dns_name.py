"""Replicas behind one DNS name, which a name server of the test's own answers for."""

import os
import subprocess

import headwater as hw
import numpy as np
import pytest
from harness import BIN, headwater, wait_until
from name_server import NameServer

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")

COUNT = 30_000_000


class Cluster:
    def __init__(self, start_server, store, names):
        self.start_server, self.store, self.names = start_server, store, names
        self.port = 0

    def add(self, *flags):
        host = f"127.0.0.{len(self.names.hosts) + 2}"
        replica = self.start_server(*flags, store=self.store, listen=f"{host}:{self.port}")
        self.port = replica.address.rpartition(":")[2]
        self.names.hosts.append(host)
        return replica

    @property
    def address(self):
        return self.names.target(self.port)


@pytest.fixture
def cluster(start_server, postgres, monkeypatch):
    for variable in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(variable)
    names = NameServer()
    yield Cluster(start_server, postgres.new_store(), names)
    names.stop()


def has_served(replica):
    return replica.rpc("MonitorService/GetHealth", stream="dns/x").health.served_values > 0


def raw_draw(count):
    return ["draw", "dns/x", "-n", str(count), "--format", "raw"]


def start_command(address, count):
    command = [BIN / "headwater", "--server", address, *raw_draw(count)]
    return subprocess.Popen(command, stdout=subprocess.PIPE)


def test_the_command_line_fails_over_in_mid_draw(cluster):
    replicas = [cluster.add(), cluster.add()]
    with start_command(cluster.address, COUNT) as draw:
        start = draw.stdout.read(8)
        (busy,) = filter(has_served, replicas)
        busy.kill()
        served = start + draw.stdout.read()
    assert draw.returncode == 0
    (other,) = set(replicas) - {busy}
    assert has_served(other)
    assert served == other.run(*raw_draw(COUNT), text=False).stdout


def test_python_fails_over(cluster):
    replicas = [cluster.add(), cluster.add()]
    reader = hw.connect(cluster.address).checkout("dns/x").reader(0)
    first = reader.random(1_000_000)
    (busy,) = filter(has_served, replicas)
    busy.kill()
    served = np.concatenate([first, reader.random(1_000_000)])
    expected = headwater("--server", cluster.address, *raw_draw(2_000_000), text=False)
    assert served.tobytes() == expected.stdout


def test_python_finds_a_new_replica(cluster):
    cluster.add("--max-connection-age", 1)
    stream = hw.connect(cluster.address).checkout("dns/x")
    new = cluster.add()
    wait_until(lambda: stream.draw("uniform", 9, substream=0).size and has_served(new), 40)


def test_the_command_line_finds_a_new_replica(cluster):
    cluster.add("--max-connection-age", 1)
    with start_command(cluster.address, 10**15) as draw:
        try:
            draw.stdout.read(8)
            new = cluster.add()
            wait_until(lambda: draw.stdout.read(1 << 20) and has_served(new), 40)
        finally:
            draw.kill()
