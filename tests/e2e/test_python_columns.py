"""Arrays of parameters in Python, against the loop of single draws that defines them."""

import tracemalloc

import headwater as hw
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
SPREAD = np.geomspace(0.01, 1000, 6)
CHANCES = np.array([0.001, 0.2, 0.5, 0.6, 0.99, 1])
COUNTS = np.array([0, 1, 7, 100, 10**4, 10**9])


@pytest.fixture(scope="module")
def stream(client):
    return client.checkout("columns/x")


ARRAYS = {
    "uniform": (-SPREAD, SPREAD),
    "integers": (-COUNTS, COUNTS + 1),
    "normal": (COUNTS, SPREAD),
    "lognormal": (-CHANCES, CHANCES),
    "exponential": (SPREAD,),
    "gamma": (SPREAD, CHANCES),
    "standard_gamma": (SPREAD,),
    "beta": (SPREAD, CHANCES),
    "chisquare": (SPREAD,),
    "f": (SPREAD + 1, 4),
    "standard_t": (SPREAD + 1,),
    "weibull": (SPREAD + 1,),
    "laplace": (CHANCES, SPREAD),
    "logistic": (1, SPREAD),
    "gumbel": (SPREAD, 2),
    "rayleigh": (SPREAD,),
    "triangular": (0, CHANCES, 1 + SPREAD),
    "binomial": (COUNTS, CHANCES),
    "poisson": (SPREAD,),
    "pareto": (SPREAD + 1,),
    "power": (SPREAD,),
    "wald": (SPREAD, CHANCES),
    "vonmises": (SPREAD, CHANCES),
    "noncentral_chisquare": (3, SPREAD),
    "noncentral_f": (3, 12, SPREAD),
    "zipf": (1 + CHANCES,),
    "logseries": (CHANCES / 2,),
    "geometric": (CHANCES,),
    "negative_binomial": (SPREAD, CHANCES),
    "hypergeometric": (COUNTS + 5, 20, [0, 1, 2, 3, 4, 25]),
}


@pytest.mark.parametrize(("method", "arguments"), ARRAYS.items())
def test_arrays_equal_a_loop(stream, method, arguments):
    loop, whole = stream.reader(1, 5), stream.reader(1, 5)
    rows = [[each.item() for each in row] for row in np.broadcast(*arguments)]
    expected = [[getattr(loop, method)(*row) for row in rows] for _ in range(2)]
    assert_array_equal(getattr(whole, method)(*arguments, (2, 6)), np.array(expected), strict=True)
    assert whole.position == loop.position
    flat = stream.reader(1, 5)  # In process, short plain arrays go a way of their own.
    for size, row in zip((None, 6), expected, strict=True):
        assert_array_equal(getattr(flat, method)(*arguments, size), np.array(row), strict=True)
    assert flat.position == loop.position


@pytest.mark.parametrize(
    "means",
    [
        pd.DataFrame([[0, 1, 2], [3, 4, 5]]),
        [pd.Series([0, 1, 2], index=[9, 8, 7]), pd.Series([3, 4, 5], dtype="Int64")],
        [[0, 1.0, 2], (3, 4, np.float32(5))],
        np.asfortranarray(np.arange(6.0).reshape(2, 3)),
        np.arange(12.0).reshape(2, 6)[:, ::2] / 2,
        np.frombuffer(b"\0" + np.arange(6.0).tobytes(), offset=1).reshape(2, 3),
        np.ma.array(np.arange(6).reshape(2, 3)),
        *(np.arange(6).reshape(2, 3).astype(kind) for kind in ("f2", "f4", ">f8", "u1", "u8", "O")),
    ],
)
def test_neither_type_nor_order_in_memory_counts(stream, means):
    expected = stream.reader(0).standard_normal((2, 3)) + np.arange(6).reshape(2, 3)
    assert_array_equal(stream.reader(0).normal(means), expected, strict=True)


def test_a_short_row_is_read_as_it_is_now_whatever_its_kind(stream):
    means = np.arange(6.0)
    rng, plain = stream.reader(0), stream.reader(0)
    kinds = [means.astype(kind) for kind in ("i8", "u8", "f4", ">f8", "?")]
    unaligned = np.frombuffer(b"\0" + means.tobytes(), offset=1)
    for given in (means, *kinds, means[::-1], means[:1], unaligned, means[:, None], means):
        means += 1
        expected = given + 2 * plain.standard_normal(given.shape)
        assert_array_equal(rng.normal(given, 2), expected, strict=True)
        with pytest.raises(hw.InvalidArgumentError, match=r"sd: .*\(index 2\)"):
            rng.normal(0, np.array([1.0, 2, -1]))
    assert_array_equal(rng.normal(means[:1], 1, 3), means[0] + plain.standard_normal(3))
    assert_array_equal(rng.normal(means, np.ones(1)), means + plain.standard_normal(6))
    with pytest.raises(hw.InvalidArgumentError, match="size"):
        rng.normal(means, 1, 5)


