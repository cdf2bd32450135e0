"""What the status page says, the metrics, and `headwater health`, with no browser."""

import base64
import html
import json
import os
import re
import resource
import socket
import ssl
import subprocess
import urllib.parse

import grpc
import pytest
from harness import BIN, call, headwater, wait_until
from status_site import (
    FIGURES,
    MARKUP,
    await_status,
    create_randu,
    fail_a_stream,
    figures,
    get,
    health,
    link,
    words,
)


@pytest.fixture(scope="module")
def site(server):
    fail_a_stream(server, "old", "--description", MARKUP)
    return server


def page_of(server, stream, query=""):
    return server.page(f"/stream?name={stream}{query}", timeout=60)


def commands(page):
    return [html.unescape(command) for command in re.findall("<pre>(.*?)</pre>", page, re.DOTALL)]


def run_with_no_server(command):
    """Returns what a shell command prints."""
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        variables = os.environ | {
            "PATH": f"{BIN}:{os.environ['PATH']}",
            "HEADWATER_SERVER": f"127.0.0.1:{deaf.getsockname()[1]}",
        }
        done = subprocess.run(
            command, shell=True, env=variables, capture_output=True, text=True, check=False
        )
    assert done.stdout, done.stderr
    return done.stdout


def follow(server, path, pattern):
    """All matches on a page and on those that follow it."""
    found = []
    while path:
        page = server.page(path, timeout=60)
        found += re.findall(pattern, page)
        assert len(found) < 1000
        path = link(page, "Next page")
    return found


def test_a_failed_stream_gives_its_reason_and_a_command_that_needs_no_server(site):
    page, record = page_of(site, "old/0"), health(site, "old/0")
    for sentence in (record["reason"], record["next_step"]):
        assert sentence and sentence.split("`")[0].strip() in words(page)
    evidence = record["evidence"][0]
    assert commands(page)[0] == evidence["command"]
    assert evidence["test"] in run_with_no_server(evidence["command"])


def test_the_evidence_of_a_pair_names_and_plots_both(site):
    site.run("seed", "create", "pair", "--engine", "ecuyer1988", "--spacing", 1152921324218225919)
    for stream in ("pair/0", "pair/1"):
        site.run("draw", stream, "-n", 2048)
    for stream, other in (("pair/0", "pair/1"), ("pair/1", "pair/0")):
        wait_until(lambda: other in health(site, stream)["reason"], 60)  # noqa: B023
        page = page_of(site, stream)
        assert link(page, other) == f"/stream?name={other}"
        plot = page.split('aria-label="One stream against the other"')[1].split("</svg>")[0]
        # The spacing turns u into about 1 - u, and a screen's y runs downwards.
        offsets = [float(x) - float(y) for x, y in re.findall(r"M([\d.]+) ([\d.]+)h0", plot)]
        assert len(offsets) > 1000 and max(offsets) - min(offsets) < 5


def test_healthy_says_how_little_is_known_and_that_the_engine_is_weak(site):
    site.run("seed", "create", "young", "--engine", "minstd")
    site.run("draw", "young/0", "-n", 600)
    await_status(site, "young/0", "healthy")
    assert "the engine is weak" in words(page_of(site, "young/0"))
    assert "How much is known" in words(page_of(site, "young/0"))
    assert "young/0 healthy weak engine cheap tests only 600" in words(site.page("/?prefix=young"))
    assert "minstd is a weak engine" in words(site.page("/seed?id=young"))


def test_no_monitor_is_explained_and_use_outlasts_a_restart(start_server):
    server = start_server("--no-monitor")
    for law in ("normal", "exponential"):
        server.run("draw", "a/x", "-n", 1000, "--dist", law)
    server.run("draw", "a/x", "-n", 3000, "--dist", "normal", "--substream", 7)
    assert server.stop() == 0
    server.start()
    assert "--no-monitor" in words(server.page("/"))
    text = words(page_of(server, "a/x"))
    assert "--no-monitor" in text and "From substreams 0, 7." in text
    assert "Values 5,000 Substreams 2 Different positions 4,000 Read more than once 1,000" in text
    assert re.search(r"normal\S* 4,000 80% .* exponential\S* 1,000 20%", text)
    assert "same positions are tied" in text


def test_a_ledger_that_cannot_be_written_has_a_banner_until_it_heals(start_server):
    server = start_server(restore_signals=False)  # It inherits Python's deafness to SIGXFSZ.
    server.run("checkout", "a/x")
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    with pytest.raises(grpc.RpcError):
        server.rpc("StreamService/Claim", stream="a/x", worker="w")
    assert re.match("The ledger cannot be written .* What to do.* a/x", words(server.page("/")))
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
    server.run("claim", "a/x", "--worker", "w")
    assert "ledger cannot" not in server.page("/")


