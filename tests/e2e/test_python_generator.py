"""A reader beside numpy.random.Generator: the same members, arguments and meanings."""

import inspect

import headwater as hw
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")


@pytest.fixture(scope="module")
def client(server):
    with hw.connect(server.address) as connected:
        yield connected


@pytest.fixture(scope="module")
def stream(client):
    return client.checkout("generator/x")


@pytest.mark.parametrize(
    "name",
    [name for name in dir(np.random.Generator) if name[0] != "_" and name != "bit_generator"],
)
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
