"""Every row of the --like table, through a server, against the real NumPy, CPython and R."""

import itertools
import random
import subprocess

import numpy as np
import pytest

COUNT = 700  # Past one refill of a Mersenne Twister.
IDS = (f"like-{number}" for number in itertools.count())


def create(server, *options):
    seed = next(IDS)
    server.run("seed", "create", seed, *options)
    return seed


def draw(server, stream, *options, count=COUNT, dtype="<f8"):
    done = server.run("draw", stream, "-n", count, "--format", "raw", *options, text=False)
    return np.frombuffer(done.stdout, dtype).tolist()


def bits(server, stream, *options, count=COUNT):
    return draw(server, stream, "--dist", "bits", *options, count=count, dtype="<u8")


def in_r(program):
    """Runs R, where show(x) prints one line of exact doubles, and returns those lines."""
    show = 'show <- function(x) cat(sprintf("%a", x), "\\n");'
    command = ["Rscript", "--vanilla", "-e", show + program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    return [[float.fromhex(x) for x in line.split()] for line in done.stdout.splitlines()]


@pytest.mark.parametrize(
    ("engine", "kind"),
    [
        ("pcg64", np.random.PCG64),
        ("pcg64dxsm", np.random.PCG64DXSM),
        ("philox4x64", np.random.Philox),
    ],
)
@pytest.mark.parametrize("value", [0, 42, 2**127 + 12345, 2**200 + 1])
def test_numpy_root_children_and_jumps(server, engine, kind, value):
    seed = create(server, "--engine", engine, "--like", "numpy", "--seed", value)
    child = np.random.SeedSequence(value).spawn(4)[3]
    far_child = np.random.SeedSequence(value, spawn_key=[2**40 + 7])
    for stream, substream, source in [
        ("root", 0, kind(value)),
        ("root", 2**32 - 1, kind(value).jumped(2**32 - 1)),
        (3, 0, kind(child)),
        (2**40 + 7, 5, kind(far_child).jumped(5)),
    ]:
        expected = np.random.Generator(source).random(COUNT + 11).tolist()[11:]
        address = (f"{seed}/{stream}", "--substream", substream, "--position", 11)
        assert draw(server, *address) == expected


def test_numpy_alone_means_default_rng(server):
    seed = create(server, "--like", "numpy", "--seed", 2027)
    assert draw(server, f"{seed}/root") == np.random.default_rng(2027).random(COUNT).tolist()
    assert bits(server, f"{seed}/root") == np.random.PCG64(2027).random_raw(COUNT).tolist()
    refused = server.run("draw", f"{seed}/root", "-n", 1, "--substream", 2**32, check=False)
    assert refused.returncode != 0
    assert "substream: must be from 0 to 2^32-1" in refused.stderr


def test_numpy_goes_on_from_a_saved_state(server):
    generator = np.random.default_rng(5)
    generator.random(123)
    saved = generator.bit_generator.state["state"]
    words = ",".join(str(word) for key in ("state", "inc") for word in divmod(saved[key], 2**64))
    seed = create(server, "--like", "numpy", "--state", words)
    assert draw(server, f"{seed}/root") == generator.random(COUNT).tolist()


@pytest.mark.parametrize("value", [0, 42, -42, 2**32, 2**200 + 1])
def test_python_seed_and_random(server, value):
    seed = create(server, "--like", "python", f"--seed={value}")
    generator = random.Random(value)
    expected = [generator.random() for _ in range(2 * COUNT)]
    assert draw(server, f"{seed}/0") == expected[:COUNT]
    assert draw(server, f"{seed}/0", "--position", COUNT) == expected[COUNT:]


@pytest.mark.parametrize(
    ("engine", "kind"),
    [
        ("mt19937", "Mersenne-Twister"),
        ("mrg32k3a", "L'Ecuyer-CMRG"),
        ("wichmann_hill", "Wichmann-Hill"),
        ("knuth_taocp_2002", "Knuth-TAOCP-2002"),
    ],
)
def test_r_set_seed_and_runif(server, engine, kind):
    values = [0, 42, -7, 2071, 2**31 - 1]  # MRG32k3a's seeding rejects a word at 2071.
    lines = in_r("".join(f'set.seed({v}, "{kind}"); show(runif({COUNT}));' for v in values))
    for value, expected in zip(values, lines, strict=True):
        seed = create(server, "--engine", engine, "--like", "r", f"--seed={value}")
        assert draw(server, f"{seed}/0") == expected


def test_r_streams_and_substreams(server):
    first, cluster = in_r(
        'library(parallel); set.seed(42, "L\'Ecuyer-CMRG"); s <- .Random.seed;'
        "for (k in 1:3) s <- nextRNGStream(s); for (j in 1:5) s <- nextRNGSubStream(s);"
        f".Random.seed <- s; show(runif({COUNT})); set.seed(42);"
        f"show(mclapply(1:2, function(i) runif({COUNT}), mc.cores = 2)[[2]])"
    )
    seed = create(server, "--engine", "mrg32k3a", "--like", "r", "--seed", 42)
    assert draw(server, f"{seed}/3", "--substream", 5) == first
    assert draw(server, f"{seed}/2") == cluster


def test_reference_is_init_genrand(server):
    seed = create(server, "--engine", "mt19937", "--like", "reference", "--seed", 5489)
    expected = np.random.RandomState(5489).randint(2**32, size=COUNT, dtype=np.uint32)
    assert bits(server, f"{seed}/0") == expected.tolist()


def test_reference_is_ran_start(server):
    seed = create(server, "--engine", "knuth_taocp_2002", "--like", "reference", "--seed", 310952)
    assert bits(server, f"{seed}/0", "--position", 200900, count=1) == [995235265]  # Knuth's check.


def test_reference_is_splitmix64(server):
    seed = create(server, "--engine", "xoshiro256pp", "--like", "reference", "--seed", 0)
    # SplitMix64's first outputs from 0, as Java's SplittableRandom gives them.
    words = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F, 0xF88BB8A8724C81EC]
    exact = create(server, "--engine", "xoshiro256pp", "--state", ",".join(map(str, words)))
    assert bits(server, f"{seed}/0") == bits(server, f"{exact}/0")


def test_reference_is_x0_and_a_student_can_watch_it_cycle(server):
    options = ("--engine", "lcg(a=17,c=43,m=100)", "--like", "reference", "--seed", 27)
    seed = create(server, *options)
    assert draw(server, f"{seed}/0", count=3) == [0.02, 0.77, 0.52]
    refused = server.run("draw", f"{seed}/0", "-n", 6, check=False)
    assert refused.returncode != 0
    assert "--spacing" in refused.stderr

    endless = server.run("draw", f"{create(server, *options, '--spacing', 'none')}/0", "-n", 6)
    assert endless.stdout.split() == ["0.02", "0.77", "0.52", "0.27", "0.02", "0.77"]
    assert "repeat" in endless.stderr


def test_only_uniforms_are_promised(server):
    seed = create(server, "--like", "numpy", "--seed", 1)
    assert "warning" not in server.run("draw", f"{seed}/root", "-n", 1).stderr
    assert "warning" in server.run("draw", f"{seed}/root", "-n", 1, "--dist", "normal").stderr