def hold_a_cursor(server, other, stream, **options):
    """Shows `server` a move that only the ledger of `other` has."""
    move = {"draw": {"stream": stream, "count": 10}, "request_id": "first"}
    other.run("checkout", stream)
    mark = other.rpc("StreamService/DrawNext", **move).mark
    call(server.channel, "StreamService/Checkout", {"stream": stream}, **options)
    with pytest.raises(grpc.RpcError, match="FAILED_PRECONDITION"):
        call(server.channel, "StreamService/DrawNext", {**move, "marks": [mark]}, **options)


def test_held_cursors_have_a_banner_until_they_are_released(site, start_server):
    server = start_server()
    hold_a_cursor(server, site, "held/x")
    page = server.page("/")
    assert re.match("Cursors are held .* headwater cursor release", words(page))
    assert "Next position 0 held 0" in words(server.page(link(page, "the cursors of held/x")))
    server.run("cursor", "release", "held/x", "--advance", 100)
    assert "Cursors are held" not in server.page("/")


def test_a_link_to_a_law_keeps_its_meaning(site):
    site.run("draw", "links/x", "-n", 100, "--dist", "gamma(shape=2.5)", "--position", 77)
    path = link(page_of(site, "links/x"), "gamma")
    site.run("draw", "links/x", "-n", 10_000, "--dist", "poisson(mean=3)")
    assert "values of poisson" in words(page_of(site, "links/x"))
    page = site.page(path)
    assert re.search(
        r"values of gamma\S+ computed again from substream 0, position 77", words(page)
    )
    served = site.run("draw", "links/x", "-n", 8192, "--dist", "gamma(shape=2.5)", "--position", 77)
    assert served.stdout.startswith(run_with_no_server(commands(page)[0]))
    assert "these plots are of poisson" in words(page_of(site, "links/x", "&law=1"))

    for shape in range(1, 20):
        site.run("draw", "links/x", "-n", 1, "--dist", f"gamma(shape={shape})")
    assert "these plots are of gamma, with parameters that vary" in words(site.page(path))


@pytest.mark.unsanitized  # A plot has two seconds.
def test_every_law_is_plotted_as_itself(site):
    for law in json.loads(headwater("list", "distributions", "--json").stdout):
        stream = f"laws/{law['name']}"
        site.rpc("StreamService/Checkout", stream=stream)
        site.rpc(
            "StreamService/Draw", stream=stream, count=1, distribution={"spec": law["examples"][-1]}
        )
        page = page_of(site, stream, "&coordinate=999999999999&against=-1")
        assert f"values of {law['name']}" in words(page) and "No plots" not in page
        assert {"Histogram", "Triples"} <= set(figures(page)) and not re.search(r"\bnan\b", page)


@pytest.mark.parametrize(
    ("law", "why"),
    [
        (f"discrete(weights={list(range(1, 9000))})", "its spec is longer than the server keeps"),
        ("permutation(n=200000)", "one variate is too large to plot"),
    ],
    ids=["long", "wide"],
)
def test_uniforms_never_stand_in_for_a_law_unannounced(site, law, why):
    stream = f"odd/{law[:4]}"
    site.run("draw", stream, "-n", 1, "--dist", law)
    page = page_of(site, stream)
    assert f"{why}. These show the engine's uniforms in its place" in words(page)
    assert figures(page)[:5] == FIGURES


@pytest.mark.parametrize(
    ("engine", "law", "count", "said"),
    [
        ("sobol(dimension=5)", "uniform", 1024, "1,024 points. They are spread evenly by design"),
        ("halton(dimension=2)", "exponential", 1000, "spread evenly by design"),
        ("van_der_corput", "uniform", 1000, "order of drawing"),
        ("lattice(n=10946,vector=[1,6765])", "uniform", 300, "of 10,946 points. A lattice is"),
        ("lattice(n=4194304,vector=[1,1594323])", "uniform", 10, "only a part of it"),
    ],
)
def test_quasi_random_points_are_shown_as_what_they_are(site, engine, law, count, said):
    seed = re.sub(r"\W", "", engine)
    site.run("seed", "create", seed, "--engine", engine)
    site.run("draw", f"{seed}/0", "-n", count, "--dist", law, "--position", 1)
    page = page_of(site, f"{seed}/0")
    assert said in words(page) and "planes" not in words(page)
    assert figures(page)[0] == "Points" and "Autocorrelation" not in figures(page)


def test_a_tiny_engine_has_plots(site):
    site.run("seed", "create", "toy", "--engine", "lcg(a=21,c=43,m=100)")
    site.run("draw", "toy/0", "-n", 5)
    assert figures(page_of(site, "toy/0"))[:5] == FIGURES


