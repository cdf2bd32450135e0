"""`headwater draw` and the command line's frame."""

import io
import json
import os
import pty
import socket
import subprocess

import numpy as np
import pytest
from harness import BIN, headwater


@pytest.fixture
def nobody():
    """A loopback address that is ours and refuses connections."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


@pytest.mark.parametrize(
    ("flags", "dtype", "shape"),
    [
        (["--dist", "normal"], "<f8", ()),
        (["--dist", "normal", "--dtype", "float32"], "<f4", ()),
        (["--dist", "integers(low=-2^63,high=2^63-1)"], "<i8", ()),
        (["--dist", "uint64"], "<u8", ()),
        (["--dist", "brownian(steps=3)"], "<f8", (3,)),
    ],
)
@pytest.mark.parametrize("count", [1, 140_000])
def test_every_format_reads_back_exactly(server, flags, dtype, shape, count):
    def output(form):
        return server.run("draw", "cli/x", "-n", count, *flags, "--format", form, text=False).stdout

    values = np.frombuffer(output("raw"), dtype).reshape(count, *shape)
    loaded = np.load(io.BytesIO(output("npy")))
    assert (loaded.dtype, loaded.shape) == (values.dtype, values.shape)
    assert np.array_equal(loaded, values)
    assert np.array_equal(np.array(json.loads(output("json")), dtype), values)
    for form, options in [("text", {}), ("csv", {"delimiter": ",", "skiprows": 1})]:
        table = np.loadtxt(io.BytesIO(output(form)), dtype, **options)
        assert np.array_equal(table.reshape(values.shape), values)


def test_an_empty_draw_is_a_valid_document(server):
    assert json.loads(server.run("draw", "cli/x", "-n", 0, "--format", "json").stdout) == []
    assert server.run("draw", "cli/x", "-n", 0).stdout == ""


def test_next_takes_ranges_of_any_size_from_the_cursor(server):
    def raw(*flags):
        return server.run("draw", "cli/next", "--format", "raw", *flags, text=False).stdout

    parts = [raw("-n", count, "--next") for count in (3, 10**6, 2)]
    assert b"".join(parts) == raw("-n", 10**6 + 5)
    assert server.run("cursor", "advance", "cli/next", "--positions", 5).stdout == "1000005\n"
    assert server.run("cursor", "show", "cli/next").stdout == "1000010\n"
    server.run("cursor", "reset", "cli/next")
    assert raw("-n", 3, "--next") == parts[0]


def test_showing_a_cursor_creates_nothing(server):
    assert "no seed" in server.run("cursor", "show", "mistyped/x", check=False).stderr
    assert "mistyped" not in server.run("seed", "list").stdout


def test_a_cursor_draw_says_how_to_draw_it_again(server):
    server.run("draw", "cli/again", "-n", 7, "--next")
    taken = server.run("draw", "cli/again", "-n", 3, "--next")
    assert "--position 7 " in taken.stderr
    assert server.run("draw", "cli/again", "-n", 3, "--position", 7).stdout == taken.stdout


def test_tls_in_the_environment_is_read_as_python_reads_it(server):
    assert server.run("ping", env={"HEADWATER_TLS": "false"}).stdout == "serving\n"
    assert "HEADWATER_TLS" in server.run("ping", env={"HEADWATER_TLS": "off"}, check=False).stderr


@pytest.mark.parametrize("field", ["substream", "position", "skip"])
@pytest.mark.parametrize("number", ["1.12316e+19", "3e+09", ""])
def test_an_address_that_a_script_has_spoilt_is_refused(server, field, number):
    refused = server.run("draw", "cli/x", "-n", 1, f"--{field}", number, check=False)
    assert (refused.returncode != 0, refused.stdout) == (True, "")
    assert field in refused.stderr


def test_a_refused_large_draw_leaves_the_cursor(server):
    server.run("seed", "create", "points", "--engine", "sobol(dimension=2)")
    done = server.run("draw", "points/0", "-n", 200_000, "--next", "--dist", "normal", check=False)
    assert "origin" in done.stderr
    assert server.run("cursor", "show", "points/0").stdout == "0\n"


def test_local_draws_equal_served_ones(server, nobody, tmp_path):
    server.run("seed", "create", "own", "--engine", "mrg32k3a", "--seed", 7)
    export = tmp_path / "own.json"
    export.write_text(server.run("export", "own").stdout)
    draw = ["-n", 20_000, "--dist", "gamma(shape=2.5)", "--substream", 3, "--skip", 11]
    served = server.run("draw", "own/x", *draw).stdout
    assert server.run("draw", "own/x", *draw, "--local").stdout == served
    assert headwater("--server", nobody, "draw", "own/x", *draw, "--from", export).stdout == served
    assert server.run("--tls", "draw", "own/x", *draw, "--local", check=False).returncode == 1
    mistyped = headwater("draw", "owm/x", *draw, "--from", export, check=False)
    assert (mistyped.returncode, "owm" in mistyped.stderr) == (1, True)
    alone = headwater("--server", nobody, "draw", "plain/x", *draw, "--local")
    assert alone.stdout == server.run("draw", "plain/x", *draw).stdout
    assert "default settings" in alone.stderr


def test_weights_come_from_a_file(server, tmp_path):
    (tmp_path / "w.csv").write_text("item,weight\na,1\nb,2\nc,7\n")
    draw = ["draw", "cli/x", "-n", 50, "--dist"]
    from_file = server.run(*draw, "discrete(weights=@w.csv:weight)", cwd=tmp_path)
    assert from_file.stdout == server.run(*draw, "discrete(weights=[1,2,7])").stdout


def test_warnings_go_to_standard_error(server):
    first = server.run("draw", "brand-new/x", "-n", 1)
    assert ("created with the defaults" in first.stderr, len(first.stdout.split())) == (True, 1)
    assert server.run("draw", "brand-new/x", "-n", 1).stderr == ""
    server.run("seed", "create", "mine", "--like", "numpy", "--seed", 1)
    assert server.run("draw", "mine/root", "-n", 1).stderr == ""
    assert "--like numpy" in server.run("draw", "mine/root", "-n", 1, "--dist", "normal").stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["drwa"], "did you mean 'draw'"),
        ([], "give a command"),
        (["draw", "cli/x"], "--count is required"),
        (["draw", "cli/x", "-n", "-1"], "count (-n): must be an integer from 0 to 2^64-1"),
        (["draw", "cli/x", "-n", "1.5"], "count"),
        (["draw", "cli/x", "-n", 1, "--substream", "2^64"], "substream"),
        (["draw", "cli/x", "-n", 1, "--substream", ""], "--substream: must not be empty"),
        (["draw", "cli/x", "-n", 1, "--positon", 1], "did you mean '--position'"),
        (["draw", "cli/x", "-n", 1, "--next", "--position", 1], "next"),
        (["draw", "cli/x", "-n", 1, "--format", "xml"], "text, csv, json, npy, raw"),
        (["draw", "cli/x", "-n", 1, "--dist", "normal(0,1)"], "a parameter by name"),
        (["draw", "cli/x", "-n", 2, "--position", "2^64-1"], "OUT_OF_RANGE"),
        (["draw", "cli/007", "-n", 1], "leading zeros"),
        (["draw", f"cli/{2**62}", "-n", 1], "from 0 to 2^62-1"),
        (["list", "distributions", "gama"], "did you mean 'gamma'"),
    ],
)
def test_refusals(server, arguments, words):
    done = server.run(*arguments, check=False)
    assert (done.returncode != 0, done.stdout, words in done.stderr) == (True, "", True), (
        done.stderr
    )


@pytest.mark.parametrize("silent", [False, True])
def test_no_server_is_reported_with_its_address(silent):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if silent:
            port.listen()
        address = f"127.0.0.1:{port.getsockname()[1]}"
        done = headwater("--server", address, "draw", "a/b", "-n", 1, check=False, timeout=15)
    assert (done.returncode, address in done.stderr) == (1, True)


def test_a_closed_pipe_is_quiet_and_a_full_disk_is_not(server):
    server.run("checkout", "cli/x")
    command = [BIN / "headwater", "--server", server.address, "draw", "cli/x", "-n", "1e15"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as reader:
        reader.stdout.readline()
        reader.stdout.close()
        assert (reader.wait(20), reader.stderr.read()) == (0, b"")
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, timeout=20)
    assert (done.returncode, b"No space left" in done.stderr) == (1, True)


def test_a_refusal_leaves_the_output_file_alone(server, tmp_path):
    kept = tmp_path / "kept.txt"
    kept.write_text("old")
    server.run("draw", "cli/x", "-n", 1, "--dist", "normal(sd=-1)", "-o", kept, check=False)
    assert kept.read_text() == "old"
    server.run("draw", "cli/x", "-n", 2, "-o", kept)
    assert kept.read_text() == server.run("draw", "cli/x", "-n", 2).stdout


def test_a_long_draw_to_a_file_shows_progress_on_a_terminal(server, tmp_path):
    server.run("checkout", "cli/x")
    screen, terminal = pty.openpty()
    command = [BIN / "headwater", "--server", server.address, "draw", "cli/x", "-n", "1e7"]
    command += ["--dist", "sum(of=uniform,n=10000)", "-o", tmp_path / "out"]
    with subprocess.Popen(command, stderr=terminal) as reader:
        os.close(terminal)
        shown = os.read(screen, 200)
        reader.kill()
    os.close(screen)
    assert b"%" in shown


def test_every_command_has_examples():
    listed = headwater("--help").stdout.lower().split("subcommands:")[1].split("examples:")[0]
    commands = [line.split()[0] for line in listed.splitlines() if line[2:3].strip()]
    assert {"seed", "checkout", "claim", "draw", "health", "list"} <= set(commands)
    for command in commands:
        assert "Examples:\n  " in headwater(command, "--help").stdout, command
