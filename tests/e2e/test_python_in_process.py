"""Python values that are computed in process, against the server's and with no server at all."""

import gc
import multiprocessing
import pickle
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor

import headwater as hw
import numpy as np
import pytest
from harness import ROOT, python
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
END = 2**64


def outcome(call, *arguments):
    """All that a user sees of a call."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = np.asarray(call(*arguments))
            result = result.dtype, result.shape, result.tobytes()
        except hw.HeadwaterError as error:
            result = type(error), str(error)
    return result, {(each.category, str(each.message), each.filename) for each in caught}


SEEDS = {
    "default": {},
    "mrg": {"engine": "mrg32k3a", "like": "r", "value": 42},
    "twister": {"engine": "mt19937"},
    "sobol": {"engine": "sobol(dimension=2)"},
    "cycling": {"engine": "lcg(a=17,c=43,m=100)", "state": [27], "spacing": "none"},
}
CALLS = [
    lambda s: s.draw("normal", 200, substream=0, position=1),
    lambda s: s.draw("normal", 3, substream=0),
    lambda s: s.draw("normal(sd=-1)", 3, substream=0),
    lambda s: s.draw("normel", 3, substream=0),
    lambda s: s.draw("normal(", 3, substream=0),
    lambda s: s.draw("", 3, substream=0),
    lambda s: s.draw("normal\ud800", 3, substream=0),
    lambda s: s.draw("normal(method=ziggurat)", 3, substream=0, antithetic=True),
    lambda s: s.draw("normal", 3, substream=0, dtype="int64"),
    lambda s: s.draw("normal", 2, substream=0, position=END - 2),
    lambda s: s.draw("normal", 3, substream=0, position=END - 2),
    lambda s: s.draw("normal", 3, substream=0, position=5, first_variate=END - 2),
    lambda s: s.draw("poisson(mean=2)", (0, 2), substream=0),
    lambda s: s.reader(0, 1).normal(),
    lambda s: s.reader(0, 1).normal(0, -1),
    lambda s: s.reader(0, 1).poisson(float("nan")),
    lambda s: s.reader(0, 1).binomial(2.5, 0.5),
    lambda s: s.reader(0, 1).poisson([1, 2, -3]),
    lambda s: s.reader(0, 1).uniform([1, 2], [3, 1]),
    lambda s: s.reader(0, 1).gamma([1, 2], [[3], [1]]),
    lambda s: s.claim("two words"),
]


@pytest.mark.parametrize("seed", SEEDS)
def test_values_errors_and_warnings_are_the_same_wherever_they_are_made(served_client, seed):
    streams = []
    for client in served_client, hw.connect_local():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            client.create_seed(seed, **SEEDS[seed])
            streams.append(client.checkout(f"{seed}/0"))
    for number, call in enumerate(CALLS):
        assert outcome(call, streams[1]) == outcome(call, streams[0]), number


def model(rng, steps):
    """Single numbers whose parameters change, repeat, shrink to a point and are refused."""
    drawn = []
    for k in range(steps):
        x = (k % 7) * 0.75
        drawn += [rng.random(), rng.normal(-x, x), rng.exponential(2.0), rng.integers(k + 1)]
        drawn += [rng.poisson(x**3), rng.binomial(np.int64(k), np.float64(0.3)), rng.gamma(1 + x)]
        drawn += [rng.uniform(k, 2**60 + 1), rng.gamma(1 + x, method="direct"), rng.normal(True)]
        drawn += [rng.binomial(float(k), 1), rng.standard_cauchy(), *rng.normal(size=k % 3)]
        drawn += [rng.normal(np.float32(0.1)), rng.triangular(0, x, 5), rng.normal(-0.0, 0)]
        for refused in (lambda: rng.normal(0, -1), lambda: rng.triangular(0, 9, 5)):
            with pytest.raises(hw.InvalidArgumentError) as raised:
                refused()
            drawn.append(str(raised.value))
    return [repr(each) for each in drawn], rng.position


@pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")
@pytest.mark.parametrize("seed", ["default", "mrg", "twister"])
def test_single_numbers_equal_the_servers(served_client, seed):
    results = []
    for client in served_client, hw.connect_local():
        client.create_seed(seed, **SEEDS[seed])
        results.append(model(client.checkout(f"{seed}/1").reader(2), 16))
    assert results[0] == results[1]


def test_single_numbers_stop_at_the_end_of_the_substream():
    stream = hw.connect_local().checkout("end/x")
    rng = stream.reader(0, END - 3)
    assert [rng.normal() for _ in range(3)] == [*stream.reader(0, END - 3).normal(size=3)]
    assert rng.position == END
    with pytest.raises(hw.OutOfRangeError):
        rng.normal()


def test_threads_share_a_reader_with_no_repeat():
    stream = hw.connect_local().checkout("threads/x")
    rng = stream.reader(0)
    with ThreadPoolExecutor(2) as pool:
        large = pool.submit(lambda: np.concatenate([rng.random(100_000) for _ in range(10)]))
        small = [rng.random() for _ in range(50_000)]
    drawn = np.concatenate([large.result(), small])
    assert_array_equal(np.sort(drawn), np.sort(stream.reader(0).random(len(drawn))))


def test_a_reader_is_freed_without_the_collector():
    gc.disable()
    try:
        held = weakref.ref(hw.connect_local().checkout("free/x").reader(0))
        assert held() is None
    finally:
        gc.enable()


def test_an_unaligned_out_is_filled():
    stream = hw.connect_local().checkout("unaligned/x")
    out = np.zeros(801, np.uint8)[1:].view(np.float64)
    stream.reader(0).standard_normal(out=out)
    assert_array_equal(out, stream.draw("normal", 100, substream=0))


def test_what_needs_a_server_says_so():
    client = hw.connect_local()
    stream = client.checkout("alone/x")
    cursor = stream.cursor(0)
    for call in stream.health, client.list_health, cursor.tell, lambda: cursor.draw("normal"):
        with pytest.raises(hw.FailedPreconditionError, match="needs a server"):
            call()


@pytest.fixture
def exported(served_client, server, tmp_path):
    """pcg64 has so few substreams that only a ledger can give a claim."""
    served_client.create_seed("paper", engine="pcg64", value=7)
    stream = served_client.checkout("paper/3")
    stream.claim("first")
    (tmp_path / "paper.json").write_text(server.run("export", "paper").stdout)
    return stream, tmp_path / "paper.json"


def claimed_values(client, stream):
    assert client.checkout("paper/3") == stream
    assert client.get_seed("own").definition.value == "5"
    return stream.reader(stream.claim("first")).normal(size=5).tolist()


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_exports_and_seeds_travel_without_their_files(exported, method):
    served, path = exported
    client = hw.connect_local(exports=[path])
    client.create_seed("own", value=5)
    path.unlink()
    with multiprocessing.get_context(method).Pool(1) as pool:
        values = pool.apply_async(claimed_values, (client, client.checkout("paper/3"))).get(60)
    assert values == served.reader(served.claim("first")).normal(size=5).tolist()


def test_a_lone_stream_claims_after_two_journeys():
    client = hw.connect_local(implicit_seeds=False)
    client.create_seed("own", value=5)
    stream = travelled = client.checkout("own/x")
    for _ in range(2):
        travelled = pickle.loads(pickle.dumps(travelled))
    assert travelled.claim("a") == stream.claim("a")


def test_with_an_export_a_misspelt_seed_is_refused(exported):
    with pytest.raises(hw.NotFoundError, match="papre"):
        hw.connect_local(exported[1]).checkout("papre/3")
    assert hw.connect_local(exported[1], implicit_seeds=True).checkout("papre/3").name == "papre/3"


def test_a_bad_export_is_refused(exported, tmp_path):
    changed, other = tmp_path / "changed.json", tmp_path / "other.json"
    changed.write_text(exported[1].read_text().replace('"7"', '"8"'))
    other.write_bytes(b"\xff[")
    for bad in changed, other, tmp_path / "absent.json", tmp_path, 3:
        with pytest.raises(hw.InvalidArgumentError):
            hw.connect_local([bad])


def test_the_simpy_model_is_reproduced_from_its_export(server, tmp_path):
    clinic = ROOT / "client/python/examples/clinic.py", "--patients", 200
    served = python(*clinic, HEADWATER_SERVER=server.address).stdout
    (tmp_path / "clinic.json").write_text(server.run("export", "clinic").stdout)
    assert python(*clinic, "--export", tmp_path / "clinic.json").stdout == served
    assert len(set(served.split()[4::6])) == 3


def test_quantiles():
    u = np.array([[1e-9, 0.3], [0.5, 0.999]])
    assert_allclose(hw.quantile("gamma(shape=2.5)", u), stats.gamma(2.5).ppf(u), rtol=1e-12)
    assert_array_equal(
        hw.quantile("poisson(mean=4)", u), stats.poisson(4).ppf(u).astype(np.int64), strict=True
    )
    assert hw.quantile("poisson(mean=4)", [0, 1]).tolist() == [0, np.inf]
    assert repr(hw.quantile("normal", 0.5)) == "0.0"
    stream = hw.connect_local().checkout("quantile/x")
    uniforms = stream.draw("uniform", 5000, substream=0)[::2]
    assert_array_equal(
        hw.quantile("normal", uniforms), stream.draw("normal", 5000, substream=0)[::2]
    )
    for law, bad, field in [
        ("normal", [0.5, np.nan], "u"),
        ("normal", "0.5", "u"),
        ("normal", 1j, "u"),
        ("permutation(n=3)", 0.5, "spec"),
    ]:
        with pytest.raises(hw.InvalidArgumentError, match=f"^{field}"):
            hw.quantile(law, bad)


def test_with_no_server_grpc_is_not_imported():
    program = """
