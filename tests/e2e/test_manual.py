"""The manual's commands run as printed, its links lead somewhere, and its catalogue is current."""

import os
import re
import subprocess
import sys

import pytest
from harness import BIN, ROOT, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Blocks that install, build or need other software. Other tests and scripts run those steps.
ELSEWHERE = re.compile(
    r"^(pip|python|mpirun|grpcurl|protoc|docker|kubectl|cmake|micromamba|headwater-server)\b|^(deploy|tests|build)/"
    r"|dieharder",
    re.MULTILINE,
)


def runnable_blocks(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [block for block in blocks if not ELSEWHERE.search(block)]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if runnable_blocks(p)], ids=lambda page: page.name
)
def test_commands_run_as_printed(page, start_server, tmp_path):
    environment = {
        **os.environ,
        "PATH": f"{BIN}:{os.environ['PATH']}",
        "HEADWATER_SERVER": start_server().address,
    }
    done = subprocess.run(
        ["bash", "-euxo", "pipefail", "-c", "".join(runnable_blocks(page))],
        cwd=tmp_path,
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr[-2000:]


def test_the_readmes_first_draw_in_python_is_that_of_its_command(server):
    readme = PAGES[0].read_text()
    command = re.search(r"^build/bin/headwater (draw .*)", readme, re.MULTILINE)[1]
    code = readme.partition("```python\n")[2].partition("```")[0] + "print(*shocks)"
    printed = python("-c", code, HEADWATER_SERVER=server.address).stdout
    assert printed.split() == server.run(*command.split()).stdout.split()


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_to_files_and_headings_and_the_readme_leads_to_every_page():
    linked, broken = set(), []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
            if page.name == "README.md":
                linked.add(target)
    assert not broken
    assert linked >= set(PAGES[1:])


def test_the_pages_that_the_code_names_are_there():
    folders = ["client", "cmake", "core", "deploy", "proto", "server", "tests"]
    found = subprocess.check_output(
        ["grep", "-rIoE", r"\bdocs/[a-z-]+\.md", "Dockerfile", *folders], cwd=ROOT, text=True
    )
    assert [line for line in found.splitlines() if not (ROOT / line.split(":")[-1]).exists()] == []


@pytest.mark.parametrize(
    ("script", "written"),
    [
        ("write_catalogue.py", "docs/catalogue.md"),
        ("write_builders.py", "client/include/headwater/builders.h"),
    ],
)
def test_what_is_written_from_the_catalogue_is_current(script, written):
    current = subprocess.check_output(
        [sys.executable, ROOT / "tests" / script, BIN / "headwater"], text=True
    )
    assert current == (ROOT / written).read_text()
