"""The HTTP port as a server: crowds, addresses, odd requests and a shortage of descriptors."""

import os
import resource
import socket
import ssl
import subprocess
from contextlib import ExitStack, suppress

import pytest
from harness import BIN

PROBE = b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n"


def connect(address, tls=None):
    host, port = address.rsplit(":", 1)
    plain = socket.create_connection((host.strip("[]"), int(port)), timeout=20)
    return tls.wrap_socket(plain, server_hostname=host) if tls else plain


def reply_of(connection):
    return b"".join(iter(lambda: connection.recv(1 << 16), b""))


def ask(address, request, tls=None):
    with connect(address, tls) as connection:
        connection.sendall(request)
        return reply_of(connection)


def get(address, target, tls=None):
    return ask(address, b"GET %s HTTP/1.1\r\nHost: x\r\n\r\n" % target.encode(), tls).decode()


def is_open(connection):
    connection.setblocking(False)
    try:
        return connection.recv(1) != b""
    except BlockingIOError:
        return True
    except ConnectionError:
        return False


def count(server, what):
    return len(os.listdir(f"/proc/{server.process.pid}/{what}"))


@pytest.mark.parametrize("secure", [False, True])
def test_a_crowd_holds_up_no_probe_and_takes_no_thread(start_server, tmp_path, secure):
    flags, tls = [], None
    if secure:
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=test "
            "-keyout key -out cert -addext subjectAltName=IP:127.0.0.1"
        )
        subprocess.run(command.split(), cwd=tmp_path, capture_output=True, check=True)
        flags = ["--tls-cert", tmp_path / "cert", "--tls-key", tmp_path / "key"]
        tls = ssl.create_default_context(cafile=tmp_path / "cert")
    server = start_server(*flags)
    get(server.http, "/healthz", tls)
    threads, descriptors = count(server, "task"), count(server, "fd")
    with ExitStack() as stack:
        for _ in range(150):
            stack.enter_context(connect(server.http))
            for sent in (b"", PROBE[:-3], PROBE):
                stack.enter_context(connect(server.http, tls)).sendall(sent)
        last_idle = stack.enter_context(connect(server.http))
        for path in ("/healthz", "/livez", "/metrics", "/"):
            assert get(server.http, path, tls).startswith("HTTP/1.1 200")
        assert is_open(last_idle), "the answers waited for idle connections to time out"
        assert count(server, "task") < threads + 10
        assert count(server, "fd") < descriptors + 512 + 10
        assert server.stop() == 0


def test_a_page_that_waits_for_the_ledger_holds_up_no_probe(start_server, postgres):
    server = start_server(store=postgres.new_store())
    with ExitStack() as stack:
        stack.enter_context(postgres.frozen())
        pages = [stack.enter_context(connect(server.http)) for _ in range(40)]
        for page in pages:
            page.sendall(b"GET /seed?id=s HTTP/1.1\r\nHost: x\r\n\r\n")
        for path in ("/healthz", "/livez", "/metrics"):
            assert get(server.http, path).startswith("HTTP/1.1 200")
        assert "\nheadwater_serving 1\n" in get(server.http, "/metrics")
        pages[0].setblocking(False)
        with pytest.raises(BlockingIOError):
            pages[0].recv(1)


def test_it_recovers_from_a_shortage_of_descriptors(start_server):
    server = start_server()
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (0, usual[1]))
    with connect(server.http) as waiting:
        waiting.sendall(b"GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n")
        waiting.settimeout(0.2)
        with pytest.raises(TimeoutError):
            waiting.recv(1)
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, usual)
        waiting.settimeout(20)
        assert reply_of(waiting).startswith(b"HTTP/1.1 200")


@pytest.mark.parametrize(
    "query", ["id=run=3", "id=run%3D3", "&x&%69d=run%3d3&id=other", "é=%&y=%4&id=run=3&z=a?b"]
)
def test_a_query_is_read_as_browsers_write_it(server, query):
    server.run("checkout", "run=3/x")
    assert ">run=3/x<" in get(server.http, f"/seed?{query}")


@pytest.mark.parametrize(
    ("request_bytes", "code"),
    [
        (b"GET /healthz HTTP/1.0\r\n\r\n", 200),
        (b"POST / HTTP/1.1\r\nContent-Length: 100000\r\n\r\n" + b"a" * 100_000, 405),
        (b"GET /" + b"a" * 100_000, 431),
        (b"\x16\x03\x01 a greeting in TLS\r\n\r\n", 400),
    ],
    ids=["old", "post", "long", "garbage"],
)
def test_every_request_gets_its_answer(server, request_bytes, code):
    assert ask(server.http, request_bytes).startswith(b"HTTP/1.1 %d" % code)


def test_head_gives_the_length_and_no_body(server):
    reply = ask(server.http, PROBE.replace(b"GET", b"HEAD"))
    assert b"Content-Length: 3\r\n" in reply and reply.endswith(b"\r\n\r\n")


def has_ipv6():
    with suppress(OSError), socket.create_server(("::1", 0), family=socket.AF_INET6):
        return True
    return False


LOOPBACKS = ["127.0.0.1", "[::1]"] if has_ipv6() else ["127.0.0.1"]


def test_localhost_is_every_loopback_address(start_server):
    port = start_server("--http", "localhost:0").http.split(":")[1]
    for host in LOOPBACKS:
        assert get(f"{host}:{port}", "/healthz").endswith("ok\n")


@pytest.mark.parametrize("host", LOOPBACKS)
def test_a_port_in_use_at_any_address_of_localhost_is_refused(start_server, tmp_path, host):
    port = start_server("--http", f"{host}:0").http.rsplit(":", 1)[1]
    command = [BIN / "headwater-server", "--listen", "127.0.0.1:0", "--http", f"localhost:{port}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=30, check=False)
    assert done.returncode != 0 and b"the port is in use" in done.stderr