import pickle, sys, threading, headwater
stream = pickle.loads(pickle.dumps(headwater.connect_local().checkout("a/b")))
stream.reader(stream.claim("w")).normal(), stream.bit_generator(0).random_raw()
assert "grpc" not in sys.modules and threading.active_count() == 1
assert "grpc" not in open("/proc/self/maps").read()
"""
    python("-c", program)


def test_a_large_draw_lets_other_threads_run_and_can_be_interrupted():
    # The other thread signals only once it has seen the array half made.
    program = """
import os, signal, threading, headwater, numpy
rng, out = headwater.connect_local().checkout("a/b").reader(0), numpy.zeros((20_000, 1))
def interrupt():
    while out[0] == 0:
        pass
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=interrupt).start()
try:
    rng.draw("erlang_sum", out=out)
except KeyboardInterrupt:
    print(out[-1], rng.position)
""".replace("erlang_sum", "sum(of=uniform,n=100000)").replace("(20_000, 1)", "200_000")
    assert python("-c", program).stdout == "0.0 0\n"


@pytest.mark.parametrize("handler", ["signal.default_int_handler", "lambda *_: print('handled')"])
def test_ctrl_c_reaches_into_one_long_variate(handler):
    # The other thread signals once it has seen the deck laid out, and the shuffle begun.
    program = f"""
