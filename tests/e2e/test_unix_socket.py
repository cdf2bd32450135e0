"""A server that listens on a Unix socket, and the clients that reach it there."""

import http.client
import os
import pickle
import shutil
import socket
import ssl
import stat
import subprocess
import tempfile
import urllib.error
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import grpc
import headwater as hw
import pytest
from either_client import CLIENTS, outcome_of
from harness import ROOT, Server, call, headwater, wait_until
from test_server_process import ENDLESS, own_channel, refused_start

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
either_client = pytest.mark.parametrize("kind", CLIENTS)


@pytest.fixture
def path():
    """For a socket. That of pytest's own folder may be too long."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder).resolve() / "s"


@either_client
def test_both_addresses_give_the_same_values(start_server, path, monkeypatch, kind):
    odd = path.with_name("é%41?a#b:1")
    server = start_server(listen=f"127.0.0.1:0,unix:{odd}")
    port, logged = server.address.split(",")
    assert logged == f"unix:{odd}"
    assert server.page("/healthz") == "ok\n"
    expected = outcome_of(kind, port, "a/x", "draw", 300_000)
    assert expected.digest is not None
    monkeypatch.chdir(path.parent)
    monkeypatch.setenv("grpc_proxy", f"http://{server.http}")  # It would refuse every call.
    for address in logged, f"unix://{odd}", f"unix:{odd.name}", f"unix:{path},{logged}":
        assert outcome_of(kind, address, "a/x", "draw", 300_000) == expected


@either_client
def test_a_client_outlasts_a_crash(start_server, path, kind):
    server = start_server(listen=f"unix:{path}")
    expected = outcome_of(kind, server.address, "a/x", "draw", 5)
    client = CLIENTS[kind](server.address, "a/x")
    assert client.do("draw", 5) == expected
    server.kill()
    assert path.is_socket()
    server.start()
    assert client.do("draw", 5) == expected
    client.close()


def test_a_relative_path_keeps_its_meaning(start_server, path, monkeypatch):
    server = start_server(listen="unix:s", cwd=path.parent)
    assert server.address == f"unix:{path}"
    monkeypatch.chdir(path.parent)
    monkeypatch.setenv("HEADWATER_SERVER", "unix:s")
    assert headwater("ping").stdout == "serving\n"
    with hw.connect("unix:s") as client:
        monkeypatch.chdir(server.folder)
        stream = pickle.loads(pickle.dumps(client.checkout("a/x")))
        assert stream.reader(0).random() == float(server.run("draw", "a/x", "-n", 1).stdout)


@either_client
def test_a_client_names_an_absent_socket_and_blames_no_proxy(server, path, monkeypatch, kind):
    monkeypatch.setenv("https_proxy", f"http://{server.http}")
    absent = outcome_of(kind, f"unix:{path}", "a/x", "checkout", connect_timeout=0.1)
    assert absent.code == "UNAVAILABLE"
    assert str(path) in absent.message and "proxy" not in absent.message


@pytest.mark.parametrize(
    ("address", "words"), [("unix:", "or unix:PATH"), ("unix:/" + "x" * 107, "107 bytes at most")]
)
def test_every_program_refuses_a_bad_address(tmp_path, address, words):
    assert words in refused_start(tmp_path, "--listen", address)
    assert words in headwater("--server", address, "ping", check=False).stderr
    with pytest.raises(hw.InvalidArgumentError, match=words):
        hw.connect(address)


@either_client
def test_the_longest_path_works(start_server, path, kind):
    server = start_server(listen=f"unix:{path!s:x<107}")
    assert not outcome_of(kind, server.address, "a/x", "checkout").code
    assert server.page("/livez") == "ok\n"


def test_the_file_follows_the_umask_and_ends_with_the_server(start_server, path):
    server = start_server(listen=f"unix:{path}", umask=0o007)
    assert stat.S_IMODE(path.stat().st_mode) == 0o770
    assert server.stop() == 0
    assert not os.listdir(path.parent)


def test_only_a_stale_socket_is_replaced(start_server, path, tmp_path):
    def refusal(where):
        return refused_start(tmp_path, "--listen", f"unix:{where}")

    server = start_server(listen=f"unix:{path}")
    assert f"cannot listen on unix:{path}: the socket is in use" in refusal(path)
    assert server.run("ping").stdout == "serving\n"
    server.kill()
    (notes := path.with_name("notes")).write_text("mine")
    (link := path.with_name("link")).symlink_to(path)
    for other in notes, link, path.parent:
        assert "no socket" in refusal(other)
    assert notes.read_text() == "mine" and link.is_symlink()
    assert "folder does not exist" in refusal(path.with_name("absent") / "s")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as another_kind:
        another_kind.bind(str(path.with_name("datagrams")))
        assert "may be in use" in refusal(another_kind.getsockname())


def test_one_of_several_servers_gets_a_stale_socket(start_server, path, tmp_path):
    start_server(listen=f"unix:{path}").kill()
    with ThreadPoolExecutor(4) as pool:
        starts = [pool.submit(Server, tmp_path / str(i), listen=f"unix:{path}") for i in range(4)]
    started = [start.result() for start in starts if not start.exception()]
    assert [server.stop() for server in started] == [0]


def test_a_failed_start_leaves_no_file(server, path, tmp_path):
    for flags in (
        ["--listen", f"unix:{path},{server.address}"],
        ["--listen", f"unix:{path}", "--http", server.http],
    ):
        assert "the port is in use" in refused_start(tmp_path, *flags)
        assert not path.exists()


def test_a_server_that_has_lost_its_file_says_so_and_leaves_the_next_alone(start_server, path):
    first = start_server(listen=f"127.0.0.1:0,unix:{path}")
    path.unlink()
    with pytest.raises(urllib.error.HTTPError, match="503"):
        first.page("/livez")
    second = start_server(listen=f"unix:{path}")
    assert first.stop() == 0
    assert second.run("ping").stdout == "serving\n"


def test_each_connection_has_a_share_of_its_own(start_server, path):
    server = start_server("--max-calls", 16, listen=f"unix:{path}")
    server.rpc("StreamService/Checkout", stream="s/x")
    with own_channel(server) as greedy:
        stalled = [call(greedy, "StreamService/DrawStream", ENDLESS) for _ in range(8)]
        wait_until(lambda: server.metric("headwater_calls_in_flight") == len(stalled))
        with pytest.raises(grpc.RpcError, match="--max-calls"):
            call(greedy, "StreamService/Draw", {"stream": "s/x", "count": 1})
        assert server.rpc("StreamService/Draw", stream="s/x", count=1).count == 1


@either_client
def test_tls_and_tokens_cover_the_socket(start_server, path, tmp_path, monkeypatch, kind):
    subprocess.run([shutil.copy(ROOT / "deploy/make-secrets", tmp_path)], check=True)
    secrets = tmp_path / "secrets"
    flags = ["--tls-cert", secrets / "tls.crt", "--tls-key", secrets / "tls.key"]
    flags += ["--tokens", secrets / "tokens"]
    server = start_server(*flags, listen=f"127.0.0.1:0,unix:{path}")
    trust = ssl.create_default_context(cafile=secrets / "ca.crt")
    with closing(http.client.HTTPSConnection(server.http, context=trust, timeout=10)) as probe:
        probe.request("GET", "/livez")
        assert probe.getresponse().read() == b"ok\n"

    def code(address=f"unix:{path}", **timeouts):
        return outcome_of(kind, address, "a/x", "checkout", **timeouts).code

    # Only the probe may skip TLS, at either address.
    assert code(server.address, connect_timeout=0.1) == "UNAVAILABLE"
    monkeypatch.setenv("HEADWATER_TLS_CA", str(secrets / "ca.crt"))
    assert code() == "UNAUTHENTICATED"
    monkeypatch.setenv("HEADWATER_TOKEN_FILE", str(secrets / "write.token"))
    assert not code()
