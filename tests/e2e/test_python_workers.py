"""The Python client across processes: pickles, forks and Dask."""

import copy
import multiprocessing
import pickle

import headwater as hw
import numpy as np
import pytest
from harness import ROOT, python
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")

# Forks while another thread is inside gRPC and holds the reader's lock, and lets each child end by
# the interpreter's ordinary exit.
FORKS_UNDER_LOAD = """
import os, sys, threading, time, headwater
stream = headwater.connect().checkout("workers/x")
expected = stream.draw("normal", 300_000, substream=1)
rng, busy = stream.reader(0), True

def keep_drawing():
    while busy:
        rng.random(50_000)
        time.sleep(0.001)

def child_is_right(depth):
    if (child := os.fork()) != 0:
        return os.waitpid(child, 0)[1] == 0
    try:
        rng.random()
        sys.exit("the inherited reader drew")
    except headwater.SharedReaderError:
        assert (stream.reader(1).normal(size=300_000) == expected).all()
    assert depth == 0 or child_is_right(depth - 1)
    assert stream.reader(1).normal() == expected[0]
    sys.exit(0)

thread = threading.Thread(target=keep_drawing, daemon=True)
thread.start()
assert all([child_is_right(depth) for depth in (0, 0, 1)])
busy = False
thread.join()
assert stream.reader(1).normal() == expected[0]
"""


@pytest.fixture(scope="module")
def stream(client):
    return client.checkout("workers/x")


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_a_reader_cannot_be_duplicated(stream, duplicate):
    with pytest.raises(hw.SharedReaderError, match="Send the Stream"):
        duplicate(stream.reader(0))


def test_a_stream_gives_no_numbers_without_an_address(stream):
    handle = pickle.loads(pickle.dumps(stream))
    assert handle == stream
    for call in handle.reader, lambda: handle.draw("normal", 3):
        with pytest.raises(TypeError, match="substream"):
            call()


def test_a_pickle_of_format_one_loads(server, monkeypatch):
    # Pinned: what the first release pickled must load in every later one.
    monkeypatch.setenv("HEADWATER_SERVER", server.address)
    stored = (ROOT / "tests/e2e/format-1/stream.pickle").read_bytes()
    values = pickle.loads(stored).draw("uniform", 3, substream=0)
    assert values.tolist() == list(map(float, server.run("draw", "kept/x", "-n", 3).stdout.split()))
    cursor = pickle.loads((ROOT / "tests/e2e/format-1/cursor.pickle").read_bytes())
    assert (type(cursor), cursor.substream) == (hw.Cursor, 7)
    with pytest.raises(hw.FailedPreconditionError, match="newer release"):
        pickle.loads(stored.replace(b"(I1\n", b"(I3\n", 1))


def test_pickles_and_a_reader_of_format_two_load(server, served_client, monkeypatch):
    # Pinned, as above.
    monkeypatch.setenv("HEADWATER_SERVER", server.address)
    stored = ROOT / "tests/e2e/format-2"
    stream = served_client.checkout("kept/x")
    audited = pickle.loads((stored / "audited-stream.pickle").read_bytes())
    assert_array_equal(audited.reader(0).random(3), stream.reader(0).random(3))

    local = pickle.loads((stored / "local-client.pickle").read_bytes())
    assert_array_equal(
        local.checkout("like-numpy/root").reader(0).random(3), np.random.default_rng(42).random(3)
    )

    child = stream.reader(7, method="direct").spawn(1)[0]
    child.spawn(2), child.random(5)
    restored = served_client.restore((stored / "reader.txt").read_text())
    assert restored.gamma(2.5) == child.gamma(2.5)
    assert restored.spawn(1)[0].random() == child.spawn(1)[0].random()


