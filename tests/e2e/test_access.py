"""Closed by default: TLS, mutual TLS, tokens, and secrets."""

import http.client
import os
import socket
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from google.protobuf import json_format
from harness import ROOT, Server, call, descriptors
from infrastructure import failed_start, import_parts, refusal

PERMISSIONS = ["read", "write", "admin"]
TOKENS = {name: f"s3cret-{name}-0123456789" for name in [*PERMISSIONS, "other", "all"]}
STREAM = {"stream": "lab-1/x"}
MOVE = {**STREAM, "request_id": "r"}

# Every call of the contract: the least permission that it needs, and a request.
CALLS = {
    "StreamService/Checkout": ("read", STREAM),
    "StreamService/Claim": ("write", {**STREAM, "worker": "w"}),
    "StreamService/Draw": ("read", STREAM),
    "StreamService/DrawStream": ("read", STREAM),
    "StreamService/DrawNext": ("write", {"draw": STREAM, "request_id": "next"}),
    "StreamService/AdvanceCursor": ("write", MOVE),
    "StreamService/ResetCursor": ("write", {**MOVE, "substream": 1}),
    "StreamService/GetCursor": ("read", STREAM),
    "StreamService/AddressOf": ("read", {**STREAM, "key": [{"int64s": bytes(8)}]}),
    "SeedService/CreateSeed": ("write", {"id": "lab-2"}),
    "SeedService/GetSeed": ("read", {"id": "lab-1"}),
    "SeedService/ListSeeds": ("read", {"prefix": "lab-1"}),
    "SeedService/ListStreams": ("read", {"seed_id": "lab-1"}),
    "SeedService/ListClaims": ("read", {"parent": "lab-1"}),
    "SeedService/ListCursors": ("read", {"parent": "lab-1/x"}),
    "SeedService/ListHolds": ("read", {"parent": "lab-1"}),
    "SeedService/ReleaseCursors": ("admin", {"parent": "lab-1"}),
    "SeedService/ExportSeed": ("read", {"id": "lab-1"}),
    "SeedService/ImportSeed": ("admin", None),
    "CatalogueService/ListCatalogue": ("read", {}),
    "MonitorService/GetHealth": ("read", STREAM),
    "MonitorService/ListHealth": ("read", {"seed_id": "lab-1"}),
    "MonitorService/LiftBlock": ("admin", STREAM),
    "MonitorService/Audit": ("read", {}),
}


def bearer(name):
    return {"metadata": [("authorization", f"Bearer {TOKENS.get(name, name)}")]}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    lines = [f"{TOKENS[name]} {name} lab-" for name in PERMISSIONS]
    lines += [f"{TOKENS['other']} admin lab2", f"{TOKENS['all']} admin"]
    (folder / "tokens").write_text("\n".join(lines))
    server = Server(folder, "--tokens", folder / "tokens")
    for stream in ["lab-1/x", "lab2/x"]:
        call(server.channel, "StreamService/Checkout", {"stream": stream}, **bearer("all"))
    yield server
    assert server.stop() == 0
    assert "s3cret" not in server.log()


def answer(server, method, fields, **options):
    def make_call():
        if method == "SeedService/ImportSeed":
            export = call(
                server.channel, "SeedService/ExportSeed", {"id": "lab-1"}, **bearer("all")
            )
            part = json_format.MessageToDict(next(export).part)
            return import_parts(server.channel, [{"part": part, "last": True}], **options)
        reply = call(server.channel, method, fields, **options)
        return list(reply) if hasattr(reply, "__next__") else reply

    said = refusal(make_call)
    assert "s3cret" not in said
    return said.split(":")[0]


def test_no_call_is_left_out():
    methods = {
        f"{service.name}/{method.name}"
        for proto in (ROOT / "proto/headwater/v1").glob("*.proto")
        for service in descriptors()
        .FindFileByName(f"headwater/v1/{proto.name}")
        .services_by_name.values()
        for method in service.methods
    }
    assert methods == CALLS.keys()


@pytest.mark.parametrize("method", CALLS)
def test_a_call_needs_its_permission_and_prefix(guarded, method):
    needed, fields = CALLS[method]
    assert answer(guarded, method, fields) == "UNAUTHENTICATED"
    assert answer(guarded, method, fields, **bearer("s3cret-unknown")) == "UNAUTHENTICATED"
    if fields != {}:
        assert answer(guarded, method, fields, **bearer("other")) == "PERMISSION_DENIED"
    for name in PERMISSIONS:
        denied = answer(guarded, method, fields, **bearer(name)) == "PERMISSION_DENIED"
        assert denied == (PERMISSIONS.index(name) < PERMISSIONS.index(needed))
    # A sound stream has no block to lift.
    expected = "FAILED_PRECONDITION" if method.endswith("LiftBlock") else "OK"
    assert answer(guarded, method, fields, **bearer(needed)) == expected


