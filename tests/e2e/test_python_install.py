"""Each way to install the Python package gives one that draws, with no compiler."""

import os
import shutil
import subprocess
import sys

import headwater as hw
import pytest
from harness import ROOT, python

DRAW = """
import headwater
print(headwater.__file__, headwater.__version__)
print(headwater.connect().checkout("installed/x").reader(0).normal())
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_checkout(_):
    return ROOT / "client/python"


def from_wheel_of_sdist(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "-o", folder, ROOT / "client/python")
    (wheel,) = folder.glob("headwater-*-py3-none-any.whl")
    return wheel


def from_git(folder):
    for part in "proto", "client/python":
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns(".*_cache"))
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for arguments in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]:
        run(*git, *arguments)
    return f"git+{folder.as_uri()}#subdirectory=client/python"


@pytest.mark.parametrize(
    "call",
    [
        "connect_local()",
        "connect(compute='local')",
        "quantile('normal', 0.5)",
        "connect().checkout('installed/x').bit_generator(0)",
    ],
)
def test_without_the_compiled_part_the_error_says_how_to_get_it(server, call):
    program = (
        f"import sys; sys.modules['headwater_local'] = None; import headwater; headwater.{call}"
    )
    error = python("-c", program, check=False, HEADWATER_SERVER=server.address).stderr
    assert "headwater.NotInstalledError" in error
    assert "deploy/build-wheels && pip install" in error


def test_the_two_distributions_name_one_release():
    assert (
        f'"headwater-local=={hw.__version__}"'
        in (ROOT / "client/python/pyproject.toml").read_text()
    )
    assert (
        f'version = "{hw.__version__}"' in (ROOT / "client/python/local/pyproject.toml").read_text()
    )


@pytest.mark.parametrize("source", [from_checkout, from_wheel_of_sdist, from_git])
def test_install(server, tmp_path, source):
    site = tmp_path / "site"
    # The build tools and dependencies are this environment's, so that no download is needed.
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-build-isolation",
        "--no-deps",
    ]
    run(*pip, "--target", site, source(tmp_path / "source"), env=os.environ | {"CC": "false"})
    assert (site / "headwater/py.typed").exists()

    variables = {"PYTHONPATH": str(site), "HEADWATER_SERVER": server.address}
    file, version, value = run(sys.executable, "-c", DRAW, env=os.environ | variables).split()
    assert file.startswith(str(site))
    assert f"project(headwater VERSION {version} " in (ROOT / "CMakeLists.txt").read_text()
    assert float(value) == float(
        server.run("draw", "installed/x", "-n", 1, "--dist", "normal").stdout
    )