def test_large_integers_stay_exact(stream):
    rng, odd = stream.reader(0), 2**53 + 1
    assert rng.binomial([odd, 5.0], 1).tolist() == [odd, 5]
    assert rng.integers([odd, 5.0], [odd, 5], endpoint=True).tolist() == [odd, 5]
    assert rng.integers([2**63 - 1], 2**63).tolist() == [2**63 - 1]
    lows = np.array([0, 2**64 - 1], np.uint64)
    assert_array_equal(rng.integers(lows, lows, dtype="u8", endpoint=True), lows, strict=True)


def test_a_draw_of_many_calls_has_each_row_in_its_place(stream):
    means, sds = np.arange(701.0)[:, None, None], np.arange(1, 4, dtype=np.float32)[:, None]
    rng = stream.reader(0, 3)
    normals = stream.draw("normal", (701, 3, 167), substream=0, position=3)
    assert_array_equal(rng.normal(means, sds, normals.shape), means + sds * normals)
    assert rng.position == 3 + normals.size


def test_a_broadcast_is_never_made_whole(stream):
    rng, column = stream.reader(0), np.ones(1000)
    tracemalloc.start()
    drawn = rng.triangular(0 * column, column, 2 * column, (4000, 1000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.6 * drawn.nbytes


def test_each_gives_any_law_its_columns(stream):
    law, modes = "pert(low=0,high=9)", [1, 4.5, 8]
    loop = stream.reader(2)
    expected = [loop.draw(hw.spec("pert", low=0, mode=mode, high=9)) for mode in modes]
    assert_array_equal(stream.reader(2).draw(law, each={"mode": modes}), expected)
    rest = stream.draw(law, substream=2, first_variate=1, each={"mode": modes[1:]})
    assert_array_equal(rest, expected[1:])
    out = np.array(modes)
    assert_array_equal(stream.reader(2).draw(law, out=out, each={"mode": out}), expected)

    each = {"low": [10, -11], "high": [11, -10], "of.sd": [1, 2]}
    cut = stream.draw("truncated(of=normal)", (50, 2), substream=0, each=each, dtype="float32")
    assert cut.dtype == np.float32
    assert ((each["low"] <= cut) & (cut <= each["high"])).all()


def test_many_shapes_warn_once_of_the_remedy(stream):
    shapes = np.append(np.linspace(1, 2, 200), np.ones(4000))
    with pytest.warns(hw.HeadwaterWarning, match="direct") as caught:
        stream.reader(0).gamma(shapes, size=(2, len(shapes)))
    assert len(caught) == 1
    with pytest.warns(hw.HeadwaterWarning, match="direct"):
        stream.reader(0).chisquare(shapes[:200])


def test_a_lazy_array_takes_columns(stream):
    import dask.array

    means, alphas = np.arange(35.0).reshape(7, 5), 1 + np.arange(21.0).reshape(7, 3)
    for law, size, each in [
        ("normal", None, {"mean": means, "sd": [1, 2, 3, 4, 5]}),
        ("normal", (2, 7, 5), {"mean": dask.array.from_array(means, 4)}),
        ("dirichlet", None, {"alpha": alphas}),
        ("multinomial", None, {"n": means[:, 0], "p": [1, 2]}),
    ]:
        lazy = stream.dask_array(law, size, substream=0, position=4, chunks=3, each=each)
        expected = stream.draw(law, size, substream=0, position=4, each=each)
        assert_array_equal(lazy.compute(), expected, strict=True)


def test_vectors_go_by_rows(stream):
    rows, loop = [[0.2, 0.8], [0.5, 0.5]], stream.reader(0)
    expected = [[loop.multinomial(n, row) for row in rows] for n in (10, 20, 3000)]
    assert_array_equal(stream.reader(0).multinomial([[10], [20], [3000]], rows), expected)
    assert stream.reader(0).multinomial([10, 20], rows).sum(axis=1).tolist() == [10, 20]
    assert stream.reader(0).multinomial([10, 20], rows[0], (3, 2)).shape == (3, 2, 2)
    loop.seek(0)
    assert_array_equal(stream.reader(0).dirichlet(rows), [loop.dirichlet(row) for row in rows])


@pytest.mark.parametrize(
    ("method", "arguments", "point"),
    [
        ("normal", (3, 0), 3),
        ("exponential", (0,), 0),
        ("uniform", (2, 2), 2),
        ("lognormal", (0, 0), 1),
        ("triangular", (2, 2, 2), 2),
        ("rayleigh", (0,), 0),
        ("gamma", (0,), 0),
        ("poisson", (0,), 0),
    ],
)
def test_a_law_shrinks_to_a_point(stream, method, arguments, point):
    rng = stream.reader(0)
    assert getattr(rng, method)(*arguments) == point
    assert getattr(rng, method)(*([each] * 2 for each in arguments)).tolist() == [point] * 2
    assert rng.position == 3


def test_nothing_to_draw_has_numpys_type_and_shape(stream):
    rng = stream.reader(0)
    for call in (
        lambda rng: rng.poisson([]),
        lambda rng: rng.normal(np.empty((2, 0))),
        lambda rng: rng.exponential([]),
        lambda rng: rng.binomial(np.empty(0, int), 0.5),
        lambda rng: rng.poisson([1, 2], (0, 2)),
        lambda rng: rng.integers(0, 0, size=(3, 0, 4)),
        lambda rng: rng.multinomial(np.empty(0, int), [0.5, 0.5]),
    ):
        assert_array_equal(call(rng), call(np.random.default_rng(1)), strict=True)
    assert rng.position == 0


def with_two_bad(good, bad):
    values = np.full(400_000, good)
    values[[150_001, 399_999]] = bad
    return values


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rng: rng.poisson(with_two_bad(1.0, -2)), r"mean: .*from 0.*-2 \(index 150001\)"),
        (lambda rng: rng.normal(0, with_two_bad(np.float32(1), np.nan)), r"sd: .*index 150001"),
        (lambda rng: rng.binomial([1, 2.5], 0.5), r"n: must be an integer.*2.5 \(index 1\)"),
        (lambda rng: rng.binomial(np.array([1, 2**63], "u8"), 0.5), r"n: .*\(index 1\)"),
        (lambda rng: rng.exponential([1, 0, -3]), r"scale: .*at least 0; got -3 \(index 2\)"),
        (lambda rng: rng.uniform([0, 5], 3), r"high: .*\(index 1\)"),
        (lambda rng: rng.integers([0, 5], 5), r"high: must be above low; got 5 \(index 1\)"),
        (lambda rng: rng.integers([-(2**63) - 1], 0), "int64 holds"),
        (lambda rng: rng.multinomial(3, [[0.5, 0.5], [0.5, 0.2]]), r"pvals: .*0.7 \(index 1\)"),
        (lambda rng: rng.poisson([1, None]), r"mean: must be numbers; got None \(index 1\)"),
        (lambda rng: rng.poisson(pd.Series([1, None], dtype="Int64")), r"mean: .*\(index 1\)"),
        (lambda rng: rng.poisson(["1"]), "mean: must be numbers"),
        (lambda rng: rng.poisson([1j]), "mean: must be numbers"),
        (lambda rng: rng.poisson([[1], [1, 2]]), "mean: must have rows of one length"),
        (lambda rng: rng.normal([1, 2], [1, 2, 3]), r"mean \(2,\), sd \(3,\)"),
        (lambda rng: rng.draw("normal", each={"sigma": [1]}), "sigma"),
        (lambda rng: rng.draw("normal", each=[1]), "each"),
        (lambda rng: rng.gamma([1], method="direct,scale=2"), "method"),
    ],
)
def test_a_bad_element_is_named_and_nothing_moves(stream, call, message):
    rng = stream.reader(0, 9)
    with pytest.raises(hw.InvalidArgumentError, match=message):
        call(rng)
    assert rng.position == 9


