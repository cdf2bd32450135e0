"""The quantile command."""

import pytest
from harness import headwater


def quantiles(spec, *uniforms):
    return headwater("quantile", spec, *uniforms).stdout.splitlines()


def test_every_spelling_of_a_probability_is_read():
    assert quantiles("uniform", "0.25", "0x1p-2", "2^-2", "1-0.75") == ["0.25"] * 4
    ends = [float(line) for line in quantiles("normal", "2^-53", "1-2^-53")]
    # From mpmath.
    assert ends == pytest.approx([-8.2095361516013868556, 8.2095361516013868556], rel=1e-14)


def test_discrete_laws_give_whole_numbers():
    assert quantiles("poisson(mean=30)", "2^-53", "1-2^-53") == ["0", "85"]  # From mpmath.
    assert quantiles("integers(low=-2,high=1)", 0.1, 0.3, 0.6, 0.9) == ["-2", "-1", "0", "1"]
    assert quantiles("truncated(of=poisson(mean=0.001),low=1)", "2^-53") == ["1"]


@pytest.mark.parametrize("high", [5e-324, 1e-323, 1.5e-323, 1e-310, 1.7e308])
@pytest.mark.parametrize("law", ["triangular", "pert"])
def test_the_narrowest_and_widest_supports_hold_their_values(law, high):
    for mode in (0, 5e-324, high):
        lines = quantiles(f"{law}(low=0,mode={mode},high={high})", "2^-65", 0.5, "1-2^-53")
        assert all(0 <= float(line) <= high for line in lines), lines


@pytest.mark.parametrize(
    ("spec", "ends"),
    [
        ("normal", ["-inf", "inf"]),
        ("pareto(shape=2,scale=3)", ["3", "inf"]),
        ("uniform(low=2,high=5)", ["2", "5"]),
        ("poisson(mean=1000)", ["0", "inf"]),
        ("binomial(n=5000,p=0.5)", ["0", "5000"]),
        ("discrete(weights=[0,1,1,0])", ["1", "2"]),
        ("truncated(of=gamma(shape=2),low=1,high=4)", ["1", "4"]),
        ("integers(low=-2^53+1,high=2^53-1)", [str(1 - 2**53), str(2**53 - 1)]),
    ],
)
def test_0_and_1_give_the_ends_of_the_support(spec, ends):
    assert quantiles(spec, 0, 1) == ends


def test_a_file_gives_a_law_its_data(tmp_path):
    weights = tmp_path / "weights.txt"
    weights.write_text("1\n2\n7\n")
    assert quantiles(f"discrete(weights=@{weights})", 0.05, 0.2, 0.5) == ["0", "1", "2"]


@pytest.mark.parametrize("spec", ["normal(mean=1.5,sd=3)", "beta(a=0.01,b=2)", "poisson(mean=30)"])
def test_the_quantiles_of_a_streams_uniforms_are_its_draws(server, spec):
    draw = ["--server", server.address, "draw", "quantile/a", "-n", 1000]
    uniforms = headwater(*draw).stdout.split()
    assert quantiles(spec, *uniforms) == headwater(*draw, "--dist", spec).stdout.split()


@pytest.mark.parametrize(
    ("spec", "u", "field"),
    [
        ("normal", "2^-70", "U: "),
        ("normal", "1.5", "U: "),
        ("normal", "0.99999999999999999999", "U: "),
        ("normal", "1-2^-60", "U: "),
        ("integers(low=2^62+1,high=2^63-1)", "0", "below 2^53"),
        ("normal", "nan", "U: "),
        ("normal", "half", "U: "),
        ("normal(sd=-1)", "0.5", "normal.sd: "),
        ("normal(method=ziggurat)", "0.5", "SPEC: "),
        ("box_muller_pair", "0.5", "SPEC: "),
        ("bits", "0.5", "SPEC: "),
    ],
)
def test_a_refusal_names_the_field_and_prints_no_value(spec, u, field):
    done = headwater("quantile", spec, "0.5", u, check=False)
    assert done.returncode != 0
    assert field in done.stderr
    assert done.stdout == ""
