"""The Python client's streams, readers, cursors and seeds, against the command line and NumPy."""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple

import headwater as hw
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
END = 2**64


@pytest.fixture(scope="module")
def stream(client):
    return client.checkout("py/x")


def by_command_line(server, *arguments):
    done = server.run("draw", "py/x", *arguments, "--format", "npy", text=False)
    return np.load(io.BytesIO(done.stdout))


def test_every_law_of_the_catalogue_equals_the_command_line(server, stream):
    laws = server.rpc("CatalogueService/ListCatalogue").distributions
    assert len(laws) > 35
    for law in laws:
        expected = by_command_line(server, "-n", 7, "--dist", law.examples[0], "--substream", 3)
        assert_array_equal(stream.draw(law.examples[0], 7, substream=3), expected, strict=True)


def test_every_part_of_an_address_reaches_the_server(server, stream):
    flags = ["--substream", 2**63, "--position", 2**63 + 1, "--skip", 5, "--dtype", "float32"]
    expected = by_command_line(server, "-n", 6, "--dist", "normal", "--antithetic", *flags)
    address = {"substream": 2**63, "position": 2**63 + 1, "first_variate": 5}
    drawn = stream.draw("normal", (2, 3), dtype=np.float32, antithetic=True, **address)
    assert_array_equal(drawn, expected.reshape(2, 3), strict=True)


def test_ten_million_values_arrive(server, stream):
    drawn = stream.reader(0).random(10_000_000)
    assert_array_equal(drawn, by_command_line(server, "-n", 10_000_000))
    assert drawn.flags.writeable


NUMPY_CALLS = {
    "random": (),
    "uniform": (-2, 5),
    "integers": (3, 9),
    "normal": (1, 3),
    "standard_normal": (),
    "lognormal": (1, 0.5),
    "exponential": (4,),
    "standard_exponential": (),
    "gamma": (2.5, 3),
    "standard_gamma": (2.5,),
    "beta": (2, 5),
    "chisquare": (3,),
    "f": (3, 12),
    "standard_t": (2,),
    "standard_cauchy": (),
    "weibull": (1.7,),
    "laplace": (1, 3),
    "logistic": (1, 3),
    "gumbel": (1, 3),
    "rayleigh": (3,),
    "triangular": (1, 2, 6),
    "binomial": (20, 0.3),
    "poisson": (30,),
    "geometric": (0.3,),
    "negative_binomial": (4, 0.3),
    "hypergeometric": (10, 25, 8),
    "multivariate_normal": ([1, 2], [[4, -1], [-1, 9]]),
    "dirichlet": ([1, 2, 5],),
    "multinomial": (10, [0.2, 0.5, 0.3]),
    "choice": ([10, 20, 40],),
    "pareto": (2.5,),
    "power": (3,),
    "wald": (2, 5),
    "vonmises": (3, 1.5),
    "noncentral_chisquare": (3, 7),
    "noncentral_f": (3, 12, 7),
    "zipf": (2.2,),
    "logseries": (0.8,),
    "multivariate_hypergeometric": ([10, 25, 8], 12),
}


@pytest.mark.parametrize(("method", "arguments"), NUMPY_CALLS.items())
def test_a_method_means_what_it_means_in_numpy(stream, method, arguments):
    ours, numpys = getattr(stream.reader(1), method), getattr(np.random.default_rng(1), method)
    drawn, expected = ours(*arguments, (100, 200)), numpys(*arguments, (100, 200))
    assert (drawn.shape, drawn.dtype) == (expected.shape, expected.dtype)
    columns = drawn.reshape(20_000, -1), expected.reshape(20_000, -1)
    assert stats.ks_2samp(*columns, method="asymp").pvalue.min() > 1e-5
    assert np.shape(ours(*arguments)) == np.shape(numpys(*arguments))


def test_exponential_takes_a_scale_and_integers_leave_out_the_high_end(stream):
    u = stream.reader(0).random(100)
    np.testing.assert_allclose(stream.reader(0).exponential(4, 100), -4 * np.log1p(-u), rtol=1e-12)
    rng = stream.reader(0)
    assert set(rng.integers(3, size=300)) == {0, 1, 2}
    assert set(rng.integers(-1, 1, 300, np.int8, endpoint=True)) == {-1, 0, 1}
    assert set(rng.integers(2, size=300, dtype=bool)) == {False, True}
    assert set(rng.integers(END - 2, END, 300, np.uint64).tolist()) == {END - 2, END - 1}
    assert rng.integers(np.int64(7), np.uint8(8)) == 7
    assert rng.integers(999_999, 1e6) == 999_999
    assert type(rng.integers(-(2**63), 2**63)) is int


def test_choice_permutation_and_shuffle(stream):
    order = stream.draw("permutation(n=5)", (), substream=0)
    table, letters = np.arange(10).reshape(2, 5), list("abcde")
    assert_array_equal(stream.reader(0).permutation(5), order)
    assert_array_equal(stream.reader(0).permutation(table, axis=1), table[:, order])
    stream.reader(0).shuffle(table, axis=1)
    assert_array_equal(table[0], order)
    stream.reader(0).shuffle(letters)
    assert letters == ["abcde"[i] for i in order]

    rng = stream.reader(0)
    assert sorted(rng.choice(6, (2, 3), replace=False).flat) == list(range(6))
    assert set(rng.choice(["a", "b", "c"], 200, p=[0.5, 0, 0.5])) == {"a", "c"}
    assert rng.choice(table, 4, axis=1).shape == (2, 4)


