"""Discrete laws, laws from data, vectors and paths, through a real server."""

import io

import numpy as np
import pytest
from scipy import stats


def draw(server, stream, count, spec, *flags):
    done = server.run(
        "draw", stream, "-n", count, "--dist", spec, "--format", "npy", *flags, text=False
    )
    return np.load(io.BytesIO(done.stdout))


@pytest.mark.parametrize(
    ("spec", "oracle"),
    [
        ("bernoulli(p=0.3)", stats.bernoulli(0.3)),
        ("binomial(n=1000000,p=0.01)", stats.binom(1000000, 0.01)),
        ("poisson(mean=604800)", stats.poisson(604800)),
        ("geometric(p=0.001)", stats.geom(0.001)),
        ("negative_binomial(n=2.5,p=0.001)", stats.nbinom(2.5, 0.001)),
        ("hypergeometric(good=30,bad=70,draws=20)", stats.hypergeom(100, 30, 20)),
    ],
)
def test_counts_are_scipys_quantiles_of_the_streams_uniforms(server, spec, oracle):
    uniforms = draw(server, "laws/counts", 200, "uniform")
    assert np.array_equal(draw(server, "laws/counts", 200, spec), oracle.ppf(uniforms))
    mirrored = draw(server, "laws/counts", 200, spec, "--antithetic")
    assert np.array_equal(mirrored, oracle.ppf(1 - uniforms))


def test_a_sample_from_a_file_is_interpolated_as_numpy_does(server, tmp_path):
    sample = np.random.default_rng(1).lognormal(size=5000)
    np.savetxt(tmp_path / "data.csv", sample, header="minutes", comments="")
    values = draw(server, "laws/data", 1000, f"empirical(sample=@{tmp_path}/data.csv:minutes)")
    expected = np.quantile(sample, draw(server, "laws/data", 1000, "uniform"))
    np.testing.assert_allclose(values, expected, rtol=1e-11)


def test_a_bridge_on_sobol_points_stratifies_the_end_of_the_path(server):
    server.run("seed", "create", "net", "--engine", "sobol(dimension=16,randomise=owen)")
    paths = draw(server, "net/0", 256, "brownian(steps=16,time=4,method=bridge)")
    cells = np.floor(stats.norm.cdf(paths[:, -1], scale=2) * 256)
    assert sorted(cells) == list(range(256))


@pytest.mark.unsanitized
def test_new_parameters_neither_grow_the_server_nor_change_a_value(start_server):
    server = start_server()
    server.run("checkout", "laws/0")

    def values(mean):
        law = {"poisson": {"mean": mean}}
        return server.rpc("StreamService/Draw", stream="laws/0", count=10, distribution=law).data

    first = values(1e12)
    for step in range(1, 3000):  # Their tables would take 390 MB.
        values(1e12 + step)
    assert values(1e12) == first
    assert server.peak_megabytes() < 200
