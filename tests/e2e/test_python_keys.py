"""Keys in Python. The map from keys to addresses has its own tests, in core."""

import warnings

import headwater as hw
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore:created the seed", "ignore:.*the same keys")
IDS = np.array([17, 3, -5, 2**40, 0])


@pytest.fixture(scope="module")
def stream(client):
    return client.checkout("keys/x")


def uniforms(stream, *key):
    return stream.at(*key, substream=0).random()


def test_a_key_is_only_a_way_to_an_address(stream):
    def draws(rng, size, means):
        return [
            rng.normal(size=(*size, 3)),
            rng.poisson(means),
            rng.dirichlet([1, 2, 3]),
            rng.integers(10**6),
            rng.choice([5, 6, 7], p=[0.2, 0.3, 0.5]),
            rng.draw("normal(method=box_muller)", dtype="float32"),
        ]

    means = np.arange(5) * 30
    keyed = stream.at(IDS, 3, "sick", substream=2)
    drawn = draws(keyed, (5,), means)
    substreams, positions = stream.address_of(IDS, 3, "sick", substream=2)
    for row, agent in enumerate(IDS):
        address = stream.address_of(agent, 3, "sick", substream=2)
        assert address == (substreams[row], positions[row])
        rng = stream.reader(*address)
        for mine, plain in zip(drawn, draws(rng, (), means[row]), strict=True):
            assert_array_equal(mine[row], plain)
        assert rng.position == address[1] + keyed.position


def test_equal_keys_give_equal_values_whatever_else_is_drawn(stream):
    ids = np.arange(150_000)
    whole = stream.at(ids, 1, substream=0).normal(ids[:, None], 1, (len(ids), 3))
    some = np.array([149_999, 43_690, 7, 7, 131_072])
    part = stream.at(some, 1, substream=0).normal(some[:, None], 1, (5, 3))
    assert_array_equal(part, whole[some])
    last = stream.address_of(149_999, substream=0)
    assert [each[-1] for each in stream.address_of(ids, substream=0)] == list(last)


def test_what_counts_in_a_key(stream):
    expected = uniforms(stream, [1, 2, 100])
    for kind in ("i1", "u1", ">i4", "u8", "O"):
        assert_array_equal(uniforms(stream, np.array([1, 2, 100], kind)), expected)
    assert uniforms(stream, np.int8(-1)) == uniforms(stream, -1)
    assert uniforms(stream, 2**64 - 1) == uniforms(stream, np.array([2**64 - 1, 0], "u8"))[0]
    names = ["ann", "", "zoë"]
    for given in (names, np.array(names), np.array(names, object), pd.Categorical(names)):
        assert uniforms(stream, given).tolist() == [uniforms(stream, name) for name in names]

    keys = [(1,), (1, 0), (0, 1), (1, 0, 0), ("1",), (-1,), (2**64 - 1,), ("a", "b"), ("ab", "")]
    values = {uniforms(stream, *key) for key in keys} | {stream.at(1, substream=1).random()}
    assert len(values) == len(keys) + 1


def test_parts_broadcast_and_are_copied(stream):
    ids, days = IDS.copy(), ["mon", "tue"]
    rng = stream.at(ids[:, None], days, substream=0)
    ids[:] = 0
    assert rng.random().tolist() == [[uniforms(stream, i, day) for day in days] for i in IDS]


def test_a_result_starts_with_the_shape_of_the_keys(stream):
    rng = stream.at(IDS, substream=0)
    assert rng.normal(np.zeros((5, 2))).shape == rng.normal([0, 1], size=(5, 2)).shape == (5, 2)
    assert rng.random(out=np.empty((5, 3), np.float32)).all()
    assert rng.random((5, 0)).shape == (5, 0)
    for wrong in (
        lambda: rng.random(4),
        lambda: rng.random(()),
        lambda: rng.random((2, 5)),
        lambda: rng.normal(np.zeros((2, 5))),
        lambda: rng.normal([0, 1]),
    ):
        with pytest.raises(hw.InvalidArgumentError, match=r"keys' shape \(5,\)"):
            wrong()
    assert rng.position == 7
    assert stream.at(IDS[:, None], [1, 2], substream=0).normal([0, 1]).shape == (5, 2)
    assert type(stream.at(1, substream=0).poisson(3)) is int
    assert_array_equal(stream.at([], 1, substream=0).poisson(3), np.empty(0, int), strict=True)
    with pytest.raises(hw.OutOfRangeError):
        stream.at(1, substream=0).random(2**20 + 1)


@pytest.mark.parametrize(
    "call",
    [
        lambda rng: rng.permutation(5),
        lambda rng: rng.permuted(np.eye(5), axis=1),
        lambda rng: rng.choice(9, 5, replace=False),
        lambda rng: rng.bytes(5),
        lambda rng: rng.arrivals([0, 1], [9]),
    ],
)
def test_a_draw_about_a_collection_takes_one_key(stream, call):
    plain = stream.reader(*stream.address_of("home", 7, substream=0))
    assert_array_equal(call(stream.at("home", 7, substream=0)), call(plain))
    with pytest.raises(hw.InvalidArgumentError, match="takes one key"):
        call(stream.at(IDS, substream=0))


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ((), "1 to 4 parts"),
        ((1, 2, 3, 4, 5), "1 to 4 parts"),
        ((1, 2.0), r"key\[1\]: .*float 2.0"),
        ((np.array([1.0, 2.0]),), "float"),
        ((np.array([1.0, np.nan]),), r"missing value \(index 1\)"),
        ((["a", None],), r"missing value \(index 1\)"),
        ((pd.Series([1, None], dtype="Int64"),), r"missing value \(index 1\)"),
        ((pd.Series(["a", None], dtype="string"),), r"missing value \(index 1\)"),
        ((np.ma.array([1, 2], mask=[0, 1]),), "masked"),
        (([1, "1"],), "both"),
        ((np.array([True]),), "mask"),
        ((b"a",), "bytes"),
        ((object(),), "object"),
        (([-1, 2**63],), r"2\^63"),
        ((2**64,), r"2\^64"),
        (([1, 2], [1, 2, 3]), r"\(2,\), \(3,\)"),
        (("\ud800",), "key"),
    ],
)
def test_a_bad_key_is_refused_with_the_cause(stream, key, message):
    with pytest.raises(hw.InvalidArgumentError, match=message):
        uniforms(stream, *key)


def test_an_engine_without_room_for_keys_is_refused(client):
    client.create_seed("keys-mrg", engine="mrg32k3a")
    small = client.checkout("keys-mrg/0")
    for call in (lambda: uniforms(small, 1), lambda: small.address_of(1, substream=0)):
        with pytest.raises(hw.HeadwaterError, match="mrg32k3a"):
            call()


def test_the_same_keys_with_another_law_warn(client, request):
    stream = client.checkout(f"keys/reused-{request.node.callspec.id}")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for risk in (0.1, 0.2):
            rng = stream.at(IDS, 1, substream=0)
            rng.binomial(1, risk), rng.normal()
        stream.at(IDS, 2, substream=0).normal()
        stream.at(IDS, 1, substream=1).normal()
        again = stream.at(np.roll(IDS, 2), 1, substream=0)
        with pytest.raises(hw.HeadwaterWarning, match=r"normal .* earlier binomial"):
            again.normal()
        assert again.position == 0
