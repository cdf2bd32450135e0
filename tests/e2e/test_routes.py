"""Which proxy both clients take, which roots they trust, and how they use a name's addresses."""

import os
import shutil
import subprocess
from contextlib import closing

import pytest
from either_client import CLIENTS, outcome_of
from harness import ROOT
from headwater import _channel
from infrastructure import Proxy
from name_server import NameServer
from scripted_server import Script

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
either_client = pytest.mark.parametrize("kind", CLIENTS)


class HttpProxy(Proxy):
    """Leads every CONNECT to its own target, whatever is asked for."""

    asked = b""

    def _serve(self, client):
        while not self.asked.endswith(b"\r\n\r\n") and (more := client.recv(1000)):
            self.asked += more
        client.sendall(b"HTTP/1.0 200 OK\r\n\r\n")
        super()._serve(client)


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith(("SSL_CERT_", "GRPC_DEFAULT_SSL")):
            monkeypatch.delenv(name)


@pytest.fixture
def names():
    yield (started := NameServer())
    started.stop()


@either_client
@pytest.mark.parametrize(
    ("variable", "exemptions", "host", "is_used"),
    [
        ("grpc_proxy", {}, "replicas.test", True),
        ("https_proxy", {"NO_PROXY": "cas.test,replicas.test:1,10.0.0.0/8"}, "replicas.test", True),
        ("https_proxy", {"no_grpc_proxy": "other", "NO_PROXY": "*"}, "replicas.test", True),
        ("http_proxy", {}, "replicas.test", False),
        ("https_proxy", {"no_proxy": "other", "NO_PROXY": "a, .TEST"}, "replicas.test", False),
        ("https_proxy", {"no_proxy": "*"}, "replicas.test", False),
        ("grpc_proxy", {"NO_PROXY": "replicas.test:PORT"}, "replicas.test", False),
        ("grpc_proxy", {}, "localhost", False),
        ("grpc_proxy", {}, "127.0.0.1", False),
    ],
)
def test_proxies(server, names, monkeypatch, kind, variable, exemptions, host, is_used):
    port = server.address.rpartition(":")[2]
    names.hosts = ["127.0.0.1"]
    address = names.target(port) if host == "replicas.test" else f"{host}:{port}"
    with HttpProxy(server.address) as proxy:
        for name, value in (exemptions | {variable: f"http://{proxy.address}"}).items():
            monkeypatch.setenv(name, value.replace("PORT", port))
        assert not outcome_of(kind, address, "routes/x", "checkout").code
    assert proxy.asked.startswith(f"CONNECT {host}:{port} ".encode()) == is_used


@either_client
def test_an_error_says_that_http_proxy_is_not_used(names, monkeypatch, kind):
    monkeypatch.setenv("http_proxy", "http://127.0.0.1:1")
    outcome = outcome_of(kind, names.target(1), "routes/x", "checkout", connect_timeout=0.2)
    assert "set grpc_proxy" in outcome.message


@either_client
def test_tls_trusts_the_systems_roots(start_server, tmp_path, monkeypatch, kind):
    subprocess.run([shutil.copy(ROOT / "deploy/make-secrets", tmp_path)], check=True)
    secrets = tmp_path / "secrets"
    closed = start_server("--tls-cert", secrets / "tls.crt", "--tls-key", secrets / "tls.key")
    monkeypatch.setenv("HEADWATER_TLS", "1")

    def checkout(connect_timeout=3):
        return outcome_of(kind, closed.address, "a/x", "checkout", connect_timeout=connect_timeout)

    assert checkout(0.2).code == "UNAVAILABLE"
    monkeypatch.setenv("SSL_CERT_FILE", str(secrets / "absent"))
    assert checkout().message.startswith("SSL_CERT_FILE: ")
    monkeypatch.setenv("SSL_CERT_FILE", str(secrets / "ca.crt"))
    assert not checkout().code
    if kind == "python":  # In C++, gRPC reads the system's file itself.
        monkeypatch.delenv("SSL_CERT_FILE")
        monkeypatch.setattr(_channel, "_SYSTEM_ROOTS", [secrets / "absent", secrets / "ca.crt"])
        assert not checkout().code


@pytest.fixture(params=["c++", "python", "python as with an old gRPC"])
def kind_with_a_name(request, monkeypatch):
    if "old" in request.param:
        monkeypatch.setattr(_channel, "_CAN_PICK_ONE", False)
    return request.param.split()[0]


def behind_a_name(server, names, steps):
    names.hosts = ["127.0.0.2", "127.0.0.3"]
    script = Script(server, steps, ["Draw", "DrawStream"], hosts=names.hosts)
    return closing(script), names.target(script.address.rpartition(":")[2])


def test_clients_spread_over_a_names_addresses(server, names, kind_with_a_name):
    replicas, address = behind_a_name(server, names, [{}])
    with replicas as script:
        for _ in range(40):
            assert not outcome_of(kind_with_a_name, address, "routes/x", "draw", 5).code
            if len({replica for replica, _ in script.calls}) == 2:
                return
    pytest.fail("40 clients chose one address")


def test_advice_to_go_elsewhere_reaches_a_names_other_address(server, names, kind_with_a_name):
    refusal = {"code": "UNAVAILABLE", "retry": "ELSEWHERE", "reason": "MACHINE_FAULT"}
    replicas, address = behind_a_name(server, names, [refusal])
    with replicas as script:
        assert (
            outcome_of(kind_with_a_name, address, "routes/x", "draw", 5).reason == "machine_fault"
        )
    assert len(script.calls) == 16
    assert {replica for replica, _ in script.calls} == {0, 1}  # But for a chance of 2^-15.