def test_any_split_of_mixed_laws_gives_the_values_at_their_addresses(stream):
    costs = {"normal": 1, "normal(method=box_muller)": 2, "dirichlet(alpha=[1,2,3])": 3}
    costs |= {"poisson(mean=3)": 1, "gamma(shape=0.5,method=rejection)": None}
    script = np.random.default_rng(7)
    rng = stream.reader(5)
    for _ in range(300):
        law = str(script.choice(list(costs)))
        size = [None, None, None, 0, 1, 3, 700, 3000][script.integers(8)]
        start = rng.position
        expected = stream.draw(law, () if size is None else size, substream=5, position=start)
        assert_array_equal(rng.draw(law, size), expected)
        cost = costs[law] or stream.layout(law).positions_per_variate
        assert rng.position == start + cost * (1 if size is None else size)


def test_changing_a_result_changes_no_later_one(stream):
    rng = stream.reader(0)
    rng.normal(size=2)
    first = rng.normal(size=3)
    expected = first.copy()
    first[:] = 0
    rng.seek(2)
    assert_array_equal(rng.normal(size=3), expected)


def test_out_is_filled_in_place(stream):
    out = np.empty((3, 4), np.float32)
    rng = stream.reader(0)
    assert rng.standard_normal(out=out) is out
    assert_array_equal(out, stream.draw("normal", (3, 4), substream=0, dtype="float32"))
    assert rng.position == 12


def test_threads_that_share_a_reader_share_out_its_values(stream):
    rng = stream.reader(0)
    with ThreadPoolExecutor(4) as pool:
        drawn = pool.map(lambda _: [rng.random() for _ in range(5000)], range(4))
    assert_array_equal(np.sort(list(drawn), None), np.sort(stream.reader(0).random(20_000)))


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda rng: rng.normal(0, -1), "sd"),
        (lambda rng: rng.normal(float("nan")), "mean"),
        (lambda rng: rng.normal(None), "mean"),
        (lambda rng: rng.normal("0,method=ziggurat"), "mean"),
        (lambda rng: rng.normal(np.ma.array([1, 999], mask=[0, 1])), "mean"),
        (lambda rng: rng.normal([np.ma.array([1, 999], mask=[0, 1])]), "mean"),
        (lambda rng: rng.standard_gamma("2,scale=1000", dtype=np.float32), "shape"),
        (lambda rng: rng.multinomial("5", [0.5, 0.5]), "n"),
        (lambda rng: rng.choice(np.ma.array([1, 999], mask=[0, 1])), "a"),
        (lambda rng: rng.draw(hw.spec("normal", sd=None)), "sd"),
        (lambda rng: rng.normal([0, 0], [1, -1]), "sd"),
        (lambda rng: rng.normal([0, 0], size=3), "size"),
        (lambda rng: rng.normal(size=-1), "size"),
        (lambda rng: rng.normal(size=2.5), "size"),
        (lambda rng: rng.exponential(-1), "scale"),
        (lambda rng: rng.integers(5, 5), "high"),
        (lambda rng: rng.integers(0.5, 5), "low"),
        (lambda rng: rng.integers(257, dtype=np.uint8), "uint8"),
        (lambda rng: rng.multinomial(5, [0.2, 0.2]), "pvals"),
        (lambda rng: rng.multivariate_normal([0, 0], [1, 0, 0, 1]), "cov"),
        (lambda rng: rng.choice(3, p=[0.5, 0.5]), "p"),
        (lambda rng: rng.random(3, dtype=np.float16), "dtype"),
        (lambda rng: rng.random(out=np.empty(6)[::2]), "out"),
        (lambda rng: rng.random(2, out=np.empty(3)), "out"),
        (lambda rng: rng.draw("nromal"), "normal"),
        (lambda rng: rng.draw(3), "distribution"),
        (lambda rng: rng.draw(hw.spec("discrete", weights=[1, None])), "weights"),
    ],
)
def test_bad_input_names_the_field_and_moves_nothing(stream, call, field):
    rng = stream.reader(0, 9)
    with pytest.raises(hw.InvalidArgumentError, match=rf"\b{field}\b"):
        call(rng)
    assert rng.position == 9


def test_spec_writes_numbers_exactly():
    parts = [hw.spec("normal", sd=np.float32(0.1)), "uniform"]
    assert hw.spec("mixture", of=parts, weights=[2**53 + 1, 0.1]) == (
        "mixture(of=[normal(sd=0.10000000149011612),uniform],weights=[9007199254740993,0.1])"
    )
    assert hw.spec("m", covariance=np.eye(2), low=-np.inf) == (
        "m(covariance=[1.0,0.0,0.0,1.0],low=-inf)"
    )


