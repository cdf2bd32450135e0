"""A reader beside numpy.random.Generator: the same members, arguments and meanings."""

import inspect
from collections import Counter

import headwater as hw
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")


@pytest.fixture(scope="module")
def stream(client):
    return client.checkout("generator/x")


@pytest.mark.parametrize("name", [name for name in dir(np.random.Generator) if name[0] != "_"])
def test_a_member_takes_numpys_arguments(name):
    ours, numpys = getattr(hw.Reader, name), getattr(np.random.Generator, name)
    if not callable(numpys):
        assert isinstance(ours, property)
        return
    own = list(inspect.signature(ours).parameters.values())
    expected = list(inspect.signature(numpys).parameters.values())
    for mine, theirs in zip(own[1 : len(expected)], expected[1:], strict=True):
        assert (mine.name, mine.kind) == (theirs.name, theirs.kind)
        assert mine.default == theirs.default or (mine.name, mine.default) == ("dtype", None)
    assert all(extra.kind == extra.KEYWORD_ONLY for extra in own[len(expected) :])


def test_arguments_that_choose_numpys_algorithm_change_no_value(stream):
    for name, arguments, choices in [
        ("standard_exponential", (3,), {"method": "inv"}),
        ("choice", (9, 3, False), {"shuffle": False}),
        ("multivariate_normal", ([0], [[2]]), {"method": "eigh", "check_valid": "raise", "tol": 0}),
    ]:
        plain, chosen = (getattr(stream.reader(0), name) for _ in range(2))
        assert_array_equal(chosen(*arguments, **choices), plain(*arguments))


def test_a_permuted_pandas_column_stays_permuted_when_it_is_put_back(stream):
    frame = pd.DataFrame({"x": range(8)})
    frame["y"] = stream.reader(0).permutation(frame.x)
    assert_array_equal(frame.y, stream.reader(0).permutation(8))


def test_permuted_shuffles_each_slice_on_its_own(stream):
    table, rng = np.arange(24).reshape(2, 4, 3), stream.reader(0)
    orders = stream.draw("permutation(n=4)", (2, 3), substream=0)
    mixed = rng.permuted(table, axis=1)
    for i, k in np.ndindex(2, 3):
        assert_array_equal(mixed[i, :, k], table[i, orders[i, k], k])
    assert stream.reader(0).permuted(table, out=table) is table
    assert_array_equal(table.flat, stream.reader(0).permutation(24))
    assert rng.permuted(np.empty((0, 3)), axis=1).shape == (0, 3)
    position = rng.position
    with pytest.raises(TypeError):
        rng.permuted([0.5, 1.5], out=np.empty(2, int))
    with pytest.raises(hw.InvalidArgumentError, match="axis"):
        rng.permuted(table, axis=3)
    assert rng.position == position


def test_bytes_are_those_of_words(stream):
    rng = stream.reader(0)
    words = stream.draw("uint64", 3, substream=0).astype("<u8").tobytes()
    assert [rng.bytes(11), rng.bytes(0), rng.bytes(8)] == [words[:11], b"", words[16:]]


def test_children_are_new_at_each_call_and_do_not_depend_on_draws(client, stream):
    rng = stream.reader(3)
    rng.random(5)
    children = rng.spawn(1) + client.restore(rng.save()).spawn(2)
    assert rng.position == 5
    assert [each.save() for each in children] == [each.save() for each in stream.reader(3).spawn(3)]
    children[0].random()
    resumed = client.restore(children[0].save()).spawn(1)
    grandchildren = children[0].spawn(1) + children[1].spawn(1)
    assert resumed[0].save() == grandchildren[0].save()
    family = [rng, *children, *grandchildren, *stream.reader(4).spawn(1)]
    further_on = stream.reader(3, 1000)
    assert further_on.save().startswith("headwater-reader/1 ")
    family += further_on.spawn(1) + client.restore(further_on.save()).spawn(1)
    assert len(np.unique([each.random(100) for each in family])) == 100 * len(family)


def test_arrivals_follow_their_rates(stream):
    edges, rates = [8, 9, 12, 13, 17.5], np.array([3000, 0, 9000, 500])
    rng = stream.reader(0)
    times = rng.arrivals(edges, rates)
    assert rng.position == len(times) + 1
    assert (np.diff(times) > 0).all()
    counts, means = np.histogram(times, edges)[0], rates * np.diff(edges)
    assert counts.sum() == len(times)
    assert (abs(counts - means) <= 4.5 * np.sqrt(means)).all()
    assert stats.kstest(np.diff(times[times > 13]), stats.expon(scale=1 / 500).cdf).pvalue > 1e-5

    law, one_by_one = hw.spec("next_arrival", edges=[0, 1, 2, 3], rates=[9, 0, 30]), [0.0]
    loop = stream.reader(1)
    while one_by_one[-1] < np.inf:
        one_by_one.append(loop.draw(law, each={"after": one_by_one[-1]}))
    assert_allclose(stream.reader(1).arrivals([0, 1, 2, 3], [9, 0, 30]), one_by_one[1:-1])

    few = [len(rng.arrivals([0, 1], [0.05])) for _ in range(2000)]
    assert abs(sum(few) - 100) < 45
    assert rng.arrivals([0, 1], [0]).shape == (0,)