@pytest.mark.parametrize(
    ("law", "parameter", "single"),
    [
        ("sum(of=discrete,n=5)", "of.weights", "sum(of=discrete(weights={}),n=5)"),
        ("empirical(method=resample)", "sample", "empirical(sample={},method=resample)"),
        ("sample(n=3,k=2)", "weights", "sample(n=3,k=2,weights={})"),
        (
            "affine(scale=2, of = truncated(of=empirical, low=2))",
            "of.of.sample",
            "affine(scale=2,of=truncated(of=empirical(sample={}),low=2))",
        ),
    ],
)
def test_any_list_may_come_by_rows(stream, law, parameter, single):
    rows, rng = [[1, 2, 3], [30, 20, 10]] * 2, stream.reader(0)
    assert_array_equal(
        stream.reader(0).draw(law, each={parameter: rows}),
        [rng.draw(single.format(row)) for row in rows],
    )


def test_a_draw_past_the_end_counts_all_its_rows(stream):
    with pytest.raises(hw.OutOfRangeError, match=r"from 0 to 280000\D.*got 300000"):
        stream.reader(0, 2**64 - 280_000).normal(np.ones(300_000, "f4"))


def test_times_are_not_taken_for_numbers(stream):
    with pytest.raises(hw.InvalidArgumentError, match="mean: must be numbers; got timedelta64"):
        stream.reader(0).normal(np.array([3], "m8[ns]"))
