"""The status page and the reports in Chromium, as a reader meets them."""

import base64
import hashlib
import os
import re
import shutil
import struct
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import pytest
from harness import headwater, wait_until
from playwright.sync_api import expect, sync_playwright
from status_site import FIGURES, MARKUP, await_status, fail_a_stream, figures, get

pytestmark = pytest.mark.unsanitized

FAULTS_OF_A_PAGE = (Path(__file__).parent / "page_checks.js").read_text()
LONGEST = "W" * 128 + "/" + "M" * 128
LAST = 2**64 - 1


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    commands = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=test "
        "-keyout key -out cert -addext subjectAltName=IP:127.0.0.1",
        "openssl pkey -in key -pubout -outform der -out public",
    )
    for command in commands:
        subprocess.run(command.split(), cwd=folder, capture_output=True, check=True)
    return folder


@pytest.fixture(scope="module")
def browser(certificate):
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install chromium, or set CHROMIUM"
    trusted = base64.b64encode(hashlib.sha256((certificate / "public").read_bytes()).digest())
    flags = [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        f"--ignore-certificate-errors-spki-list={trusted.decode()}",
    ]
    with sync_playwright() as playwright:
        # Chromium cannot sandbox itself as root.
        yield playwright.chromium.launch(
            executable_path=chromium, args=flags, chromium_sandbox=os.geteuid() != 0
        )


@pytest.fixture
def open_tab(browser):
    """Opens tabs, none of which may fetch more than its pages or breach their policy."""
    fetched, logged = set(), []
    with ExitStack() as stack:

        def opened(**options):
            tab = stack.enter_context(browser.new_context(**options)).new_page()
            tab.on("request", lambda request: fetched.add(request.resource_type))
            tab.on("console", lambda message: logged.append(message.text))
            return tab

        yield opened
    assert fetched == {"document"}
    assert "Content Security Policy" not in str(logged)


@pytest.fixture
def tab(open_tab):
    return open_tab()


@pytest.fixture(scope="module")
def site(server):
    fail_a_stream(server, "old", "--description", MARKUP)
    server.run("draw", "Clinic/paths", "-n", 4096, "--dist", "brownian(steps=10)")
    for law in ("normal(mean=1e15,sd=1)", "gamma(shape=2.5)"):
        server.run(
            "draw", LONGEST, "-n", 8192, "--dist", law, "--substream", LAST, "--position", 2**63
        )
    server.run("claim", LONGEST, "--worker", "K" * 128)
    server.run("cursor", "advance", LONGEST, "--substream", LAST, "--positions", LAST)
    server.run("seed", "create", "points", "--engine", "sobol(dimension=3)")
    server.run("draw", "points/0", "-n", 1024)
    await_status(server, LONGEST, "healthy")
    return f"http://{server.http}"


def stripe_strength(page):
    """How nearly the dots of the triples plot lie on evenly spaced lines, from 0 to 1."""
    figure = page.split('aria-label="Triples"')[1].split("</svg>")[0]
    dots = np.array(re.findall(r"M([\d.]+) ([\d.]+)h0", figure), float)
    image = np.histogram2d(*dots.T, bins=1024, range=[(0, 1024)] * 2)[0]
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(1024)] * 2))
    visible = (frequency > 1 / 40) & (frequency < 1 / 8)  # Lines 8 to 40 pixels apart.
    return np.abs(np.fft.fft2(image))[visible].max() / len(dots)


def test_an_operator_is_led_from_the_first_page_to_the_planes(site, tab):
    tab.goto(site)
    assert tab.title().startswith("Status") and MARKUP in tab.inner_text("main")
    tab.get_by_role("link", name="1 stream has failed").click()
    tab.get_by_role("link", name="old/0").click()
    expect(tab.locator(".notice.bad")).to_contain_text(re.compile("has failed.*What to do"))
    assert figures(tab.content())[:5] == FIGURES
    assert stripe_strength(tab.content()) > 0.8
    assert "9x − 6y + z" in tab.inner_text("main")  # noqa: RUF001


def test_a_modeller_finds_a_stream_and_a_coordinate_by_keyboard(site, tab):
    def tab_to(target):
        for _ in range(30):
            tab.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                expect(target).to_have_css("outline-style", "solid")
                return
        pytest.fail("the keyboard does not reach it")

    def enter():
        with tab.expect_navigation():
            tab.keyboard.press("Enter")

    tab.goto(site)
    tab_to(tab.get_by_label("Names that start with"))
    tab.keyboard.type(" clinic/P ")
    enter()
    assert "old/0" not in tab.inner_text("main")
    tab_to(tab.get_by_role("link", name="Clinic/paths"))
    enter()
    tab_to(tab.get_by_label("Coordinate (0 to 9)"))
    tab.keyboard.type("7")
    enter()
    assert "coordinate 7 of" in tab.inner_text("main")
    expect(tab.get_by_role("img", name="Two coordinates")).to_contain_text("coordinate 7")
    assert stripe_strength(tab.content()) < 0.15
    tab_to(tab.locator("summary").first)
    tab.keyboard.press("Enter")
    expect(tab.locator("details pre")).to_be_visible()


