"""The installed Fortran module, against the command line and the C++ example."""

import re

import numpy as np
import pytest
from harness import BIN, BUILD, ROOT
from test_c_interface import output_of, run

pytestmark = pytest.mark.unsanitized


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("fortran"), ROOT / "tests/outside_project/fortran"
    output_of("cmake", "--install", BUILD, "--prefix", folder / "prefix")
    output_of("cmake", "-S", source, "-B", folder, f"-DCMAKE_PREFIX_PATH={folder}/prefix")
    output_of("cmake", "--build", folder, "--parallel", "2")
    return folder


def test_the_example_gives_the_price_of_the_cpp_one(built, server):
    fortran, cpp = (
        float(re.search(r"price (\S+)", output_of(program, HEADWATER_SERVER=server.address))[1])
        for program in (built / "european_call", BIN / "european_call")
    )
    assert fortran == cpp


def test_the_tour_agrees_with_the_command_line(built, server):
    lines = dict(line.split(": ", 1) for line in output_of(built / "tour").splitlines())
    server.run("seed", "create", "tour", "--engine", "philox4x64", "--seed", 11)

    def drawn(options, dtype=float):
        return np.array(server.run("draw", "tour/x", *options.split()).stdout.split(), dtype)

    def printed(name):
        return [float(word) for word in lines[name].split()]

    claim = server.run("claim", "tour/x", "--worker", "task-1").stdout.strip()
    assert lines["claim"] == claim and int(claim) >= 2**63
    assert lines["unsigned"] == f"0 19 {2**64 - 1}"
    mirrored = f"--substream {claim} --position 5 --antithetic"
    assert printed("scalar") == [*drawn(f"-n 1 --dist normal(sd={0.1 + 0.2}) {mirrored}")]
    assert lines["position"] == "0 10"
    section = drawn(f"-n 3 --dist student_t(df=inf) --substream {claim} --position 10")
    assert printed("section") == [part for value in section for part in (0, value)]
    floats = "--dist normal --each mean=[1,20,300] --each sd=[0.5,1,2] --dtype float32"
    assert printed("floats") == [*drawn(floats, np.float32)]
    assert lines["lists"] == "7 0 0 0 0 9"
    keys = "--key [17,-4,900] --key [a,bcd,ef] --key 7 --substream 6"
    assert printed("keys") == [*drawn(f"--dist exponential {keys}")]
    assert printed("copies") == [drawn(f"-n 1 --substream {i}")[0] for i in (1, 2, 3)]

    assert re.fullmatch("3 values: .* first extent must be 3, .*; got 2", lines["bad rows"])
    assert lines["bad keys"] == "3 values: the last extent must be the number of keys, 3; got 2"
    assert lines["no width"] == "3 width: must be given, and at least 2, for the list p"
    assert lines["bad row"] == "T poisson.mean: must be from 0 to 1e+18; got -1 (index 2)"
    assert lines["bad width"].startswith("3 width: must be at least 1, and divide")
    assert lines["bad threads"] == "3 threads: must be from 1 to 1024; got -1"
    assert lines["negative"] == "3 substream: must be an int64, or an int32 of at least 0; got -1"
    assert lines["real"].startswith("3 substream: must be an int64")


def test_without_stat_an_error_stops_the_program(built):
    done = run(built / "tour", "and then a freed reader")
    assert done.returncode != 0 and "headwater: reader: must not be NULL" in done.stderr
