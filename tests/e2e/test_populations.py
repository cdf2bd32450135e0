"""Shuffles, samples, weights and covariances of real size, and the refusals past their limits."""

import io

import grpc
import headwater as hw
import numpy as np
import pytest
from harness import wait_until

SERVED = 10**7


@pytest.fixture(scope="module")
def local():
    with hw.connect_local() as made:
        yield made


def reader(client, name):
    return client.checkout(f"populations/{name}").reader(0)


def test_the_largest_served_shuffle_is_whole_and_starts_as_a_small_sample(client):
    rng = reader(client, "shuffle")
    order = rng.permutation(SERVED)
    assert rng.position == SERVED
    assert np.array_equal(np.sort(order), np.arange(SERVED))
    start = reader(client, "shuffle").choice(SERVED, 1000, replace=False)
    assert np.array_equal(order[:1000], start)


def test_huge_samples_are_the_same_served_streamed_and_at_a_cursor(served_client, local):
    spec = "sample(n=2^62,k=500000)"
    expected = reader(local, "sample").draw(spec, 3)
    assert np.array_equal(reader(served_client, "sample").draw(spec, 3), expected)
    cursor = served_client.checkout("populations/sample").cursor(0)
    assert np.array_equal(cursor.draw(spec).values, expected[0])
    assert np.array_equal(cursor.draw(spec, 2).values, expected[1:])


@pytest.mark.parametrize("where", [[], ["--local"]])
def test_the_command_line_prints_a_huge_variate(server, local, where):
    def drawn(n, *flags):
        spec = f"permutation(n={n})"
        arguments = ["draw", "populations/cli", "-n", "1", "--dist", spec, *where, *flags]
        return server.run(*arguments, text=False).stdout

    order = np.load(io.BytesIO(drawn(SERVED, "--format", "npy")))
    assert np.array_equal(order[0], reader(local, "cli").permutation(SERVED))
    words = map(str, reader(local, "cli").permutation(400_000).tolist())
    assert drawn(400_000).decode() == " ".join(words) + "\n"


@pytest.mark.parametrize("compute", ["server", "local"])
def test_the_server_makes_only_the_start_of_a_huge_variate_again(server, compute):
    def health():
        stream = f"populations/checked-{compute}"
        return server.rpc("MonitorService/GetHealth", stream=stream).health

    with hw.connect(server.address, compute=compute) as client:
        rng = reader(client, f"checked-{compute}")
        wait_until(lambda: rng.permutation(200_000).size and health().recomputed_values)
        assert 0 < health().recomputed_values <= 64 * rng.position // 200_000
    assert wait_until(lambda: health().served_values == rng.position)


def test_a_report_cannot_make_the_server_shuffle(start_server):
    server = start_server()
    descriptor = server.rpc("StreamService/Checkout", stream="report/0").stream
    sample = {"law": {"spec": "permutation(n=1e8)"}, "data": bytes(8)}
    report = {"stream": "report/0", "fingerprint": descriptor.fingerprint, "samples": [sample]}
    assert server.rpc("MonitorService/Audit", streams=[report]).checked_samples == 0
    assert server.peak_megabytes() < 400


def test_arrays_give_what_their_text_gives(client):
    p = np.random.default_rng(1).dirichlet(np.ones(20_000))[::-1]
    root = np.random.default_rng(2).normal(size=(130, 40))
    mean, cov = np.arange(130), (root @ root.T).astype(np.float32)
    rng, same = reader(client, "arrays"), reader(client, "arrays")
    assert np.array_equal(
        rng.choice(p.size, 99, p=p), same.draw(hw.spec("discrete", weights=p), 99)
    )
    picks = same.draw(hw.spec("sample", n=p.size, k=99, weights=p))
    assert np.array_equal(rng.choice(p.size, 99, replace=False, p=p), picks)
    for _ in range(2):  # A matrix that has changed in place is another law.
        vectors = same.draw(hw.spec("multivariate_normal", mean=mean, covariance=cov), 70)
        assert np.array_equal(rng.multivariate_normal(mean, cov, 70), vectors)
        cov *= 4


def test_ten_million_weights_in_process(local):
    p = np.random.default_rng(3).random(SERVED)
    p[::2] = 0
    p /= p.sum()
    uniforms = reader(local, "weights").random(1000)
    chosen = reader(local, "weights").choice(SERVED, 1000, p=p)
    assert np.array_equal(chosen, np.searchsorted(np.cumsum(p), uniforms))
    picks = reader(local, "weights").choice(SERVED, 200_000, replace=False, p=p)
    assert picks[0] == chosen[0]
    assert np.unique(picks).size == picks.size
    assert p[picks].min() > 0
    # Weights are uniform, so those picked have a mean of 2/3 of the largest, with an sd of 0.24.
    assert p[picks].mean() / p.max() == pytest.approx(2 / 3, abs=0.005)


@pytest.mark.parametrize(("dtype", "noise"), [(np.float64, 1e-9), (np.float32, 0.01)])
def test_a_singular_covariance_of_2000_parts_in_process(local, dtype, noise):
    root = np.random.default_rng(4).normal(size=(2000, 50))
    cov = (root @ root.T).astype(dtype)
    values = reader(local, "covariance").multivariate_normal(np.zeros(2000), cov, 400)
    factors = np.linalg.lstsq(root, values.T, rcond=None)[0]
    assert np.std(root @ factors - values.T) < noise * values.std()
    assert np.abs(np.cov(factors) - np.eye(50)).max() < 0.35  # Five standard errors.


def test_past_a_limit_the_refusal_names_it_and_the_remedy(served_client, local):
    served, held = reader(served_client, "limits"), reader(local, "limits")
    p = np.full(600_000, 1 / 600_000)
    for draw, words in [
        (lambda: served.permutation(SERVED + 1), "10000000 values at most.*compute=local"),
        (lambda: served.choice(p.size, p=p), "450000 numbers at most.*compute="),
        (lambda: served.draw(hw.spec("discrete", weights=p)), "450000 numbers at most.*compute="),
        (lambda: served.multivariate_normal(np.zeros(700), np.eye(700)), "450000 .*compute="),
        (lambda: held.permutation(10**8 + 1), "from 1 to 100000000"),
        (lambda: held.draw(hw.spec("discrete", weights=p)), "450000 numbers at most.*as arrays"),
        (lambda: held.choice(2**25, p=np.full(2**25, 2.0**-25)), "30000000 numbers at most"),
    ]:
        with pytest.raises(hw.InvalidArgumentError, match=words):
            draw()
    assert served.position == held.position == 0


def test_a_variate_that_could_never_fit_the_reply_memory_is_not_to_be_retried(start_server):
    server = start_server("--reply-memory", 16)
    server.rpc("StreamService/Checkout", stream="small/0")
    law = {"spec": "sample(n=1e12,k=1e6)"}  # Its values alone would fit.
    with pytest.raises(grpc.RpcError) as raised:
        server.rpc("StreamService/Draw", stream="small/0", distribution=law, count=1)
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert "--reply-memory" in raised.value.details()