def test_a_restored_reader_goes_on_as_if_never_stopped(client, stream):
    rng = stream.reader(4)
    for _ in range(5):
        rng.normal()
    state = rng.save()
    assert state == f"headwater-reader/1 py/x 4 5 {stream.fingerprint}"
    assert_array_equal(client.restore(state + "\n").exponential(2, 9), rng.exponential(2, 9))
    with pytest.raises(hw.FailedPreconditionError, match="fingerprint"):
        client.restore(state.replace(stream.fingerprint, "0" * 32))
    with pytest.raises(hw.FailedPreconditionError, match="newer release"):
        client.restore(state.replace("/1", "/2"))
    for length in range(len(state)):
        with pytest.raises(hw.InvalidArgumentError, match="state"):
            client.restore(state[:length])


def test_a_reader_reaches_the_last_position_and_never_wraps(client, stream):
    rng = stream.reader(0, END - 20)
    drawn = [rng.random() for _ in range(20)]
    assert_array_equal(drawn, stream.draw("uniform", 20, substream=0, position=END - 20))
    for reader in rng, client.restore(rng.save()):
        assert reader.position == END
        with pytest.raises(hw.OutOfRangeError):
            reader.random()
    for address in (-1, 0), (END, 0), (0, END + 1):
        with pytest.raises(hw.OutOfRangeError):
            stream.reader(*address)


def test_a_request_id_names_one_large_draw(served_client):
    cursor = served_client.checkout("py/x").cursor(77)
    first, again = (cursor.draw("normal", 500_000, request_id="r") for _ in range(2))
    assert (first.position, again.position, cursor.tell()) == (0, 0, 500_000)
    with pytest.raises(hw.AlreadyExistsError):
        cursor.draw("exponential", 500_000, request_id="r")


def test_claims_and_cursors(server, served_client):
    stream = served_client.checkout("py/x")
    assert stream.claim("a") == int(server.run("claim", "py/x", "--worker", "a").stdout)
    assert stream.claim("a") != stream.claim("b")

    cursor, law = stream.cursor(8), "normal(method=box_muller)"
    expected = stream.draw(law, 500_004, substream=8)
    for _ in range(2):
        values, position = astuple(cursor.draw(law, 3, request_id="first"))
        assert (values.tolist(), position) == (expected[:3].tolist(), 0)
    assert cursor.draw(law) == hw.CursorDraw(expected[3], 6)
    assert_array_equal(cursor.draw(law, 500_000).values, expected[4:])  # More than a reply holds.
    assert cursor.advance(2) == range(1_000_008, 1_000_010)
    with pytest.raises(hw.AlreadyExistsError):
        cursor.advance(1, request_id="first")
    cursor.reset(END - 1)
    assert cursor.draw("uniform").position == END - 1
    assert cursor.tell() == END


def test_seeds(client):
    seed = client.create_seed("py-numpy", engine="pcg64", like="numpy", value=42, description="d")
    assert (seed.definition.value, seed.on_failure, seed.description) == ("42", "flag", "d")
    assert client.get_seed("py-numpy") == seed
    assert client.list_seeds("py-nu") == [seed]
    rng = client.checkout("py-numpy/root").reader(0)
    assert_array_equal(rng.random(5), np.random.default_rng(42).random(5))
    with pytest.raises(hw.AlreadyExistsError):
        client.create_seed("py-numpy")
    with pytest.raises(hw.NotFoundError):
        client.get_seed("py-none")
    with pytest.raises(hw.InvalidArgumentError, match="stream"):
        client.checkout(7)


def test_a_scalar_law_has_the_shape_of_a_quasi_random_point(client):
    client.create_seed("py-sobol", engine=hw.spec("sobol", dimension=3))
    rng = client.checkout("py-sobol/0").reader(0)
    points = [rng.draw("uniform") for _ in range(8)]
    assert_array_equal(points, stats.qmc.Sobol(3, scramble=False).random(8))
    for as_numpy in (
        rng.random,
        lambda: rng.normal(size=(16, 3)),
        lambda: rng.normal([0, 1]),
        lambda: rng.normal(np.zeros(200_000)),
        lambda: rng.standard_normal(out=np.empty((4, 3))),
        lambda: rng.choice(2, 5, p=[0.5, 0.5]),
    ):
        with pytest.raises(hw.FailedPreconditionError, match="quasi-random"):
            as_numpy()
    assert rng.position == 8


def test_warnings_point_at_the_caller(client, served_client, request):
    seed = f"py-new-{request.node.callspec.id}"
    with pytest.warns(hw.HeadwaterWarning, match=f"created the seed {seed}") as caught:
        served_client.checkout(f"{seed}/x")
    assert caught[0].filename == __file__
    with pytest.warns(hw.HeadwaterWarning, match="randu"):
        client.create_seed("py-weak", engine="randu")


def test_health(served_client):
    stream = served_client.checkout("py-health/x")
    assert stream.health().status == "untested"
    stream.reader(0).random(1_000_000)
    assert stream.health().served_values == 1_000_000
    assert [each.stream for each in served_client.list_health("py-health")] == ["py-health/x"]
