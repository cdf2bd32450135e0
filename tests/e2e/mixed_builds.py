"""The clients of one build against the server of another. tests/conda/run runs it both ways."""

import re
import subprocess

import headwater as hw
import pytest
from either_client import CLIENTS, outcome_of
from harness import BIN, SERVER_BIN, headwater

DRAWS = [
    ["-n", 600_000],
    ["-n", 50_000, "--dist", "gamma(shape=0.3)", "--dtype", "float32", "--antithetic"],
    ["-n", 50_000, "--dist", "binomial(n=1000,p=0.3)", "--substream", 7, "--skip", "2^40"],
    ["--dist", "poisson", "--each", "mean=[0.5,20,1e9]", "--key", "[7,8,9]", "--key", "naïve"],
]


def test_the_builds_have_different_libraries():
    def grpc_of(folder):
        loaded = subprocess.check_output(["ldd", folder / "headwater-server"], text=True)
        return re.search(r"libgrpc\+\+\.so\S*", loaded)[0]

    assert grpc_of(BIN) != grpc_of(SERVER_BIN)


@pytest.mark.parametrize("options", DRAWS)
def test_the_command_line_is_served_what_both_compute(server, options):
    draw = ["draw", "mixed/x", *options, "--format", "raw"]
    computed = headwater(*draw, "--local", text=False).stdout
    assert computed
    theirs = [SERVER_BIN / "headwater", *map(str, draw), "--local"]
    assert subprocess.check_output(theirs) == computed
    assert server.run(*draw, text=False).stdout == computed


@pytest.mark.parametrize("action", ["draw", "read", "columns", "paths", "keyed_paths"])
def test_cpp_and_python_are_served_what_they_compute(server, action):
    digests = {
        outcome_of(kind, server.address, "mixed/x", action, 10_000, compute=compute).digest
        for kind in CLIENTS
        for compute in ["server", "local"]
    }
    assert len(digests) == 1 and None not in digests


@pytest.mark.parametrize("kind", CLIENTS)
def test_cursors_and_refusals_arrive(server, kind):
    starts = [outcome_of(kind, server.address, f"mixed/{len(kind)}", "advance", 5) for _ in "ab"]
    assert [start.digest for start in starts] == [0, 5]
    refused = outcome_of(kind, server.address, "mixed/no spaces", "checkout")
    assert refused.code == "INVALID_ARGUMENT", refused


def test_both_write_one_export_and_read_it(server, start_server, tmp_path):
    server.run("seed", "create", "kept", "--engine", "mrg32k3a", "--description", 'é <"a">\t')
    server.run("claim", "kept/x", "--worker", "w")
    drawn = server.run("draw", "kept/x", "-n", 5, "--next").stdout
    theirs = [SERVER_BIN / "headwater", "--server", server.address, "export", "kept"]
    file = tmp_path / "kept.json"
    file.write_bytes(subprocess.check_output(theirs))
    assert server.run("export", "kept", text=False).stdout == file.read_bytes()

    assert headwater("draw", "kept/x", "-n", 5, "--from", file).stdout == drawn
    with hw.connect_local(file) as client:
        values = client.checkout("kept/x").draw("uniform", 5, substream=0)
    assert list(values) == [float(line) for line in drawn.split()]
    other = start_server()
    other.run("import", file)
    assert other.run("draw", "kept/x", "-n", 5).stdout == drawn