def test_users_text_stays_text(site):
    reflected = urllib.parse.quote(MARKUP)
    paths = ["/", "/seed?id=old", "/stream?name={}", "/?prefix={}", "/failed?prefix={}"]
    paths += ["/claims?of={}", "/cursors?of=old&key={}", "/stream?name=old/0&law={}&coordinate={}"]
    for path in paths:
        _, headers, page = get(site, path.replace("{}", reflected))
        assert "default-src 'none'" in headers["Content-Security-Policy"]
        assert "<script" not in page and "<img" not in page
        assert all(to.startswith(("./", "data:")) for to in re.findall('href="([^"]*)"', page))


def test_lists_come_in_pages(site):
    names = [f"many/s={index}" for index in range(120)]
    for name in names:
        site.rpc("StreamService/Checkout", stream=name)
    assert follow(site, "/seed?id=many", r">(many/[^<]+)</a>") == sorted(names)
    assert follow(site, "/?prefix=MANY", r">(many/[^<]+)</a>") == sorted(names)
    assert [stream["stream"] for stream in health(site, "many")["streams"]] == sorted(names)


def test_claims_and_cursors_come_in_pages(site):
    claims, cursors = [], []
    for stream in ("grid/a", "grid/b"):
        site.rpc("StreamService/Checkout", stream=stream)
        for number in range(30):
            claim = site.rpc("StreamService/Claim", stream=stream, worker=f"w={number:02}").claim
            claims.append((claim.worker, str(claim.substream)))
            draw = {"stream": stream, "substream": number, "count": number + 1}
            site.rpc("StreamService/DrawNext", draw=draw, request_id="first")
            cursors.append((str(number), str(number + 1)))
    seed, stream = site.page("/seed?id=grid"), page_of(site, "grid/b")
    claim = r'"Worker">([^<]+)</td><td[^>]*>(\d+)<'
    cursor = r'>(\d+)</td><td [^>]*"Next position">(\d+)<'
    assert follow(site, link(seed, "All claims"), claim) == claims
    assert follow(site, link(seed, "All cursors"), cursor) == cursors
    assert follow(site, link(stream, "All claims"), claim) == claims[30:]


def test_failures_come_in_pages(start_server):
    server = start_server("--monitor-cpu", 1)
    server.run("seed", "create", "old", "--engine", "randu", "--spacing", 4_000_037)
    names = [f"old/{index}" for index in range(55)]
    for name in names:
        server.rpc("StreamService/Checkout", stream=name)
        server.rpc("StreamService/Draw", stream=name, count=4096)
    wait_until(lambda: "55 streams have failed" in server.page("/"), 120)
    path = link(server.page("/"), "All failed streams")
    assert follow(server, path, r">(old/\d+)</a>") == sorted(names)


def test_a_suspect_is_listed_with_its_evidence(start_server):
    """A caller who keeps asking for the low values first makes a sound stream suspect."""
    server = start_server("--monitor-cpu", 1)
    server.run("seed", "create", "picky", "--engine", "philox4x32", "--seed", 1)
    server.run("checkout", "picky/0")
    local = headwater("draw", "picky/0", "--engine", "philox4x32", "--seed", 1, "-n", 5400)
    values = [float(value) for value in local.stdout.split()]
    for start in range(0, len(values), 540):
        # The screen takes its median from the first few, so those go in their own order.
        picked = sorted(range(start + 20, start + 540), key=lambda at: values[at] >= 0.5)
        for position in [*range(start, start + 20), *picked]:
            server.rpc("StreamService/Draw", stream="picky/0", position=position, count=1)
        wait_until(lambda: "waiting" not in health(server, "picky/0")["coverage"], 60)
        if health(server, "picky/0")["status"] == "suspect":
            break
    path = link(server.page(link(server.page("/"), "1 stream is suspect")), "picky/0")
    assert re.search(
        "is in doubt.* Evidence .* unlikely .* Suspicions: .* cleared", words(server.page(path))
    )


@pytest.mark.parametrize("typed", ["Run=3", " run=3 ", "RUN=3/X", "run=3é", "run=3 x"])
def test_the_filter_forgives(site, typed):
    site.run("checkout", "run=3/x")
    text = words(site.page(f"/?prefix={urllib.parse.quote(typed)}"))
    assert "run=3/x" in text and "old/0" not in text
    assert ("no accents or spaces" in text) == (typed[-2:] in ("3é", " x"))


