"""Quasi-random points, their discrepancy and the Asian option example, against SciPy."""

import io
import json
import os
import subprocess

import numpy as np
import pytest
from harness import BIN, headwater
from scipy import stats
from scipy.stats import qmc


def create(server, seed, engine):
    server.run("seed", "create", seed, "--engine", engine)
    return f"{seed}/0"


def points(server, stream, count, *options):
    done = server.run("draw", stream, "-n", count, "--format", "npy", *options, text=False)
    return np.load(io.BytesIO(done.stdout))


def refusal(done):
    assert done.returncode != 0
    assert done.stdout == ""
    return done.stderr


@pytest.fixture(scope="module")
def sobol(server):
    return create(server, "sobol8", "sobol(dimension=8)")


def test_sobol_equals_scipy_in_every_built_in_dimension(server):
    stream = create(server, "widest", "sobol(dimension=3667)")
    expected = qmc.Sobol(3667, scramble=False).random(256)
    assert np.array_equal(points(server, stream, 256), expected)


def test_the_origin_is_kept_and_refused_for_an_unbounded_law(server, sobol):
    assert not points(server, sobol, 1).any()
    message = refusal(server.run("draw", sobol, "-n", 4, "--dist", "normal", check=False))
    assert all(advice in message for advice in ("origin", "scramble", "shift", "skip"))
    normals = points(server, sobol, 63, "--dist", "normal", "--skip", 1)
    assert normals == pytest.approx(stats.norm.ppf(points(server, sobol, 64)[1:]), abs=1e-13)


def test_skipping_equals_dropping(server, sobol):
    expected = qmc.Sobol(8, scramble=False).random(1024)[1000:]
    assert np.array_equal(points(server, sobol, 24, "--skip", 1000), expected)
    assert np.array_equal(points(server, sobol, 24, "--position", 1000), expected)


@pytest.mark.parametrize("first", [2**32 - 2, 2**40 + 12345, 2**53 - 2, 2**63, 2**64 - 4])
def test_far_points_follow_scipys_direction_numbers(server, sobol, first):
    # SciPy can only step to an index, so this reads its table of 64-bit direction numbers.
    directions = qmc.Sobol(8, scramble=False, bits=64)._sv
    drawn = points(server, sobol, 4, "--position", first)
    for index, point in enumerate(drawn, first):
        gray = index ^ index >> 1
        exact = np.bitwise_xor.reduce(directions[:, [k for k in range(64) if gray >> k & 1]], 1)
        cut_off = [int(word) - int(u * 2.0**64) for word, u in zip(exact, point, strict=True)]
        assert all(0 <= rest < (1 if index < 2**53 else 2**11) for rest in cut_off)
    assert ((drawn > 0) & (drawn < 1)).all()
    assert (points(server, sobol, 4, "--position", first, "--dtype", "float32") < 1).all()


def test_a_joe_kuo_file_gives_more_dimensions_and_is_part_of_the_seed(server, tmp_path):
    dimension = qmc.Sobol.MAXDIM
    table = np.load(f"{stats.__path__[0]}/_sobol_direction_numbers.npz")
    lines = ["d\ts\ta\tm_i"]
    for d, (poly, m) in enumerate(zip(table["poly"][1:], table["vinit"][1:], strict=True), 2):
        s = int(poly).bit_length() - 1
        lines.append(f"{d}\t{s}\t{(poly - 2**s) // 2}\t" + " ".join(map(str, m[:s])) + " ")
    file = tmp_path / "new-joe-kuo-6.21201"
    file.write_text("\n".join(lines) + "\n")
    engine = f"sobol(dimension={dimension},directions=@{file})"
    stream = create(server, "from-file", engine)

    file.write_text("\n".join(lines).replace("\n3\t2\t1\t1 3", "\n3\t2\t1\t1 1"))
    refusal(server.run("seed", "create", "from-file", "--engine", engine, check=False))
    expected = qmc.Sobol(dimension, scramble=False).random(16)
    assert np.array_equal(points(server, stream, 16), expected)


def test_halton_equals_scipy(server):
    stream = create(server, "halton", "halton(dimension=50)")
    expected = qmc.Halton(50, scramble=False).random(500)
    assert np.abs(points(server, stream, 500) - expected).max() < 1e-15


def test_only_randomised_points_have_replications(server, sobol):
    refusal(server.run("claim", sobol, "--worker", "a", check=False))
    refusal(server.run("draw", sobol, "-n", 1, "--substream", 1, check=False))
    stream = create(server, "scrambled", "sobol(dimension=3,randomise=owen)")
    claimed = server.run("claim", stream, "--worker", "a").stdout.strip()
    first, second = (
        points(server, stream, 256, "--dist", "normal", "--substream", k) for k in (0, claimed)
    )
    assert not np.isin(first, second).any()
    strata = np.sort(np.floor(stats.norm.cdf(second) * 256), axis=0)
    assert (strata == np.arange(256)[:, None]).all()