def test_a_token_sees_and_makes_nothing_beyond_its_grant(guarded, tmp_path):
    reader = {"env": {**os.environ, "HEADWATER_TOKEN": TOKENS["read"]}}
    assert len(guarded.run("draw", "lab-1/x", "-n", 3, **reader).stdout.split()) == 3
    assert "needs write" in guarded.run("checkout", "lab-1/new", check=False, **reader).stderr
    assert "lab2" not in guarded.run("seed", "list", "l", **reader).stdout
    assert "lab2" not in guarded.run("seed", "show", "lab-", check=False, **reader).stderr
    (tmp_path / "token").write_text(TOKENS["other"] + "\n")
    listed = guarded.run("--token-file", tmp_path / "token", "seed", "list").stdout
    assert "lab2" in listed and "lab-1" not in listed
    headers = {"Authorization": f"Bearer {TOKENS['all']}"}
    assert "s3cret" not in guarded.page("/metrics", headers)


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    """A folder of NAME.crt and NAME.key. `ca` has signed `server` and `client`, not `stranger`."""
    folder = tmp_path_factory.mktemp("pem")
    signed = "-CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE"
    for name, extra in [
        ("ca", "-addext keyUsage=keyCertSign"),
        ("stranger", ""),
        ("server", f"{signed} -addext subjectAltName=IP:127.0.0.1"),
        ("client", signed),
    ]:
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2 "
            f"-subj /CN={name} -keyout {name}.key -out {name}.crt {extra}"
        )
        subprocess.run(command.split(), cwd=folder, capture_output=True, check=True)
    return folder


def identity(pem, name):
    return ["--tls-cert", pem / f"{name}.crt", "--tls-key", pem / f"{name}.key"]


@pytest.mark.parametrize("mutual", [False, True])
def test_tls_admits_only_whom_it_should(start_server, pem, mutual):
    demand = ["--tls-client-ca", pem / "ca.crt"] if mutual else []
    server = start_server(*identity(pem, "server"), *demand)
    trust = ["--tls-ca", pem / "ca.crt"]
    clients = {
        "plain": [],
        "distrustful": ["--tls-ca", pem / "stranger.crt", *identity(pem, "client")],
        "anonymous": trust,
        "stranger": [*trust, *identity(pem, "stranger")],
        "member": [*trust, *identity(pem, "client")],
    }
    with ThreadPoolExecutor(len(clients)) as pool:
        runs = pool.map(
            lambda f: server.run(*f, "draw", "a/x", "-n", 1, check=False), clients.values()
        )
    admitted = [name for name, done in zip(clients, runs, strict=True) if done.returncode == 0]
    assert admitted == (["member"] if mutual else ["anonymous", "stranger", "member"])


def test_the_probes_need_no_certificate_or_token_of_the_server_itself(start_server, guarded, pem):
    # The authority for clients has not signed the server's own certificate.
    demand = ["--tls-client-ca", pem / "stranger.crt", *guarded.flags]
    server = start_server(*identity(pem, "server"), *demand)
    context = ssl.create_default_context(cafile=pem / "ca.crt")
    context.load_cert_chain(pem / "stranger.crt", pem / "stranger.key")
    with closing(http.client.HTTPSConnection(server.http, context=context, timeout=10)) as probe:
        probe.request("GET", "/livez")
        assert probe.getresponse().read() == b"ok\n"
    plain = refusal(call, server.channel, "CatalogueService/ListCatalogue", {}, **bearer("all"))
    assert plain.startswith("UNAVAILABLE")


def test_bad_security_settings_stop_the_start(pem, tmp_path):
    (tmp_path / "tokens").write_text(f"admin {TOKENS['all']}")
    certificate = ["--tls-cert", pem / "server.crt"]
    for flags, words in [
        (certificate, "--tls-key"),
        ([*certificate, "--tls-key", pem / "client.key"], "is not the key of --tls-cert"),
        (["--tls-client-ca", pem / "ca.crt"], "--tls-cert"),
        (["--tokens", tmp_path / "tokens"], "--tokens: line 1"),
        (["--tokens", TOKENS["all"]], "--tokens: cannot read"),
    ]:
        said = failed_start("--store", tmp_path / "ledger.db", *flags)
        assert words in said and "s3cret" not in said and "PRIVATE KEY" not in said


@pytest.mark.parametrize("flag", ["--listen", "--http"])
def test_an_exposed_server_exits_before_it_listens(guarded, pem, tmp_path, flag):
    # The port is taken on loopback, so the server could not listen there even if it tried.
    with socket.create_server(("127.0.0.1", 0)) as taken:
        exposed = [flag, f"0.0.0.0:{taken.getsockname()[1]}", "--store", tmp_path / "ledger.db"]
        for half in [[], identity(pem, "server"), guarded.flags]:
            said = failed_start(*exposed, *half)
            assert f"{flag}: " in said and "--insecure" in said
