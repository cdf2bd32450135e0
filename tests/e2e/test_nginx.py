"""Both clients behind a real nginx, with the configuration of deploy/nginx.conf."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, closing, suppress

import pytest
from either_client import CLIENTS, outcome_of
from harness import ROOT, Server, headwater, wait_until
from infrastructure import paused

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")

QUICK = {"grpc_read_timeout 8s": "grpc_read_timeout 300ms", "timeout 2s": "timeout 300ms"}
DEFAULT_BODY_LIMIT = {"client_max_body_size 0;": ""}


@pytest.fixture(params=CLIENTS)
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def secrets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nginx")
    subprocess.run([shutil.copy(ROOT / "deploy/make-secrets", folder)], check=True)
    return folder / "secrets"


@pytest.fixture(scope="module")
def replicas(secrets, postgres):
    flags = "--tls-cert", secrets / "tls.crt", "--tls-key", secrets / "tls.key"
    store = postgres.new_store()
    with ExitStack() as stack:
        pair = []
        for name in "ab":
            pair.append(Server(secrets.parent / name, *flags, store=store))
            stack.callback(pair[-1].kill)
        yield pair


@pytest.fixture
def nginx(tmp_path, secrets, replicas, monkeypatch):
    """Starts it with some of the configuration's text replaced, and returns its address."""
    monkeypatch.setenv("HEADWATER_TLS_CA", str(secrets / "ca.crt"))

    def start(changes):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        text = (ROOT / "deploy/nginx.conf").read_text()
        ours = {
            "a.example:50051": replicas[0].address,
            "b.example:50051": replicas[1].address,
            "listen 50051": f"listen 127.0.0.1:{port}",
            "/etc/headwater": str(secrets),
        }
        for old, new in (ours | changes).items():
            assert old in text
            text = text.replace(old, new)
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        folders = "".join(f"{each}_temp_path {each};" for each in kinds)
        user = "user root;" if os.geteuid() == 0 else ""  # Its default may name no group here.
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid pid; {user}"
            f"events {{}} http {{ {folders}\n{text} }}"
        )
        nginx = shutil.which("nginx") or "/usr/sbin/nginx"
        command = [nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
        stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
        wait_until(lambda: listens(port))
        return f"127.0.0.1:{port}"

    with ExitStack() as stack:
        yield start


def listens(port):
    with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


def frozen(*servers):
    return paused([server.process.pid for server in servers])


def expect_direct_values(kind, address, replica, *actions):
    with closing(CLIENTS[kind](address, "nginx/x")) as client:
        for action in actions:
            expected = outcome_of("python", replica.address, "nginx/x", *action)
            assert client.do(*action) == expected and not expected.code


def test_long_requests_and_replies_pass(nginx, replicas, kind):
    expect_direct_values(kind, nginx({}), replicas[0], ("spec", 2 << 20), ("draw", 500_000))


def test_a_refusal_keeps_its_reason(nginx, replicas, start_server, secrets, kind):
    full = start_server(*replicas[0].flags, "--max-streams", 1)
    address = nginx({replica.address: full.address for replica in replicas})
    assert not outcome_of(kind, address, "nginx/x", "checkout").code
    assert outcome_of(kind, address, "nginx/y", "checkout").reason == "ledger_full"


def test_under_the_default_limit_columns_pass_and_a_long_spec_names_it(nginx, replicas, kind):
    address = nginx(DEFAULT_BODY_LIMIT)
    expect_direct_values(kind, address, replicas[0], ("columns", 600_000))
    outcome = outcome_of(kind, address, "nginx/x", "spec", 2 << 20)
    assert outcome.code == "INVALID_ARGUMENT" and "client_max_body_size" in outcome.message


def test_a_long_import_needs_the_limit_lifted(nginx, server, tmp_path, monkeypatch):
    for index in range(300):
        server.rpc("StreamService/Checkout", stream=f"long/{index}", description="x" * 4096)
    export = tmp_path / "long.json"
    with monkeypatch.context() as plain:
        plain.delenv("HEADWATER_TLS_CA")
        export.write_text(server.run("export", "long").stdout)
    refused = headwater("--server", nginx(DEFAULT_BODY_LIMIT), "import", export, check=False)
    assert "client_max_body_size" in refused.stderr
    headwater("--server", nginx({}), "import", export)


def test_a_frozen_replica_is_passed_by(nginx, replicas, kind):
    address = nginx(QUICK | {"fail_timeout=30s": "max_fails=0"})
    expect_direct_values(kind, address, replicas[1], ("draw", 5))
    with frozen(replicas[0]):
        expect_direct_values(kind, address, replicas[1], ("draw", 5), ("columns", 50_000))


def test_a_replica_may_die_between_reads(nginx, replicas, kind):
    with (
        closing(CLIENTS[kind](nginx({}), "nginx/x")) as client,
        closing(CLIENTS["python"](replicas[1].address, "nginx/x")) as direct,
    ):
        for read in range(4):
            if read == 2:  # A C++ reader then has a stream of replies open.
                replicas[0].kill()
            assert client.do("read", 500_000) == direct.do("read", 500_000)
    replicas[0].start()


@pytest.mark.parametrize("status", [502, 503])
def test_with_no_replica_the_error_says_what_the_proxy_said(nginx, replicas, kind, status):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nobody = {each.address: f"127.0.0.1:{closed.getsockname()[1]}" for each in replicas}
        address = nginx(nobody if status == 502 else {"grpc_pass grpcs://headwater": "return 503"})
        outcome = outcome_of(kind, address, "nginx/x", "checkout", connect_timeout=0.3)
    assert outcome.code == "UNAVAILABLE" and f"no server (HTTP {status})" in outcome.message


def test_the_proxys_timeout_is_named(nginx, replicas, kind):
    address = nginx({"timeout 2s": "timeout 100ms", "fail_timeout=30s": "max_fails=0"})
    with frozen(*replicas):
        outcome = outcome_of(kind, address, "nginx/x", "checkout", retry_timeout=0.3)
    assert outcome.code == "UNAVAILABLE" and "grpc_read_timeout" in outcome.message
    assert "headwater-server" not in outcome.message
