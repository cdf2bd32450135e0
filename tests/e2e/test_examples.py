"""The C++ examples, and a user's project that builds on the package."""

import os
import re
import subprocess

import pytest
from harness import BIN, BUILD, ROOT

# From the Black-Scholes formula for spot 100, strike 105, rate 5%, volatility 20% and one year.
BLACK_SCHOLES = 8.0214


def run(server, *command):
    environment = {**os.environ, "HEADWATER_SERVER": server.address}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_call_price_is_the_same_for_any_number_of_workers(server):
    output = run(server, BIN / "european_call")
    mpirun = ["mpirun", "--oversubscribe", "--mca", "btl", "self,vader"]
    mpirun += ["--mca", "pml", "ob1", "--host", "localhost:3"]
    if ") 4." in run(server, "mpirun", "--version"):  # Open MPI 5 refuses this.
        mpirun += ["--mca", "oob_tcp_if_include", "lo"]
    mpirun += ["-x", "LSAN_OPTIONS=detect_leaks=0"]  # Open MPI holds memory at exit.
    if os.geteuid() == 0:
        mpirun.append("--allow-run-as-root")
    for ranks in ("1", "3"):
        output += run(server, *mpirun, "-n", ranks, BIN / "european_call_mpi")
    found = re.findall(r"workers (\d+)  price (\S+)  95% interval \[(\S+), (\S+)\]", output)
    assert [line[0] for line in found] == ["1", "2", "7", "1", "3"]
    ((price, low, high),) = {tuple(map(float, line[1:])) for line in found}
    assert abs(price - BLACK_SCHOLES) < high - low  # Within four standard errors.


def test_the_queue_meets_theory_and_common_numbers_help(server):
    rows = re.findall(r"(\S+) \+- (\S+)  exact (\S+)", run(server, BIN / "mm1_queue"))
    slow, fast, independent, common = [tuple(map(float, row)) for row in rows]
    assert (slow[2], fast[2]) == (4.0, round(0.8 / (1.05 * 0.25), 4))
    for mean, margin, exact in (slow, fast, independent, common):
        assert abs(mean - exact) < 2 * margin
    assert common[1] < independent[1] / 2


def build_outside_project(server, folder, *options):
    run(server, "cmake", "-S", ROOT / "tests/outside_project", "-B", folder, "-GNinja", *options)
    run(server, "cmake", "--build", folder)
    return server.run("draw", "outside/x", "-n", "3", "--dist", "normal(mean=1,sd=2)").stdout


def numbers(text):
    return [float(word) for word in text.split()]


@pytest.mark.unsanitized
def test_an_outside_project_uses_the_installed_package(server, tmp_path):
    run(server, "cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    expected = build_outside_project(server, tmp_path, f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")
    assert numbers(run(server, tmp_path / "first_draw")) == numbers(expected)
    assert run(server, tmp_path / "prefix/bin/headwater", "ping") == "serving\n"


@pytest.mark.unsanitized
def test_an_outside_project_fetches_the_source(server, tmp_path):
    # A repository of the files as they stand, so that this needs no history and no commit.
    source = tmp_path / "source"
    run(server, "git", "init", "--quiet", "--initial-branch=main", source)
    git = ["git", f"--git-dir={source}/.git", f"--work-tree={ROOT}", "-C", ROOT]
    run(server, *git, "add", "--all")
    run(server, *git, "-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-qm", "t")
    expected = build_outside_project(server, tmp_path / "build", f"-DSOURCE=file://{source}")
    assert numbers(run(server, tmp_path / "build/first_draw")) == numbers(expected)