def test_only_handles_that_need_it_have_format_two(server):
    def version(client):
        return pickle.loads(pickle.dumps(client)) and hw._pickling._reduce(client)[1][0]

    assert version(hw.connect(server.address)) == 1
    assert version(hw.connect(server.address, compute="local")) == 2
    assert version(hw.connect_local()) == 2


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_draws_what_its_parent_does(stream, method):
    with multiprocessing.get_context(method).Pool(2) as pool:
        tasks = [pool.apply_async(stream.draw, ("normal", 9), {"substream": k}) for k in range(4)]
        for k, task in enumerate(tasks):
            assert_array_equal(task.get(60), stream.reader(k).normal(size=9))
        with pytest.raises(hw.InvalidArgumentError, match="sd"):
            pool.apply_async(stream.layout, ("normal(sd=-1)",)).get(60)


@pytest.mark.parametrize("grpc_fork_support", [None, "0", "1"])
def test_forks_under_load_neither_repeat_nor_hang(server, grpc_fork_support):
    variables = {"GRPC_ENABLE_FORK_SUPPORT": grpc_fork_support} if grpc_fork_support else {}
    done = python("-c", FORKS_UNDER_LOAD, HEADWATER_SERVER=server.address, **variables)
    # gRPC logs this when a fork finds it in mid-call, after which a child now and then aborts.
    assert "skipping fork() handlers" not in done.stderr


@pytest.mark.parametrize(
    ("law", "size", "chunkings"),
    [
        ("normal(method=box_muller)", 1001, [100, 333, "auto", ((1, 0, 1000),)]),
        ("poisson(mean=3)", (7, 5, 3), [(2, 5, 3), (7, 2, 2), {1: 1}]),
        ("uniform", (3, 2, 40_000), [(2, 1, 15_000), (1, 2, -1)]),
        ("dirichlet(alpha=[1,2,3])", (10, 4), [3, (4, 3), (10, 4, 2)]),
        ("brownian(steps=40000)", 3, [2, (2, 25_000)]),
        ("normal", (), ["auto"]),
        ("normal", (0, 3), [2]),
    ],
)
def test_a_dask_array_does_not_depend_on_its_chunks(stream, law, size, chunkings):
    expected = stream.draw(law, size, substream=2, position=11)
    for chunks in chunkings:
        lazy = stream.dask_array(law, size, substream=2, position=11, chunks=chunks)
        assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
        assert_array_equal(lazy.compute(), expected, strict=True)


def test_dask_workers_compute_in_their_own_processes(server):
    from distributed import Client, LocalCluster

    local = hw.connect_local()
    local.create_seed("cluster", engine="mrg32k3a", value=3)
    audited = hw.connect(server.address, compute="local")
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with audited, cluster, Client(cluster) as dask:
        for stream in local.checkout("cluster/x"), audited.checkout("workers/x"):
            lazy = stream.dask_array("normal", 20_000, substream=0, chunks=3000)
            assert_array_equal(lazy.compute(), stream.draw("normal", 20_000, substream=0))
            assert dask.submit(stream.claim, "w").result() == stream.claim("w")


def test_a_dask_array_is_lazy_and_named_by_its_address(stream):
    def huge(substream):
        return stream.dask_array(
            "normal", (10**6, 10**6), substream=substream, chunks=(10**5, 10**5)
        )

    assert huge(0).name == huge(0).name != huge(1).name
    lazy = stream.dask_array("normal", 10**9, substream=0, chunks=10**6)
    expected = stream.draw("normal", 2, substream=0, first_variate=10**9 - 2)
    assert_array_equal(lazy[-2:].compute(), expected)
    with pytest.raises(hw.OutOfRangeError):
        stream.dask_array("normal", 5, substream=0, position=2**64 - 4)


def test_the_option_price_is_the_same_for_any_number_of_dask_workers(server):
    example = ROOT / "client/python/examples/european_call.py"
    arguments = example, "--paths", 400_000, "--workers", 1, 2
    done = python(*arguments, HEADWATER_SERVER=server.address)
    *runs, exact = done.stdout.splitlines()
    assert len(runs) == 2
    ((price, _, half_width),) = {tuple(run.split()[2:]) for run in runs}
    # Black-Scholes for these terms, by mpmath.
    assert np.isclose(float(exact.split()[1]), 7.128064669261740, atol=1e-12, rtol=0)
    assert abs(float(price) - 7.128064) < 2 * float(half_width) < 0.1
