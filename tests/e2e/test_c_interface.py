"""The installed C interface, from a C program, against the command line."""

import json
import os
import subprocess

import pytest
from harness import BUILD, ROOT, Server, headwater, python

pytestmark = pytest.mark.unsanitized
SOURCE = ROOT / "tests/outside_project/c"


def run(*command, **environment):
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=300
    )


def output_of(*command, **environment):
    done = run(*command, **environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    output_of("cmake", "--install", BUILD, "--prefix", folder / "prefix")
    output_of("cmake", "-S", SOURCE, "-B", folder, f"-DCMAKE_PREFIX_PATH={folder}/prefix")
    output_of("cmake", "--build", folder)
    return folder


@pytest.fixture(scope="module")
def tour_server(built):
    server = Server(built / "server")
    server.run("seed", "create", "tour", "--engine", "philox4x64", "--seed", 11)
    (built / "tour.json").write_text(server.run("export", "tour").stdout)
    yield server
    server.stop()


@pytest.mark.parametrize(
    ("library", "how"), [("c", "server"), ("c", "local"), ("c", "export"), ("c_local", "export")]
)
def test_every_function_agrees_with_the_command_line(built, tour_server, library, how):
    argument = built / "tour.json" if how == "export" else how
    printed = output_of(built / f"tour_{library}", argument, HEADWATER_SERVER=tour_server.address)
    lines = dict(line.split(": ", 1) for line in printed.splitlines())

    def expect(name, options):
        drawn = tour_server.run("draw", "tour/x", *options.split()).stdout
        assert list(map(float, lines[name].split())) == list(map(float, drawn.split()))

    expect("draw", "-n 3 --dist normal(sd=2) --substream 3 --position 5 --skip 2 --antithetic")
    expect("restored", "-n 2 --dist exponential --substream 1 --position 10")
    assert (lines["stopped"], lines["shape"]) == ("1 the call was interrupted", "3 2 0")
    assert lines["after the stop"] == lines["restored"]
    expect("list", "-n 2 --dist sample(n=4,k=3,weights=[1,2,7,0.5])")
    expect("columns", "--dist normal --each mean=[0.5,20,3000]")
    keys = "--key [17,-4,900] --key births --substream 6"
    expect("keys", f"--dist poisson --each mean=[0.5,20,3000] {keys}")
    substream, position = lines["address"].split()
    at_address = f"-n 1 --dist poisson(mean=20) --substream {substream} --position {position}"
    assert tour_server.run("draw", "tour/x", *at_address.split()).stdout.split() == [
        lines["keys"].split()[1]
    ]
    assert lines["claim"] == tour_server.run("claim", "tour/x", "--worker", "task-1").stdout.strip()
    assert list(map(float, lines["quantiles"].split())) == pytest.approx(
        [-1e999, 1.959963984540054]
    )
    assert (lines["position"], lines["layout"]) == ("10", "3 3 3")
    assert lines["version"] in headwater("--version").stdout
    assert "randu is a weak engine" in lines["warning"]
    tour_server.run("seed", "create", "weak", "--engine", "randu", "--seed", 7)
    weak = json.loads(tour_server.run("checkout", "weak/0", "--json").stdout)
    assert lines["moved"] == f"weak/0 {weak['fingerprint']}"
    assert json.loads(lines["described"])["definition"]["engine"] == "randu"
    assert lines["server"] == ("12 12 0" if how == "export" else "0 0 1")

    assert lines["bad law"].startswith("3 normal.sd: must be")
    assert lines["bad row"] == "3 poisson.mean: must be from 0 to 1e+18; got -1 (index 2)"
    assert lines["no room"].startswith("3 out: must not be NULL")
    assert lines["negative"].startswith("3 out: may have 2^48 items")
    assert lines["no list"].startswith("3 columns: with HW_EVERY_ROW, 'weights' must be")
    assert lines["unequal"].startswith("9 fingerprint")
    assert lines["no client"] == "3 client: must not be NULL"
    assert lines["mistyped"].endswith("did you mean 'engine'?")
    assert lines["redefined"].startswith("6 value: seed 'weak' already exists")


def test_pkg_config_gives_a_library_with_no_grpc_and_no_other_symbols(built, tour_server, tmp_path):
    (folder,) = {found.parent for found in (built / "prefix").rglob("headwater-local.pc")}
    flags = output_of("pkg-config", "--cflags", "--libs", "headwater-local", PKG_CONFIG_PATH=folder)
    program = tmp_path / "tour"
    output_of("cc", SOURCE / "tour.c", "-o", program, *flags.split(), f"-Wl,-rpath,{folder.parent}")
    assert "claim: " in output_of(program, built / "tour.json")
    assert "grpc" not in output_of("ldd", program)
    assert "this library has no gRPC" in run(program, "server").stderr
    symbols = output_of("nm", "-Dj", "--defined-only", folder.parent / "libheadwater_c_local.so")
    assert all(name.startswith("hw_") for name in symbols.split())


def test_a_refusal_has_its_reason(start_server):
    program = """if True:
        import ctypes, sys
        c, client, stream = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p(), ctypes.c_void_p()
        c.hw_last_reason.restype = ctypes.c_char_p
        assert c.hw_connect(None, None, ctypes.c_size_t(0), ctypes.byref(client)) == 0
        for name in b"a/x", b"a/y", b"no name":
            print(c.hw_checkout(client, name, ctypes.byref(stream)), c.hw_last_reason())
    """
    full = start_server("--max-streams", 1)
    done = python("-c", program, BUILD / "lib/libheadwater_c.so", HEADWATER_SERVER=full.address)
    assert done.stdout.splitlines() == ["0 b''", "8 b'ledger_full'", "3 b''"]