import os, signal, threading, headwater, numpy
signal.signal(signal.SIGINT, {handler})
stream, size = headwater.connect_local().checkout("a/b"), 20_000_000
rng, out = stream.reader(0), numpy.zeros((1, size), numpy.int64)
def interrupt():
    while out[0, 0] == 0:
        pass
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=interrupt).start()
try:
    rng.draw(f"permutation(n={{size}})", out=out)
    print((out[0, :9] == stream.reader(0).draw(f"sample(n={{size}},k=9)")).all(), rng.position)
except KeyboardInterrupt:
    in_place = (out[0] == numpy.arange(size)).sum()
    print(in_place > 1000, rng.position, rng.random() == stream.reader(0).random())
"""
    expected = "handled\nTrue 20000000\n" if "print" in handler else "True 0 True\n"
    assert python("-c", program).stdout == expected


def test_forks_and_exit_while_other_threads_build_tables_and_draw():
    program = """
import itertools, os, threading, headwater
stream = headwater.connect_local().checkout("a/b")
shape = 1.0
def keep_drawing():
    global shape
    for shape in itertools.count(1.5):
        stream.draw(f"gamma(shape={shape})", 5000, substream=0)
threading.Thread(target=keep_drawing, daemon=True).start()
rng = stream.reader(0)
rng.random(), rng.random()
for _ in range(30):
    if (child := os.fork()) == 0:
        stream.draw(f"gamma(shape={shape})", 5000, substream=0)
        try:
            rng.random()
        except headwater.SharedReaderError:
            os._exit(0)
        os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
"""
    python("-c", program, timeout=60)