@pytest.mark.parametrize(
    ("edges", "rates", "message"),
    [
        ([0], [], "edges: must be 2 or more"),
        ([0, 1, 1], [1, 1], r"edges: must increase; got 1.0 \(index 2\)"),
        ([0, np.inf], [1], "edges: must be finite"),
        ([0, 1], [1, 1], "rates: must be 1 numbers"),
        ([0, 1, 2], [1, -1], r"rates: .*\(index 1\)"),
        ([0, 1], [1e300], "rates: .*1e8"),
    ],
)
def test_bad_arrivals_are_refused(stream, edges, rates, message):
    with pytest.raises(hw.InvalidArgumentError, match=message):
        stream.reader(0).arrivals(edges, rates)


def test_a_reader_and_its_bit_generator_have_one_state(stream):
    rng, words = stream.reader(5, 2), stream.draw("uint64", 5, substream=5)
    bits = rng.bit_generator
    assert bits is rng.bit_generator
    state = bits.state
    first = rng.normal()
    assert (bits.random_raw(), rng.position, rng.draw("uint64")) == (words[3], 4, words[4])
    bits.state = state
    assert rng.normal() == first

    other = stream.reader(6)
    other.bit_generator.state = state
    assert (other.normal(), other.substream) == (first, 5)

    children = [rng.spawn(1)[0].bit_generator, bits.spawn(1)[0], rng.spawn(1)[0].bit_generator]
    expected = [child.random_raw() for child in stream.reader(5, 2).bit_generator.spawn(3)]
    assert [child.random_raw() for child in children] == expected


def test_vonmises_wraps_its_angle(stream):
    angles, rng = stream.draw("von_mises(mean=3,kappa=1)", 100, substream=0), stream.reader(0)
    wrapped = [rng.vonmises(3, 1) for _ in angles]
    assert_allclose(wrapped, np.angle(np.exp(1j * angles)), rtol=0, atol=1e-14)
    assert_array_equal(stream.reader(0).vonmises(3, 1, 100), wrapped)


def test_pareto_keeps_the_digits_of_small_values(stream):
    u = stream.reader(0).random(100)
    assert_allclose(stream.reader(0).pareto(1e9, 100), stats.lomax.ppf(u, 1e9), rtol=1e-12)


def test_a_weighted_sample_picks_by_the_weights_that_are_left(stream):
    rng = stream.reader(0)
    picks = [tuple(rng.choice(3, 2, replace=False, p=[0.1, 0.1, 0.8])) for _ in range(4000)]
    counts = Counter(picks)
    chances = {(0, 1): 1, (1, 0): 1, (0, 2): 8, (1, 2): 8, (2, 0): 36, (2, 1): 36}  # In 90ths.
    expected = [4000 * chance / 90 for chance in chances.values()]
    assert stats.chisquare([counts[pick] for pick in chances], expected).pvalue > 1e-5


@pytest.mark.parametrize(
    ("method", "arguments", "law"),
    [
        ("gamma", ([0.3, 40], 2), stats.gamma([0.3, 40], scale=2)),
        ("standard_gamma", (2.5,), stats.gamma(2.5)),
        ("chisquare", ([1, 9],), stats.chi2([1, 9])),
        ("beta", ([0.5, 9], 3), stats.beta([0.5, 9], 3)),
        ("power", ([0.5, 9],), stats.powerlaw([0.5, 9])),
        ("standard_t", ([2, 30],), stats.t([2, 30])),
        ("f", ([2, 30], 7), stats.f([2, 30], 7)),
    ],
)
def test_direct_is_an_argument_and_a_default(client, stream, method, arguments, law):
    def draw(rng, **options):
        return getattr(rng, method)(*arguments, size=(50, 2), **options)

    direct, by_table = draw(stream.reader(0), method="direct"), draw(stream.reader(0))
    assert_allclose(direct, law.ppf(stream.reader(0).random((50, 2))), rtol=1e-10)
    assert (direct != by_table).any()
    assert_array_equal(draw(client.restore(stream.reader(0, method="direct").save())), direct)
    assert_array_equal(draw(stream.reader(0, method="direct"), method="inversion"), by_table)


def test_direct_reaches_dirichlet_keys_and_children(stream):
    def expected(substream, position):
        law = "dirichlet(alpha=[1,2,3],method=direct)"
        return stream.draw(law, 20, substream=substream, position=position)

    (child,) = stream.reader(0, method="direct").spawn(1)
    assert_array_equal(expected(child.substream, child.position), child.dirichlet([1, 2, 3], 20))
    keyed = stream.at("shares", substream=0, method="direct").dirichlet([1, 2, 3], 20)
    assert_array_equal(keyed, expected(*stream.address_of("shares", substream=0)))
    with pytest.raises(hw.InvalidArgumentError, match="method"):
        stream.reader(0, method="ziggurat")
