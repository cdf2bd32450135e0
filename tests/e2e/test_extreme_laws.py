"""Laws at the edges of what doubles hold, against values worked out by hand."""

import json
import math

import numpy as np
import pytest
from scipy import special


def drawn(server, stream, count, spec):
    arguments = ["draw", stream, "-n", count, "--dist", spec, "--format", "json"]
    return np.array(json.loads(server.run(*arguments).stdout))


@pytest.mark.parametrize(
    ("engine", "cells"),
    [("van_der_corput(base=3)", 3**8), ("lattice(n=1000,vector=[1,233])", 1000)],
)
def test_points_on_the_edges_of_cells_fall_one_to_a_cell(server, engine, cells):
    server.run("seed", "create", f"cells-{cells}", "--engine", engine)
    values = drawn(server, f"cells-{cells}/0", cells, f"integers(low=0,high={cells - 1})")
    assert all(sorted(column) == list(range(cells)) for column in values.T)


def test_truncated_integers_keep_their_low_bits(server):
    values = drawn(server, "a/x", 4000, "truncated(of=integers(low=-2^63,high=2^63-1),low=0)")
    assert values.min() >= 0
    assert abs((values % 2).mean() - 0.5) < 0.04


def test_scale_comes_before_underflow_and_overflow(server):
    values = drawn(server, "a/x", 20_000, "gamma(shape=0.001,scale=1e100,method=rejection)")
    # Near 0, P(X < x) is (x / scale)^shape / Gamma(shape + 1).
    zero = math.exp(0.001 * (-1075 * math.log(2) - math.log(1e100))) / special.gamma(1.001)
    assert abs((values == 0).mean() - zero) < 0.02
    path = drawn(
        server, "a/x", 1, "geometric_brownian(steps=1,start=1e-300,drift=800,volatility=0)"
    )
    assert path[0, 0] == pytest.approx(math.exp(800 - 300 * math.log(10)), rel=1e-12)


def test_a_computed_singular_covariance_is_served(server):
    spec = "multivariate_normal(mean=[0,5],covariance=[[1,2e-16],[0,-1e-17]])"
    values = drawn(server, "a/x", 100, spec)
    assert (len(set(values[:, 0])), set(values[:, 1])) == (100, {5})


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["mixture(of=integers(low=0,high=2^62-1))"], "Draw it alone"),
        (["truncated(of=poisson(mean=5),low=1000000000000000001)"], "would round"),
        (["sum(of=uniform(low=1e308,high=1.1e308),n=2)"], "sum.of"),
        (["discrete(weights=[1,1],values=[1e39,1e50])", "--dtype", "float32"], "dtype"),
    ],
)
def test_what_would_be_silently_wrong_is_refused(server, flags, words):
    done = server.run("draw", "a/x", "-n", 1, "--dist", *flags, check=False)
    assert (done.returncode, words in done.stderr) == (1, True), done.stderr
