"""The HTTP port, in a real browser where that matters, and `headwater health`."""

import base64
import json
import os
import re
import shutil
import socket
import ssl
import subprocess
import time
import urllib.error
import urllib.parse
import urllib.request
import zlib

import numpy as np
import pytest
from harness import BIN, headwater, wait_until

MARKUP = "<script>document.title='taken'</script><img src=x> & \"quotes\""
FIGURES = ["Histogram", "Observed and expected CDF", "Pairs", "Triples", "Autocorrelation"]


def get(server, path, authorization="", method="GET", tls=None):
    """Returns the status code, the headers and the body."""
    request = urllib.request.Request(
        f"{'https' if tls else 'http'}://{server.http}{path}",
        headers={"Authorization": authorization},
        method=method,
    )
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)
    )
    try:
        reply = opener.open(request, timeout=20)
    except urllib.error.HTTPError as error:
        reply = error
    with reply:
        return reply.status, reply.headers, reply.read().decode()


def browse(url, folder):
    """Returns the document as Chromium holds it, having checked how it was rendered."""
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-proxy-server",
        "--enable-logging=stderr",
        "--dump-dom",
        "--window-size=1200,900",
    ]
    flags += [f"--user-data-dir={folder}/profile", f"--screenshot={folder}/page.png"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install chromium, or set CHROMIUM"
    done = subprocess.run(
        [chromium, *flags, url], capture_output=True, text=True, timeout=120, check=True
    )
    assert "Content Security Policy" not in done.stderr
    # The first pixel is the navigation bar's only if the policy let the style sheet through.
    png = (folder / "page.png").read_bytes()
    first_pixel = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4 :], 4)[1:]
    assert first_pixel.hex() == "12324d"
    return done.stdout


def stripe_strength(page):
    """How nearly the dots of the triples plot lie on evenly spaced lines, from 0 to 1."""
    figure = page.split('aria-label="Triples"')[1].split("</svg>")[0]
    dots = np.array(re.findall(r"M([\d.]+) ([\d.]+)h0", figure), float)
    image = np.histogram2d(*dots.T, bins=1024, range=[(0, 1024)] * 2)[0]
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(1024)] * 2))
    visible = (frequency > 1 / 40) & (frequency < 1 / 8)  # Lines 8 to 40 pixels apart.
    return np.abs(np.fft.fft2(image))[visible].max() / len(dots)


def health(server, target):
    return json.loads(server.run("health", target, "--json").stdout)


def create_randu(server, name, *flags):
    """By its parameters, so that nothing can go by its name."""
    engine = "lcg(a=65539,c=0,m=2^31)"
    server.run("seed", "create", name, "--engine", engine, "--state", 1, *flags)


@pytest.fixture(scope="module")
def site(server):
    create_randu(server, "old", "--description", MARKUP)
    server.run("draw", "old/0", "-n", 2**14)
    server.run("draw", "new/waits", "-n", 2**16, "--dist", "gamma(shape=2.5)")
    wait_until(lambda: health(server, "old/0")["status"] == "failed", 30)
    wait_until(lambda: "gamma" in str(health(server, "new/waits")["history"]), 30)
    return server


def test_a_failed_stream_shows_its_planes_and_evidence(site, tmp_path):
    page = browse(f"http://{site.http}/stream?name=old/0", tmp_path)
    assert re.findall('aria-label="([^"]+)"', page) == [*FIGURES, "P-values over time"]
    assert stripe_strength(page) > 0.8
    assert "9x − 6y + z" in page  # noqa: RUF001
    assert "Evidence" in page and health(site, "old/0")["evidence"][0]["test"] in page


def test_a_sound_stream_shows_its_law_and_no_planes(site):
    pages = [get(site, f"/stream?name=new/waits&law={law}")[2] for law in (0, 1)]
    assert any("values of gamma(shape=2.5)" in page for page in pages)
    assert all(stripe_strength(page) < 0.15 and "found none" in page for page in pages)


def test_users_text_stays_text(site, tmp_path):
    page = browse(f"http://{site.http}/", tmp_path)
    assert "&lt;script&gt;document.title" in page and "<title>Status" in page
    assert re.search(r"old/0</a>.{0,40}>failed<", page) and "65,536" in page
    reflected = urllib.parse.quote(MARKUP)
    for path in ["/seed?id=old", f"/stream?name={reflected}", f"/?prefix={reflected}"]:
        _, headers, body = get(site, path)
        page += body
        assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "<script" not in page and "<img" not in page
    assert all(link.startswith(("./", "data:")) for link in re.findall('href="([^"]*)"', page))


