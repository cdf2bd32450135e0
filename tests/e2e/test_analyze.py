"""The analyze command, which needs no server."""

import json

import pytest
from harness import headwater


def analyze(*arguments):
    return json.loads(headwater("analyze", *arguments, "--json").stdout)


def test_the_period_from_a_seed_or_a_state():
    assert analyze("lcg(a=13,m=64)", "--seed", 2)["period"] == "8"
    found = analyze("lcg(a=13,m=64)", "--state", 4)
    assert (found["period"], found["longest_period"]) == ("4", "16")


def test_text_names_the_failing_condition_and_shows_knuths_row():
    text = headwater("analyze", "lcg(a=17,c=43,m=100)").stdout
    assert "fails    a-1 is a multiple of every prime factor of m: 16 is no multiple of 5" in text
    assert "536936458" in headwater("analyze", "randu").stdout


def test_an_engine_that_cannot_be_served_is_still_explained():
    found = analyze("lcg(a=2,m=64)")
    assert found["period"] == "1"
    assert any("would be refused" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["minsdt"], "did you mean 'minstd'"),
        (["lcg(a=13,m=64)", "--seed", 64], "seed: must be an integer from 1 to 63"),
        (["minstd", "--seed", 1, "--state", 1], "not both"),
        (["mt19937", "--state", "1,2"], "state: "),
    ],
)
def test_refusals(arguments, message):
    refused = headwater("analyze", *arguments, check=False)
    assert refused.returncode != 0
    assert message in refused.stderr
