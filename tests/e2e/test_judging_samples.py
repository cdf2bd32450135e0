"""`headwater test` on other tools' numbers, and data files in specs."""

import json
import re

import numpy as np
import pytest
from harness import headwater
from scipy import signal, stats

# A sound sample is rejected once in a million at this level, and a wrong one as surely as ever.
STRICT = ("--alpha", "1e-6")


@pytest.fixture
def random():
    return np.random.default_rng(1)


def as_text(values, form="{!r}"):
    return "".join(form.format(value) + "\n" for value in np.asarray(values).tolist())


def judge(text, *flags):
    return json.loads(headwater("test", "-", "--json", *flags, input=text).stdout)


def result_of(report, test, variant=""):
    (found,) = (r for r in report["tests"] if r["test"] == test and variant in ("", r["variant"]))
    return found


def test_the_textbook_example():
    """Banks et al., Discrete-Event System Simulation; the exact figures are SciPy's."""
    text = "0.44 0.81 0.14 0.05 0.93"
    report = judge(text)
    distance = result_of(report, "kolmogorov_smirnov", "D")
    assert distance["statistic"] == pytest.approx(0.26)
    assert distance["p_value"] == pytest.approx(0.81234688)
    assert distance["critical_high"] == pytest.approx(0.5632752)
    assert result_of(report, "poker")["verdict"] == "skipped"
    table = headwater("test", "-", input=text).stdout
    assert "0.563275" in table and "too small for" in table and "Not rejected" in table


@pytest.mark.parametrize(("count", "form"), [(30, "{:.3f}"), (500, "{!r}")])
def test_another_law_gives_scipys_statistic(random, count, form):
    text = as_text(random.gamma(2.5, 2, count), form)
    report = judge(text, "--dist", "gamma(shape=2.5,scale=2)", "--only", "kolmogorov_smirnov")
    expected = stats.kstest(np.array(text.split(), float), stats.gamma(2.5, scale=2).cdf)
    distance = result_of(report, "kolmogorov_smirnov", "D")
    assert distance["statistic"] == pytest.approx(expected.statistic, abs=1e-12)


@pytest.mark.parametrize(
    ("law", "form", "draw"),
    [
        ("uniform", "{:.4f}", lambda r, n: r.random(n)),
        ("uniform", "{:.2f}", lambda r, n: r.random(n)),
        ("uniform", "{:.3g}", lambda r, n: r.random(n)),
        ("uniform", "{:.15g}", lambda r, n: r.random(n)),
        ("uniform", "{:.18e}", lambda r, n: r.random(n).round(4)),
        ("uniform", "{:.9g}", lambda r, n: r.random(n, np.float32)),
        ("uniform", "{}", lambda r, n: r.random(n, np.float32).astype(str)),
        ("uniform", "{!r}", lambda r, n: r.integers(2**15, size=n) / 2**15),
        ("uniform(low=2,high=4)", "{:.3f}", lambda r, n: r.uniform(2, 4, n)),
        ("normal", "{:.2f}", lambda r, n: r.normal(size=n)),
        ("exponential(rate=0.1)", "{:.0f}", lambda r, n: r.exponential(10, n)),
        ("gamma(shape=0.01)", "{:.6g}", lambda r, n: r.gamma(0.01, size=n)),
        ("poisson(mean=3)", "{}", lambda r, n: r.poisson(3, n)),
    ],
)
def test_rounding_is_not_held_against_a_sound_sample(random, law, form, draw):
    report = judge(as_text(draw(random, 50_000), form), "--dist", law, *STRICT)
    assert report["verdict"] == "not rejected", report["summary"]


def test_rounding_hides_no_fault(random):
    rounded = as_text(random.random(50_000), "{:.2f}")
    assert judge(rounded, "--resolution", 0, *STRICT)["rejected"]
    assert judge(as_text(random.random(50_000) ** 1.1, "{:.2f}"), *STRICT)["rejected"]
    assert judge(as_text(np.sort(random.random(500)), "{:.4f}"), *STRICT)["rejected"]
    assert judge(as_text(random.integers(2, size=500)), *STRICT)["rejected"]
    assert judge(as_text(random.choice([0.25, 0.75], 500)), *STRICT)["rejected"]
    wide = as_text(random.normal(0, 1.05, 50_000), "{:.2f}")
    assert judge(wide, "--dist", "normal", *STRICT)["rejected"]


