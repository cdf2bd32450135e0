"""`headwater fit` and `headwater.fit`, against SciPy, and workbooks as others write them."""

import datetime
import json
import re
import subprocess
import sys
import warnings

import headwater as hw
import numpy as np
import openpyxl
import pytest
from harness import ROOT, headwater
from scipy import stats


def as_text(values):
    return "\n".join(map(repr, np.asarray(values).tolist()))


def fitted(values, *flags):
    return json.loads(headwater("fit", "-", "--json", *flags, input=as_text(values)).stdout)


FROM_ZERO = {"floc": 0}

# A law to draw from, what SciPy's fit holds fixed, and our parameters as SciPy's.
LAWS = {
    "normal": (stats.norm(3, 2), {}, lambda mean, sd: (mean, sd)),
    "lognormal": (stats.lognorm(0.8), FROM_ZERO, lambda m, s: (s, 0, np.exp(m))),
    "gamma": (stats.gamma(0.6, 0, 50), FROM_ZERO, lambda a, s: (a, 0, s)),
    "weibull": (stats.weibull_min(1.7, 0, 3), FROM_ZERO, lambda k, s: (k, 0, s)),
    "log_logistic": (stats.fisk(3), FROM_ZERO, lambda k, s: (k, 0, s)),
    "inverse_gamma": (stats.invgamma(3), FROM_ZERO, lambda a, s: (a, 0, s)),
    "inverse_gaussian": (stats.invgauss(0.5), FROM_ZERO, lambda m, s: (m / s, 0, s)),
    "beta_prime": (stats.betaprime(2, 3), FROM_ZERO, lambda a, b, s: (a, b, 0, s)),
    "gpd": (stats.genpareto(0.3), FROM_ZERO, lambda k, s: (k, 0, s)),
    "beta": (stats.beta(2, 0.7), {"floc": 0, "fscale": 1}, lambda a, b: (a, b)),
    "triangular": (stats.triang(0.3, 1, 4), {}, lambda a, b, c: ((c - a) / (b - a), a, b - a)),
    "logistic": (stats.logistic(1, 2), {}, lambda at, s: (at, s)),
    "cauchy": (stats.cauchy(1, 2), {}, lambda at, s: (at, s)),
    "gumbel": (stats.gumbel_r(1, 2), {}, lambda at, s: (at, s)),
    "gev": (stats.genextreme(-0.2, 5), {}, lambda k, at, s: (-k, at, s)),
    "student_t": (stats.t(4, 1, 2), {}, lambda df, at, s: (df, at, s)),
    "skew_normal": (stats.skewnorm(3), {}, lambda k, at, s: (k, at, s)),
    "johnson_su": (stats.johnsonsu(-1, 1.2), {}, lambda g, d, at, s: (g, d, at, s)),
    "johnson_sb": (stats.johnsonsb(0.5, 0.9), {}, lambda g, d, at, s: (g, d, at, s)),
    "scaled_beta": (stats.beta(2, 3, 5, 4), {}, lambda a, b, at, s: (a, b, at, s)),
    "shifted_gamma": (stats.gamma(3, 10, 2), {}, lambda a, s, at: (a, at, s)),
    "shifted_weibull": (stats.weibull_min(2, 10, 2), {}, lambda k, s, at: (k, at, s)),
    "shifted_lognormal": (stats.lognorm(0.6, 10), {}, lambda m, s, at: (s, at, np.exp(m))),
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("law", LAWS)
def test_the_likelihood_is_scipys_or_better(law):
    source, fixed, as_scipy = LAWS[law]
    values = source.rvs(800, random_state=np.random.default_rng(1))
    (fit,) = fitted(values, "--only", law)["fits"]
    ours = source.dist(*as_scipy(*fit["parameters"].values()))
    assert fit["log_likelihood"] == pytest.approx(ours.logpdf(values).sum(), abs=1e-7)
    assert fit["kolmogorov_smirnov"] == pytest.approx(stats.kstest(values, ours.cdf).statistic)
    theirs = source.dist.logpdf(values, *source.dist.fit(values, **fixed)).sum()
    assert fit["log_likelihood"] > theirs - 1e-6


def test_anderson_darling_is_scipys():
    values = np.random.default_rng(2).gumbel(size=60)
    (fit,) = fitted(values, "--only", "gumbel")["fits"]
    theirs = stats.goodness_of_fit(stats.gumbel_r, values, n_mc_samples=1, rng=1).statistic
    assert fit["anderson_darling"] == pytest.approx(theirs, rel=1e-4)


def test_counts_are_ranked_and_every_spec_can_be_drawn():
    counts = np.random.default_rng(3).negative_binomial(3, 0.2, 500)
    fits = fitted(counts)["fits"]
    assert [fit["aic"] for fit in fits] == sorted(fit["aic"] for fit in fits)
    assert fits[0]["law"] == "negative_binomial"
    theirs = stats.nbinom.logpmf(counts, *fits[0]["parameters"].values()).sum()
    assert fits[0]["aic"] == pytest.approx(4 - 2 * theirs)
    for fit in fits:
        headwater("draw", "fit/x", "--local", "-n", 3, "--dist", fit["spec"])


def test_when_nothing_fits_the_offer_can_be_drawn(tmp_path):
    random = np.random.default_rng(4)
    file = tmp_path / "two, peaks.txt"
    file.write_text(as_text(random.normal(random.choice([0, 9], 500))))
    done = headwater("fit", file, "--html", tmp_path / "report.html")
    assert "no law fits" in done.stderr
    headwater("draw", "fit/x", "--local", "-n", 3, "--dist", done.stdout.splitlines()[-1].strip())
    page = (tmp_path / "report.html").read_text()
    assert all(title in page for title in ("Histogram", "Q-Q plot", "P-P plot"))


def quietly_fitted(values, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hw.HeadwaterWarning)
        return hw.fit(values, **options)


def waits_with_zeros(size):
    random = np.random.default_rng(0)
    return random.exponential(5, size) * (random.random(size) < 0.5)


def long_tailed(size):
    values = np.random.default_rng(0).lognormal(3, 2, size)
    values[::2] *= 5
    values[::3] += 40
    return values


@pytest.mark.parametrize(
    "values",
    [waits_with_zeros(1000), waits_with_zeros(1000).round(), long_tailed(20_000)],
    ids=["zeros", "counts", "tail"],
)
def test_python_and_the_command_line_offer_one_empirical_law(values, tmp_path):
    file = tmp_path / "sample.txt"
    file.write_text(as_text(values))
    offer = headwater("fit", file, "--only", "normal").stdout.splitlines()[-1].strip()
    shares = (np.arange(200) + 0.37) / 200
    printed = np.array(headwater("quantile", offer, *shares).stdout.split(), float)
    assert list(hw.quantile(quietly_fitted(values, only="normal").spec, shares)) == list(printed)
    assert np.mean(printed == 0) == pytest.approx(np.mean(values == 0), abs=0.005)


def test_a_long_piped_sample_is_not_printed_back():
    done = headwater("fit", "-", "--only", "normal", input=as_text(long_tailed(20_000)))
    assert done.stdout.endswith("save it as FILE:\n  empirical(sample=@FILE)\n")


@pytest.mark.parametrize("rounded", [False, True])
def test_a_thinned_sample_keeps_its_moments_and_masses(rounded):
    values = long_tailed(460_000)
    values[::7], values[1::11] = 0, 50
    values = values.round() if rounded else values
    spec = quietly_fitted(values, only="normal").spec
    assert len(spec) < 100_000 and ("resample" in spec) == rounded
    # Either method puts the value of each rank at these shares.
    ranks = np.arange(values.size)
    shares = (ranks + 0.5) / values.size if rounded else ranks / ranks[-1]
    again = hw.quantile(spec, shares)
    assert (again.mean(), again.std()) == pytest.approx((values.mean(), values.std()), rel=1e-3)
    for common in (0, 50):
        assert np.sum(again == common) == pytest.approx(np.sum(values == common), abs=2)


@pytest.mark.parametrize(
    "start, parts, unit", [(0, 10, 1), (1.7e9, 10, 1), (1.7e9, 1000, 1), (1.7e9, 10, 60)]
)
def test_differences_of_timestamps_show_their_step(start, parts, unit):
    ticks = np.cumsum(np.random.default_rng(0).exponential(10, 2001)).round()
    noisy = quietly_fitted(np.diff(start + ticks / parts) / unit, only="exponential")
    exact = quietly_fitted(np.diff(ticks) / parts / unit, only="exponential")
    assert noisy.resolution == pytest.approx(1 / parts / unit, rel=1e-5)
    assert noisy.fits[0].anderson_darling == pytest.approx(exact.fits[0].anderson_darling, rel=1e-3)


def test_values_that_are_only_near_are_not_joined():
    prices = [9.99, 10, 19.99, 20, 29.99, 30] * 5
    assert quietly_fitted(prices, only="normal").resolution == 0.01
    peaks = np.random.default_rng(0).normal([0, 1, np.e] * 20, 1e-7)
    assert quietly_fitted(peaks, only="normal").resolution == 0


@pytest.mark.parametrize(
    "values, best",
    [
        (np.random.default_rng(0).gamma(0.3, 1, 1000).round(2), "gamma"),
        (np.random.default_rng(2).exponential(1.5, 500).round(), "exponential"),
        (waits_with_zeros(1000), "exponential"),
    ],
)
def test_no_law_wins_by_a_spike_on_ties(values, best):
    laws = [best, "gev", "johnson_su", "johnson_sb", "student_t", "shifted_lognormal"]
    report = quietly_fitted(values, kind="continuous", only=laws)
    assert report.fits[0].law == best and "gev" in report.skipped
    assert any("tied at 0" in each for each in report.warnings) == (report.resolution == 0)


def test_the_law_that_the_warning_prefers_is_recommended_everywhere():
    counts = [76, 89, 70, 92, 81, 84, 95, 73, 67, 79, 86, 77]
    laws = ["integers", "poisson"]
    report = quietly_fitted(counts, only=laws)
    assert [fit.law for fit in report.fits if not fit.rejected] == laws
    assert "prefer poisson" in " ".join(report.warnings)
    assert (report.recommended, report.spec) == ("poisson", report.fits[1].spec)
    flags = ("--only", ",".join(laws))
    assert fitted(counts, *flags)["spec"] == report.spec
    text = headwater("fit", "-", *flags, input=as_text(counts)).stdout
    assert re.search(r"recommended +poisson", text) and text.endswith(f"  {report.spec}\n")


@pytest.mark.parametrize(
    "law, source, truth",
    [
        ("shifted_gamma", stats.gamma(0.7, 10, 2), (0.7, 2, 10)),
        ("shifted_weibull", stats.weibull_min(0.6, -4, 2), (0.6, 2, -4)),
        ("scaled_beta", stats.beta(0.8, 2, 3, 5), (0.8, 2, 3, 5)),
        ("scaled_beta", stats.beta(2, 0.8, 3, 5), (2, 0.8, 3, 5)),
        ("scaled_beta", stats.beta(0.5, 0.6, 3, 5), (0.5, 0.6, 3, 5)),
    ],
)
def test_a_shifted_law_with_a_shape_below_one_is_fitted(law, source, truth):
    values = source.rvs(1000, random_state=np.random.default_rng(0))
    (fit,) = quietly_fitted(values, only=law).fits
    assert fit.p_value > 0.005
    for (name, value), true in zip(fit.parameters.items(), truth, strict=True):
        assert value == pytest.approx(true, abs=4 * (fit.standard_errors[name] or 0.002))
    assert fit.parameters["shift"] <= values.min()


def test_a_workbook_reads_like_its_numbers(tmp_path):
    seconds = np.random.default_rng(5).gamma(4, 30, 200).round()
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    sheet = book.create_sheet("Calls & waits")
    sheet.append(["day", "length", "minutes"])
    for length in seconds:
        sheet.append([datetime.date(2026, 1, 5), datetime.timedelta(seconds=length), length / 4])
    file = tmp_path / "calls.xlsx"
    book.save(file)
    assert "--sheet" in headwater("fit", file, check=False).stderr
    for column, values in (("length", seconds), ("minutes", seconds / 4)):
        done = headwater("fit", file, "--sheet", 2, "--column", column, "--only", "gamma", "--json")
        assert json.loads(done.stdout) == fitted(values, "--only", "gamma")
        assert f"('{column}')" in done.stderr
    spec = f"empirical(sample=@{file}:minutes;sheet=Calls & waits)"
    assert float(headwater("quantile", spec, 0.5).stdout) == pytest.approx(np.median(seconds) / 4)


@pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")
def test_python_gives_the_command_lines_report():
    values = np.random.default_rng(6).weibull(2, 300)
    report, printed = hw.fit(values), fitted(values)
    assert [vars(fit) for fit in report.fits] == printed["fits"]
    assert report.skipped == printed["skipped"]
    assert len(repr(report).splitlines()) == 4
    assert hw.quantile(report.spec, 0.5) == pytest.approx(np.median(values), rel=0.1)


def test_python_warns_and_falls_back_on_the_sample():
    with pytest.warns(hw.HeadwaterWarning, match="only 8 values"):
        assert hw.fit([2, 0, 3, 1, 4, 2, 3, 1], only="poisson").spec == "poisson(mean=2)"
    with pytest.warns(hw.HeadwaterWarning) as caught:
        report = hw.fit(np.random.default_rng(7).normal(np.repeat([0, 9], 200)))
    assert report.warnings == tuple(str(warning.message) for warning in caught)
    assert "drifts" in " ".join(report.warnings) and report.spec.startswith("empirical(")


@pytest.mark.parametrize(
    "sample",
    [[], [3] * 9, [1, 2, 3, 4, None], ["1"] * 9, np.eye(5), np.ma.masked_less(np.arange(9), 1)],
)
def test_python_refuses_a_bad_sample(sample):
    with pytest.raises(hw.InvalidArgumentError, match="sample: "):
        hw.fit(sample)


def test_the_call_centre_goes_from_a_workbook_to_a_design(tmp_path):
    example = [sys.executable, ROOT / "client/python/examples/call_centre.py", tmp_path / "c.xlsx"]
    subprocess.run([*example, "--make-up"], check=True)
    output = subprocess.check_output([*example, "--days", "5"], text=True)
    flags = ("--sheet", "service", "--column", "minutes", "--json")
    spec = json.loads(headwater("fit", example[-1], *flags).stdout)["spec"]
    assert f"service: {spec}\n" in output
    assert float(re.search(r"11h: (\S+)", output)[1]) == pytest.approx(90, abs=6)
    runs = np.loadtxt(output.replace("%", "").splitlines()[-20:])
    assert list(runs[:, 0]) == list(np.repeat(range(6, 11), 4))
    load = runs[:, 1] / runs[:, 2] / runs[:, 0]
    assert stats.spearmanr(load, runs[:, 3]).statistic > 0.9