def test_it_is_read_only_and_names_what_is_missing(site):
    assert get(site, "/", method="POST")[0] == 405
    for path in ("/stream?name=old/9", "/absent", "/claims?of=absent", "/cursors?of=old/9"):
        assert get(site, path)[0] == 404
    for path in ("/stream", "/?after=%00", "/claims", "/cursors?of=old&key=x", "/failed?after=%FF"):
        assert get(site, path)[0] == 400
    assert site.run("health", "old/9", check=False).returncode != 0


def test_metrics_count_and_hold_no_names(start_server):
    server = start_server()
    server.run("draw", "private/x", "-n", 1000, "--dist", "normal")
    server.run("health", "private/absent", check=False)

    def scraped():
        text = get(server, "/metrics")[2]
        return "headwater_calls_in_flight 0\n" in text and text

    text = wait_until(scraped)
    assert "headwater_values_served_total 1000\n" in text
    assert "headwater_bytes_served_total 8000\n" in text
    assert 'headwater_calls_total{code="NOT_FOUND",method="GetHealth"} 1\n' in text
    assert "private" not in text and "normal" not in text


def test_a_token_sees_only_its_prefix(site, start_server, tmp_path):
    everything, team = "a" * 20, "b" * 20
    (tmp_path / "tokens").write_text(f"{everything} admin\n{team} read team-\n")
    server = start_server("--tokens", tmp_path / "tokens")
    admin = {**os.environ, "HEADWATER_TOKEN": everything}
    for seed in ("team-1", "TEAM-secret", "team.secret", "a-secret"):
        fail_a_stream(server, seed, env=admin)
        server.run("claim", f"{seed}.2/x", "--worker", "w", env=admin)
        server.run("draw", f"{seed}.2/x", "-n", 1, "--next", env=admin)
    hold_a_cursor(server, site, "b-secret/x", metadata=[("authorization", f"Bearer {everything}")])
    basic = "Basic " + base64.b64encode(f"anyone:{team}".encode()).decode()

    assert get(server, "/healthz")[0] == 200
    for path in ("/", "/metrics", "/stream?name=team-1/0", "/failed", "/claims?of=team-1"):
        code, headers, _ = get(server, path, "Bearer wrong")
        assert code == 401 and headers["WWW-Authenticate"].startswith("Basic")
    assert "1 stream has failed" in get(server, "/", basic)[2]
    paths = ["/", "/?prefix=t", "/?prefix=TEAM-", "/?after=A&seeds_after=A", "/failed?after=A"]
    paths += ["/claims?of=team-1.2&after=A", "/cursors?of=team-1.2&after=A&key=0"]
    for path in paths:
        page = get(server, path, basic)[2]
        assert re.search(r">team-1(/0|\.2/x)<", page) and "secret" not in page
    assert "secret" not in get(server, "/seed?id=team-secret", basic)[2].replace("team-secret", "")
    paths = ["/metrics", "/stream?name=a-secret/0", "/seed?id=TEAM-secret", "/?prefix=a"]
    paths += [
        "/failed?prefix=a",
        "/suspect?prefix=a",
        "/claims?of=a-secret",
        "/cursors?of=a-secret/0",
    ]
    for path in paths:
        assert get(server, path, basic)[0] == 403
        assert get(server, path, f"Bearer {everything}")[0] == 200


def test_it_has_the_servers_tls(start_server, tmp_path):
    command = (
        "openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=test -keyout key -out cert "
        "-addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(command.split(), cwd=tmp_path, capture_output=True, check=True)
    cert, key = tmp_path / "cert", tmp_path / "key"
    server = start_server("--tls-cert", cert, "--tls-key", key, "--tls-client-ca", cert)
    tls = ssl.create_default_context(cafile=cert)
    for attempt in (None, tls):
        with pytest.raises(OSError):
            get(server, "/", tls=attempt)
    tls.load_cert_chain(cert, key)
    assert get(server, "/", tls=tls)[0] == 200


def test_health_follows_a_stream_to_its_block_and_lifts_it(site):
    create_randu(site, "strict", "--on-failure", "block")
    site.run("checkout", "strict/0")
    command = [BIN / "headwater", "--server", site.address, "health", "strict", "--watch", "--json"]
    with subprocess.Popen([*command, "--interval", "0.05"], stdout=subprocess.PIPE) as watcher:
        try:
            changes = map(json.loads, watcher.stdout)
            assert next(changes)["status"] == "untested"
            site.run("draw", "strict/0", "-n", 2**14)
            assert next(change for change in changes if change["blocked"])["status"] == "failed"
            assert "failed, blocked" in site.run("health").stdout
            assert "reproduce" in site.run("health", "strict/0", "--lift-block").stdout
            assert not next(changes)["blocked"]
        finally:
            watcher.kill()
    assert health(site, "strict/0")["served_values"] == 2**14
    site.run("draw", "strict/0", "-n", 1)