@pytest.mark.parametrize(("width", "scheme"), [(360, "light"), (880, "dark")])
def test_all_text_is_in_sight_whole_and_legible(site, open_tab, width, scheme):
    tab = open_tab(viewport={"width": width, "height": 740}, color_scheme=scheme)
    seed = LONGEST.split("/")[0]
    paths = ["/", "/failed", "/suspect", f"/seed?id={seed}", "/seed?id=old", "/absent"]
    paths += [f"/claims?of={seed}", f"/cursors?of={seed}"]
    paths += [f"/stream?name={name}" for name in (LONGEST, "Clinic/paths", "points/0", "old/0")]
    for path in paths:
        tab.goto(site + path)
        assert tab.evaluate(FAULTS_OF_A_PAGE) == [], path
    for column in ("Verdict", "p-value"):
        expect(tab.locator(f"td[data-label={column}]").first).to_be_visible()
    page_colour = {"light": "rgb(245, 247, 249)", "dark": "rgb(16, 22, 28)"}[scheme]
    expect(tab.locator("body")).to_have_css("background-color", page_colour)


def test_a_report_stands_alone(site, server, open_tab, tmp_path):
    sample = tmp_path / "<b>.txt"
    sample.write_text(server.run("draw", "old/0", "-n", 10_000).stdout)
    headwater("test", sample, "--html", tmp_path / "report.html")
    tab = open_tab(viewport={"width": 360, "height": 740})
    tab.goto((tmp_path / "report.html").as_uri())
    assert figures(tab.content()) == [*FIGURES, "P-values"]
    assert stripe_strength(tab.content()) > 0.8
    expect(tab.locator("h1")).to_contain_text("<b>.txt rejected")
    assert tab.evaluate(FAULTS_OF_A_PAGE) == []


def test_a_token_is_the_password_over_tls(start_server, certificate, open_tab, tmp_path):
    everything, team = "a" * 20, "b" * 20
    (tmp_path / "tokens").write_text(f"{everything} admin\n{team} read team-\n")
    tls = ["--tls-cert", certificate / "cert", "--tls-key", certificate / "key"]
    server = start_server(*tls, "--tokens", tmp_path / "tokens")
    for stream in ("team-1/x", "other/x"):
        token = {**os.environ, "HEADWATER_TOKEN": everything}
        server.run("--tls-ca", certificate / "cert", "checkout", stream, env=token)
    tab = open_tab(http_credentials={"username": "anyone", "password": team})
    assert tab.goto(f"https://{server.http}").security_details()["subjectName"] == "test"
    assert "other" not in tab.inner_text("main")
    tab.get_by_role("link", name="team-1/x").click()
    expect(tab.locator("h1")).to_have_text("team-1/x untested")


def test_a_replica_shows_what_another_found_and_served(start_server, postgres, tab):
    store = postgres.new_store()
    first, second = start_server(store=store), start_server(store=store)
    fail_a_stream(first, "old")
    second.run("draw", "old/0", "-n", 100, "--dist", "normal", "--substream", 0)
    wait_until(lambda: "16,484" in get(second, "/")[2] and "old/0" in get(second, "/failed")[2], 30)
    tab.goto(f"http://{second.http}")
    tab.get_by_role("link", name="1 stream has failed").click()
    tab.get_by_role("link", name="old/0").click()
    expect(tab.locator("pre").first).to_contain_text("headwater retest old/0")
    expect(tab.locator("td[data-label=Values]")).to_have_text(["16,384", "100"])


def overwrite_memory(process, old, new):
    """Replaces every copy of some bytes in the private, writable memory of a child."""
    maps = Path(f"/proc/{process.pid}/maps").read_text()
    with open(f"/proc/{process.pid}/mem", "r+b", buffering=0) as memory:
        for bounds in re.findall(r"^(\w+)-(\w+) rw-p", maps, re.MULTILINE):
            start, end = (int(bound, 16) for bound in bounds)
            with suppress(OSError):  # The child may have freed it since.
                for found in re.finditer(
                    re.escape(old), os.pread(memory.fileno(), end - start, start)
                ):
                    os.pwrite(memory.fileno(), new, start + found.start())


def test_a_machine_whose_memory_goes_bad_says_so_on_every_page(start_server, tab):
    server = start_server()
    value = 1234.5678
    draw = [
        "draw",
        "sound/x",
        "-n",
        8192,
        "--dist",
        f"empirical(sample=[1,{value}],method=resample)",
    ]
    server.run(*draw)
    tab.goto(f"http://{server.http}")
    expect(tab.locator(".notice.bad")).to_have_count(0)

    overwrite_memory(server.process, struct.pack("d", value), struct.pack("d", 2 * value))
    wait_until(lambda: server.run(*draw, check=False).returncode != 0, 60)
    for path in ("/", "/seed?id=sound", "/stream?name=sound/x", "/absent"):
        tab.goto(f"http://{server.http}{path}")
        expect(tab.locator(".notice.bad")).to_contain_text(
            re.compile("This machine computed a wrong value.*What to do")
        )
    assert "There are none" in get(server, "/failed")[2]
    assert get(server, "/healthz")[0] == 503