def test_every_format_gives_the_same_report(random, tmp_path):
    values = random.random(2000).round(6)
    rows = "".join(f"{i};{x:.6f}\r\n" for i, x in enumerate(values)).replace(".", ",")
    (tmp_path / "excel.csv").write_text(f"Größen\r\n\r\nNr;Wert\r\n{rows}", "utf-16", newline="")
    np.savetxt(tmp_path / "savetxt.txt", values.reshape(-1, 5))
    np.save(tmp_path / "array.npy", np.asfortranarray(values.reshape(-1, 4)))
    values.tofile(tmp_path / "doubles.raw")
    expected = judge(as_text(values, "{:.6f}"))
    for file in tmp_path.iterdir():
        assert json.loads(headwater("test", file, "--json").stdout) == expected, file.name


def test_it_fails_on_rejection_only_when_asked(random):
    squares = as_text(random.random(1000) ** 2)
    assert "Rejected" in headwater("test", "-", input=squares).stdout
    assert headwater("test", "-", "--fail-on-rejection", input=squares, check=False).returncode
    headwater("test", "-", "--fail-on-rejection", *STRICT, input=as_text(random.random(1000)))


def test_one_coordinate_of_a_vector(random):
    rows = "\n".join(f"{x} {y}" for x, y in random.normal([0, 5], [1, 2], (2000, 2)))
    law = "multivariate_normal(mean=[0,5],covariance=[1,0,0,{}])"
    assert not judge(rows, "--dist", law.format(4), "--coordinate", 1, *STRICT)["rejected"]
    assert judge(rows, "--dist", law.format(1), "--coordinate", 1, *STRICT)["rejected"]


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("x\n0.1\n\n1.5\n", [], "line 4: 1.5 is outside the support"),
        ("1\n2.5\n", ["--dist", "poisson(mean=2)"], "line 2: 2.5 is outside the support"),
        ("0.1\n0.2\noops\n", [], "line 3: 'oops' is not a number"),
        ("0.1\n", ["--alpha", "2"], "alpha: must be"),
        ("0.1\n", ["--only", "pocker"], "did you mean 'poker'"),
        ("0.1\n", ["--dist", "normal(sd=-1)"], "normal.sd"),
        ("0.1\n", ["--dist", "sum(of=[normal,uniform])"], "no independent CDF"),
        ("0.1\n", ["--dist", "permutation(n=3)"], "--coordinate"),
        ("0.1\n", ["--html", "/dev/full"], "html: cannot write"),
    ],
)
def test_refusals(text, flags, words):
    done = headwater("test", "-", *flags, input=text, check=False)
    assert done.returncode != 0 and words in done.stderr and not done.stdout


def test_a_spec_takes_its_data_from_a_file(tmp_path):
    file = tmp_path / "demand.csv"
    file.write_text("Units;Share\n10;0,25\n20;0,75\n", "utf-8-sig")
    draw = ["draw", "files/x", "--local", "-n", 50, "--dist"]
    from_file = headwater(*draw, f"discrete(values=@{file}:Units,weights=@{file}:Share)")
    assert from_file.stdout == headwater(*draw, "discrete(values=[10,20],weights=[1,3])").stdout


@pytest.mark.parametrize("outlier", [100, -100])
def test_one_impossible_value_rejects_a_sample_and_is_named(outlier):
    scores = stats.norm.ppf((np.arange(199) + 0.5) / 199)
    report = judge(
        as_text([*scores, outlier]), "--dist", "normal", "--only", "anderson_darling,extremes"
    )
    assert result_of(report, "anderson_darling")["statistic"] == pytest.approx(25.0255, abs=1e-4)
    assert report["rejected"] and f"{outlier} (standard input, line 200)" in report["summary"]


TWO_PARTS = "mixture(of=[uniform,uniform(low=2,high=3)])"
SHIFTS = "next_arrival(edges=[0,1,2,3],rates=[1,0,1]"