def test_a_path_must_need_the_points_dimension(server, sobol):
    assert points(server, sobol, 2, "--dist", "brownian(steps=8)", "--skip", 1).shape == (2, 8)
    done = server.run("draw", sobol, "-n", 2, "--dist", "brownian(steps=7)", check=False)
    assert "dimension" in refusal(done)


def discrepancies(*arguments, **options):
    return json.loads(headwater("discrepancy", *arguments, "--json", **options).stdout)


@pytest.mark.parametrize("dimension", [1, 2, 7, 250])
def test_l2_discrepancies_of_a_file_equal_scipys(tmp_path, dimension):
    sample = np.random.default_rng(dimension).random((60, dimension))
    np.savetxt(tmp_path / "points.csv", sample, delimiter=",")
    found = discrepancies(tmp_path / "points.csv")
    assert (found["points"], found["dimension"]) == sample.shape
    # SciPy gives the root of one form, and the squares of the others.
    assert found["l2_star"] == pytest.approx(qmc.discrepancy(sample, method="L2-star"), 1e-9, 0)
    for name, method in {"centred": "CD", "wrap_around": "WD", "mixture": "MD"}.items():
        assert found[name] ** 2 == pytest.approx(qmc.discrepancy(sample, method=method), 1e-9)
    assert (found["star"] is None) == ("star" in found["omitted"]) == (dimension > 2)


def test_star_discrepancy_of_single_numbers_is_kolmogorovs_statistic():
    sample = np.random.RandomState(1).randint(2**32, size=500, dtype=np.uint32) / 2**32
    found = discrepancies("mt19937", "-n", 500, "--seed", 1, "--like", "reference")
    assert found["star"] == pytest.approx(stats.kstest(sample, "uniform").statistic, 1e-12)


def test_discrepancy_of_a_short_cycle_warns_that_it_repeats():
    done = headwater(
        "discrepancy",
        "tausworthe(r=3,q=5,bits=5)",
        "-n",
        62,
        "--like",
        "reference",
        "--seed",
        1,
        "--json",
    )
    assert "after 31 values" in done.stderr
    assert json.loads(done.stdout)["star"] == pytest.approx(1 / 32)  # All of 1/32 to 31/32.


def test_discrepancy_of_an_engine_equals_that_of_its_drawn_points(server):
    engine = "halton(dimension=2)"
    text = server.run("draw", create(server, "plane", engine), "-n", 200, "--position", 5).stdout
    found = discrepancies(engine, "-n", 200, "--position", 5)
    assert found == discrepancies("-", input=text)
    assert found["l2_star"] < found["star"] < found["extreme"] < 4 * found["star"]
    assert f"{found['extreme']:.8g}" in headwater("discrepancy", "-", input=text).stdout


@pytest.mark.parametrize(
    ("arguments", "text", "reason"),
    [
        (["sobol(dimension=2)"], "", "-n"),
        (["sobol(dimension=2)", "-n", 0], "", "n: "),
        (["sobol(dimension=2)", "-n", 4, "--dimension", 3], "", "dimension: "),
        (["lattice(n=13,dimension=2)", "-n", 14], "", "13"),
        (["-"], "0.1 0.2\n0.3 1.5\n", "line 2"),
        (["-", "--dimension", 2], "0.1\n0.2\n0.3\n", "whole points"),
        (["-", "--seed", 2], "0.1\n", "not for a file"),
    ],
)
def test_discrepancy_refuses_bad_input(arguments, text, reason):
    assert reason in refusal(headwater("discrepancy", *arguments, input=text, check=False))


def asian_price_by_scipy():
    """The example's option, on principal components. Its standard error is about 1e-4."""
    times = np.arange(1, 17) / 16
    variances, axes = np.linalg.eigh(np.minimum.outer(times, times))
    normals = stats.norm.ppf(qmc.Sobol(16, seed=1).random(2**17) + 2**-31)
    brownian = normals @ (axes * np.sqrt(variances))[:, ::-1].T
    paths = 100 * np.exp((0.05 - 0.2**2 / 2) * times + 0.2 * brownian)
    return np.exp(-0.05) * np.maximum(paths.mean(axis=1) - 100, 0).mean()


def test_asian_option_example(server):
    environment = {**os.environ, "HEADWATER_SERVER": server.address}
    output = subprocess.check_output(BIN / "asian_option", env=environment, text=True, timeout=120)
    rows = [line.split() for line in output.splitlines()]
    n, plain, antithetic, sobol = np.array([r for r in rows if r and r[0].isdigit()], float).T
    prices = [(float(row[1]), float(row[3])) for row in rows if "+-" in row]
    expected = asian_price_by_scipy()
    assert len(prices) == 3
    assert all(abs(price - expected) < 5 * np.hypot(error, 1e-4) for price, error in prices)

    def slope(errors):
        return np.polyfit(np.log(n), np.log(errors), 1)[0]

    assert slope(plain) == pytest.approx(-0.5, abs=0.15)
    assert slope(sobol) < -0.7
    assert np.mean(antithetic / plain) < 0.95
    assert sobol[-1] < plain[-1] / 20
