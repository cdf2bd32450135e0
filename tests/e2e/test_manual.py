"""The manual's commands run as printed, its links lead somewhere, and its catalogue is current."""

import os
import re
import subprocess
import sys

import pytest
from harness import BIN, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Blocks that install, build or need other software. Other tests and scripts run those steps.
ELSEWHERE = re.compile(
    r"^(pip|python|mpirun|grpcurl|protoc|docker|kubectl|cmake|headwater-server)\b|^(deploy|tests|build)/"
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


def test_links_lead_to_files_and_the_readme_leads_to_every_page():
    linked = set()
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
            if page.name == "README.md":
                linked.add(ROOT / target)
    assert linked >= set(PAGES[1:])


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