@pytest.mark.parametrize(
    ("law", "possible", "impossible"),
    [
        (TWO_PARTS, [1, 2], 1.5),
        ("empirical(edges=[0,1,2,3],counts=[1,0,1])", [1, 2], 1.000001),
        ("empirical(x=[0,1,2,3],cdf=[0,0.5,0.5,1])", [1, 2], 1.5),
        ("rejection(x=[0,1,2,3],density=[1,0,0,1],envelope=uniform(high=3))", [1, 2], 1.5),
        (SHIFTS + ")", [1, 2, 3], 1.5),
        (SHIFTS + ")", [], 3.5),
        (SHIFTS + ",repeat=true)", [3, 3001, 3002, 3002.5], 3001.5),
        ("truncated(of=empirical(edges=[0,1,2,3],counts=[1,0,1]),low=0.1,high=2.9)", [1, 2], 1.5),
        (f"affine(of={TWO_PARTS},shift=3,scale=-1)", [1, 2], 1.5),
        ("mixture(of=[uniform,hypergeometric(good=2000,bad=2000,draws=2000)])", [2, 2000], 1.5),
        ("mixture(of=[uniform,poisson(mean=3)])", [2, 900], 1.5),
        ("mixture(of=[uniform(low=-9,high=-8),exponential])", [-8, 0, 5000], -1),
    ],
)
def test_a_value_in_a_gap_of_the_law_is_named(law, possible, impossible):
    text = as_text([0.123456789, *possible, impossible])
    refusal = headwater("test", "-", "--dist", law, input=text, check=False)
    assert refusal.returncode != 0
    assert f"line {len(possible) + 2}: {impossible} is outside the support" in refusal.stderr
    assert "has a gap there" in refusal.stderr


def test_a_value_may_be_rounded_into_a_gap():
    law = "mixture(of=[uniform(high=0.96),uniform(low=2.04,high=3)])"
    assert judge("0.3 1.0 2.0 2.7 0.6", "--dist", law)["count"] == 5
    assert judge("0 1 2 3 1", "--dist", law)["count"] == 5


def wandering(random):
    """Uniform one at a time, with a correlation near 0.9 between neighbours."""
    return stats.norm.cdf(signal.lfilter([0.19**0.5], [1, -0.9], random.normal(size=20000)))


CAUSES = {
    "constant": (lambda _: np.full(20000, 0.5), "uniform", "Every value is 0.5"),
    "rising": (lambda r: np.sort(r.random(20000)), "uniform", "sorted, lowest first"),
    "falling": (lambda r: -np.sort(r.normal(size=30)), "normal", "sorted, highest first"),
    "pasted twice": (lambda r: np.tile(r.random(5000), 2), "uniform", "first 5000 values repeat"),
    "heights": (lambda r: r.normal(170, 9, 20000).round(1), "normal", "do not follow normal"),
    "narrow": (lambda r: r.normal(0.5, 0.09, 20000), "uniform", "do not follow uniform"),
    "counts": (lambda r: r.poisson(4, 20000), "poisson(mean=3)", "do not follow poisson(mean=3)"),
    "rounded": (
        lambda r: 5 * r.exponential(4, 5000).round(),
        "exponential(rate=0.05)",
        "--resolution 5",
    ),
    "typo": (lambda r: np.append(r.normal(size=500), 17), "normal", "value 17 ("),
    "time series": (wandering, "uniform", "depends on those before it"),
}


@pytest.mark.parametrize("kind", CAUSES)
def test_a_report_leads_with_the_plain_cause(kind, random, tmp_path):
    make, law, words = CAUSES[kind]
    text, page = as_text(make(random)), tmp_path / "report.html"
    report = headwater("test", "-", "--dist", law, "--html", page, input=text).stdout
    assert words in report.splitlines()[2]
    assert words in judge(text, "--dist", law)["cause"]
    for shown in (report, page.read_text()):
        assert "Mersenne" not in shown and " planes" not in shown


def test_the_remedy_for_a_sorted_column_works(random):
    text = as_text(np.sort(random.random(5000)))
    remedy = re.search(r"--only \S+(?=\.)", judge(text)["cause"]).group().split()
    assert judge(text, *remedy, *STRICT)["verdict"] == "not rejected"


def test_a_weak_generator_is_still_shown_its_planes(tmp_path):
    values = [pow(65539, step, 2**31) / 2**31 for step in range(10, 20010)]  # RANDU.
    report = headwater(
        "test", "-", "--html", tmp_path / "report.html", input=as_text(values)
    ).stdout
    assert "weak generator" in report.splitlines()[2]
    assert "parallel planes" in (tmp_path / "report.html").read_text()
