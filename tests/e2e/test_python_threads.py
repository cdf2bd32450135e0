"""`threads=` changes nothing but the time that a draw takes."""

import os

import headwater as hw
import numpy as np
import pytest
from harness import headwater, python
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
N = 300_000


def every_kind_of_draw(client, threads):
    stream, ids = client.checkout("threads/x"), np.arange(N)
    rng = stream.reader(0, threads=threads)
    yield stream.draw("gamma(shape=2.5)", N, substream=1, first_variate=7, threads=threads)
    yield stream.draw("normal", substream=1, each={"mean": ids / 3}, threads=threads)
    yield rng.standard_normal(out=np.empty(N, np.float32), dtype=np.float32)
    yield rng.poisson((ids % 50)[::-1].astype(np.int32))
    yield rng.dirichlet([1, 2, 3], N // 3)
    yield rng.draw("permutation(n=100000)", 3)
    yield client.restore(rng.save(), threads=threads).exponential(size=N)
    yield stream.reader(2).draw("student_t(df=3)", N, antithetic=True, threads=threads)
    yield stream.at(ids[: N // 3], "x", substream=0, threads=threads).normal(size=(N // 3, 3))


def test_the_values_are_the_same(client):
    for alone, shared in zip(*(every_kind_of_draw(client, n) for n in (1, 3)), strict=True):
        assert_array_equal(shared, alone, strict=True)


def test_the_lowest_bad_row_is_refused_and_nothing_is_drawn():
    rng = hw.connect_local().checkout("threads/x").reader(0, threads=2)
    sd, out = np.ones(10 * N), np.zeros(10 * N)
    sd[5 * N - 999 :] = -1
    with pytest.raises(hw.InvalidArgumentError, match=rf"normal.sd: .*\(index {5 * N - 999}\)"):
        rng.draw("normal", out=out, each={"sd": sd})
    assert rng.position == 0 and not out.any()


@pytest.mark.parametrize("bad", [0, -1, 1025, 2.0, "2"])
def test_a_bad_number_is_refused(client, bad):
    stream = client.checkout("threads/x")
    for call in (
        lambda: stream.draw("normal", 1, substream=0, threads=bad),
        lambda: stream.reader(0, threads=bad),
        lambda: stream.reader(0).draw("normal", threads=bad),
        lambda: stream.at(1, substream=0, threads=bad),
        lambda: stream.cursor(0).draw("normal", threads=bad),
    ):
        with pytest.raises(hw.InvalidArgumentError, match=r"threads: must be (from 1 to|an int)"):
            call()


@pytest.mark.parametrize("bad", ["0", "1025", "two"])
def test_the_command_line_refuses_a_bad_number(bad):
    done = headwater("draw", "a/b", "-n", 1, "--seed", 1, "--threads", bad, check=False)
    assert done.returncode != 0 and "threads: must be from 1 to 1024" in done.stderr


def test_the_audit_sees_every_value(server, served_client):
    with hw.connect(server.address, compute="local") as client:
        stream = client.checkout("threads/audited")
        stream.draw("normal", 10 * N, substream=0, threads=2)
        stream.cursor(1).draw("normal", N, threads=2)
    assert served_client.checkout("threads/audited").health().served_values == 11 * N


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one core has one thread")
@pytest.mark.parametrize(
    "draw",
    [
        "stream.draw(law, 10**6, substream=0, threads=2)",
        "stream.reader(0, threads=2).draw(law, 10**6)",
        "stream.reader(0).draw(law, 10**6, threads=2)",
        "stream.at(range(10**6), substream=0, threads=2).draw(law)",
    ],
)
def test_a_thread_joins_in_and_a_fork_and_ctrl_c_are_safe(draw):
    # The draw would take minutes. The watcher acts once it has seen a further thread.
    program = f"""
import os, signal, threading, headwater
stream, law = headwater.connect_local().checkout("a/b"), "sum(of=uniform,n=100000)"
expected = stream.draw("normal", 10**6, substream=0)
count = lambda: len(os.listdir("/proc/self/task"))
def watch(before):
    while count() < before + 2:
        pass
    if (child := os.fork()) == 0:
        os._exit(int(any(stream.draw("normal", 10**6, substream=0, threads=2) != expected)))
    print(os.waitpid(child, 0)[1])
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=watch, args=[count()]).start()
try:
    {draw}
except KeyboardInterrupt:
    print("stopped")
"""
    assert python("-c", program, timeout=60).stdout == "0\nstopped\n"
