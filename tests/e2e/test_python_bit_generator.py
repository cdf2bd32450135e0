"""A substream as NumPy's BitGenerator, against NumPy's own and under libraries that take one."""

import copy
import json
import pickle

import headwater as hw
import numpy as np
import pytest
from numpy.random import PCG64DXSM, Generator, RandomState, SeedSequence, default_rng
from numpy.testing import assert_array_equal
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
END = 2**64


def local_stream(name="0", **settings):
    client = hw.connect_local()
    client.create_seed("bits", **settings)
    return client.checkout(f"bits/{name}")


def like_numpy():
    return local_stream("root", like="numpy", value=42).bit_generator(0)


def test_it_gives_the_substreams_words_and_uniforms(client):
    stream = client.checkout("words/x")
    bits = stream.bit_generator(3)
    assert isinstance(bits, np.random.BitGenerator)
    assert_array_equal(bits.random_raw(1500), stream.draw("uint64", 1500, substream=3))
    assert_array_equal(Generator(bits).random(9), stream.reader(3, 1500).random(9))
    twin = pickle.loads(pickle.dumps(bits))
    assert twin.random_raw() == bits.random_raw()


ARGUMENTS = {
    (): "random standard_normal standard_exponential standard_cauchy normal uniform exponential "
    "lognormal laplace logistic gumbel rayleigh poisson",
    (3,): "chisquare pareto power standard_gamma standard_t weibull zipf gamma",
    (0.4,): "geometric logseries",
    (2, 5): "beta f noncentral_chisquare vonmises wald integers",
    (30, 0.4): "binomial negative_binomial",
    (7, 8, 9): "hypergeometric noncentral_f triangular",
    (9, (0.2, 0.8)): "multinomial",
    ((1, 2, 3),): "dirichlet choice",
    ((4, 5), 3): "multivariate_hypergeometric",
    ((0, 1), ((2, 1), (1, 2))): "multivariate_normal",
}


def every_method(rng):
    """Odd numbers of 32-bit draws come between the others, so that a half is often waiting."""
    drawn = {}
    for arguments, names in ARGUMENTS.items():
        for name in names.split():
            half = rng.random(dtype=np.float32)
            drawn[name] = half, getattr(rng, name)(*arguments, size=41).tolist()
    rng.shuffle(items := list(range(9)))
    return drawn | {
        "shuffle": items,
        "bytes": rng.bytes(7),
        "permutation": rng.permutation(9).tolist(),
        "permuted": rng.permuted(np.eye(3), axis=1).tolist(),
        "spawn": [each.random() for child in rng.spawn(2) for each in (child, *child.spawn(2))],
        "narrow": rng.integers(200, size=9, dtype=np.uint8).tolist(),
    }


@pytest.mark.filterwarnings("error")
def test_on_a_seed_like_numpy_every_method_equals_numpys():
    expected = every_method(default_rng(42))
    assert {name for name in dir(Generator) if name[0] != "_"} - {*expected} == {"bit_generator"}
    assert every_method(Generator(like_numpy())) == expected

    child = local_stream("2", like="numpy", value=42, engine="pcg64dxsm")
    numpys = PCG64DXSM(SeedSequence(42).spawn(3)[2])
    assert_array_equal(child.bit_generator(5).random_raw(9), numpys.jumped(5).random_raw(9))
    assert every_method(Generator(child.bit_generator(0))) == every_method(Generator(numpys))


def test_advance_equals_numpys():
    ours, numpys = Generator(like_numpy()), default_rng(42)
    for delta in 5, 10**15, -3, 0:
        for rng in ours, numpys:
            rng.random(dtype=np.float32)
            assert rng.bit_generator.advance(delta) is rng.bit_generator
        assert_array_equal(*(rng.random(2, np.float32) for rng in (ours, numpys)))
    for delta in END, -(10**16):
        with pytest.raises(hw.OutOfRangeError, match=r"^delta"):
            ours.bit_generator.advance(delta)
    assert ours.random() == numpys.random()


def by_state(rng):
    bits = type(rng.bit_generator)()
    bits.state = json.loads(json.dumps(rng.bit_generator.state))
    return Generator(bits)