def test_a_report_stands_alone(site, tmp_path):
    sample = tmp_path / "<b>.txt"
    sample.write_text(site.run("draw", "old/0", "-n", 10_000).stdout)
    headwater("test", sample, "--html", tmp_path / "report.html")
    page = browse((tmp_path / "report.html").as_uri(), tmp_path)
    assert re.findall('aria-label="([^"]+)"', page) == [*FIGURES, "P-values"]
    assert stripe_strength(page) > 0.8 and "&lt;b&gt;.txt" in page and ">rejected<" in page


@pytest.mark.parametrize(
    ("engine", "law"),
    [
        ("philox4x32", "poisson(mean=3)"),
        ("philox4x32", "bits"),
        ("philox4x32", "brownian(steps=10)"),
        ("sobol(dimension=2)", "uniform"),
        ("lcg(a=21,c=43,m=100)", "uniform"),
    ],
)
def test_every_kind_of_stream_has_plots(site, engine, law):
    seed = re.sub(r"\W", "", engine + law)
    site.run("seed", "create", seed, "--engine", engine)
    site.run("draw", f"{seed}/0", "-n", 5 if "lcg" in engine else 10_000, "--dist", law)
    code, _, page = get(site, f"/stream?name={seed}/0")
    assert code == 200 and page.count("<svg") == 6 and not re.search(r"\bnan\b", page)


def test_lists_come_in_pages(site):
    names = [f"many/s={index}" for index in range(120)]
    for name in names:
        site.rpc("StreamService/Checkout", stream=name)
    listed, path = [], "/seed?id=many"
    for _ in range(3):
        page = get(site, path)[2]
        listed += re.findall(r">(many/[^<]+)</a>", page)
        link = re.search(r'href="\.([^"]+)">Next', page)
        path = link and link[1].replace("&amp;", "&")
    assert listed == sorted(names) and path is None
    assert [stream["stream"] for stream in health(site, "many")["streams"]] == sorted(names)


def test_it_is_read_only_and_names_what_is_missing(site):
    assert get(site, "/", method="POST")[0] == 405
    assert get(site, "/stream?name=new/absent")[0] == get(site, "/absent")[0] == 404
    assert get(site, "/stream")[0] == get(site, "/?after=%00")[0] == 400
    assert site.run("health", "new/absent", check=False).returncode != 0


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


def test_a_token_sees_only_its_prefix(start_server, tmp_path):
    everything, team = "a" * 20, "b" * 20
    (tmp_path / "tokens").write_text(f"{everything} admin\n{team} read team-\n")
    server = start_server("--tokens", tmp_path / "tokens")
    for stream in ("team-1/x", "other/x"):
        server.run("checkout", stream, env={**os.environ, "HEADWATER_TOKEN": everything})
    basic = "Basic " + base64.b64encode(f"anyone:{team}".encode()).decode()

    assert get(server, "/healthz")[0] == 200
    for path in ("/", "/metrics", "/stream?name=team-1/x"):
        code, headers, _ = get(server, path, "Bearer wrong")
        assert code == 401 and headers["WWW-Authenticate"].startswith("Basic")
    for path in ("/", "/?prefix=t", "/?after=a&seeds_after=a"):
        page = get(server, path, basic)[2]
        assert "team-1/x" in page and "other" not in page
    for path in ("/metrics", "/stream?name=other/x", "/seed?id=other", "/?prefix=o"):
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


def test_odd_clients_hold_up_neither_others_nor_the_stop(start_server):
    server = start_server()
    host, port = server.http.split(":")
    requests = [b"", b"GET / HT", b"GET /" + b"a" * 20_000]
    requests.append(b"GET / HTTP/1.1\r\nRange: bytes=" + b"0-1," * 2000 + b"0-1\r\n\r\n")
    connections = [socket.create_connection((host, int(port))) for _ in requests]
    for connection, request in zip(connections, requests, strict=True):
        connection.sendall(request)
    assert get(server, "/healthz")[0] == 200
    time.sleep(0.2)
    assert server.stop() == 0
    for connection in connections:
        connection.close()


def test_a_port_in_use_is_refused(site, tmp_path):
    command = [BIN / "headwater-server", "--listen", "127.0.0.1:0", "--http", site.http]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=30, check=False)
    assert done.returncode != 0 and b"in use" in done.stderr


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