@pytest.mark.parametrize("engine", ["philox4x32", "mrg32k3a"])
@pytest.mark.parametrize(
    "twin_of", [by_state, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_goes_on_alike_from_half_a_word(engine, twin_of):
    rng = Generator(local_stream(engine=engine).bit_generator(7))
    rng.random(3, np.float32)
    assert_array_equal(twin_of(rng).random(2001, np.float32), rng.random(2001, np.float32))


def test_a_foreign_state_is_refused():
    bits = local_stream().bit_generator(0)
    before = bits.state
    beyond = before | {"state": before["state"] | {"substream": 1, "position": END + 1}}
    for state in default_rng(1).bit_generator.state, {}, None, beyond:
        with pytest.raises(ValueError, match=r"^(state|position)"):
            bits.state = state
    assert bits.state == before


@pytest.mark.parametrize("engine", ["philox4x32", "mrg32k3a", "pcg64"])
def test_children_share_no_word_with_their_relatives(engine):
    stream = local_stream(engine=engine)
    parent = stream.bit_generator(0)
    children = parent.spawn(3) + pickle.loads(pickle.dumps(parent)).spawn(2)
    family = [parent, *children, *children[0].spawn(3), *stream.bit_generator(1).spawn(3)]
    family += map(stream.bit_generator, range(1, 5))
    words = np.concatenate([each.random_raw(600) for each in family])
    assert len(set(words)) == len(words)

    place = stream.bit_generator(0).spawn(1)[0].state["state"]
    address = {"substream": place["substream"], "position": place["position"]}
    assert_array_equal(stream.draw("uint64", 600, **address), words[600:1200])


@pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")
@pytest.mark.parametrize("engine", ["mrg32k3a", "mt19937", "minstd"])
def test_narrow_engines_give_fair_words(engine):
    rng = Generator(local_stream(engine=engine).bit_generator(0))
    ones = np.unpackbits(rng.bit_generator.random_raw(20_000).view(np.uint8)).reshape(-1, 64)
    assert abs(ones.mean(axis=0) - 0.5).max() < 5 * 0.5 / 20_000**0.5
    assert stats.kstest(rng.random(20_000) * 2**35 % 1, "uniform").pvalue > 1e-6


def test_points_are_refused():
    with pytest.raises(hw.InvalidArgumentError, match="quasi-random"):
        local_stream(engine="sobol(dimension=2)").bit_generator(0)


def test_the_end_of_a_substream_is_an_error_every_time():
    stream = local_stream()
    rng = Generator(stream.bit_generator(0).advance(END - 3))
    assert_array_equal(rng.random(3), stream.reader(0, END - 3).random(3))
    raw = rng.bit_generator.random_raw
    for call in rng.random, raw, lambda: raw(size=9), lambda: rng.gamma(0.5, size=100_000):
        for _ in range(2):
            with pytest.raises(hw.OutOfRangeError, match="are used"):
                call()
    assert rng.bit_generator.advance(-END).random_raw() == stream.bit_generator(0).random_raw()


def test_an_endless_stream_warns_as_it_cycles():
    with pytest.warns(hw.HeadwaterWarning):
        stream = local_stream(engine="lcg(a=5,c=1,m=256)", state=[1], spacing="none")
    bits = stream.bit_generator(0)
    first = bits.random_raw(32)
    with pytest.warns(hw.HeadwaterWarning, match="cycled"):
        assert bits.random_raw() == first[0]


def under_libraries(make):
    import pandas as pd
    from sklearn.model_selection import train_test_split

    return [
        stats.skewnorm(3).rvs(5, random_state=Generator(make())).tolist(),
        stats.qmc.Sobol(3, rng=Generator(make())).random(4).tolist(),
        stats.qmc.LatinHypercube(2, rng=Generator(make())).random(5).tolist(),
        pd.Series(range(99)).sample(5, random_state=make()).tolist(),
        train_test_split(list(range(20)), random_state=RandomState(make())),
    ]


def test_scipy_pandas_and_scikit_learn():
    assert under_libraries(like_numpy) == under_libraries(lambda: np.random.PCG64(42))
    stream = local_stream()
    first, again, other = (under_libraries(lambda k=k: stream.bit_generator(k)) for k in (0, 0, 1))
    assert first == again
    assert all(mine != theirs for mine, theirs in zip(first, other, strict=True))


def test_its_type_takes_a_lone_seed_sequence():
    kind = type(like_numpy())
    first, again, other = (kind(SeedSequence(k)).random_raw() for k in (1, 1, 2))
    assert first == again != other


def test_numba():
    import numba

    @numba.njit
    def walk(rng, steps):
        total = 0.0
        for _ in range(steps):
            total += rng.random()
        return total

    assert walk(Generator(like_numpy()), 2000) == walk(default_rng(42), 2000)
    with pytest.raises(hw.OutOfRangeError):
        walk(Generator(like_numpy().advance(END - 5)), 2000)
