"""Every kind of call at once on one server. tests/sanitize/run also runs this under TSan."""

import hashlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import wait_until

LAWS = ["gamma(shape=1.3)", "poisson(mean=4e4)", "beta(a=0.3,b=7)", "truncated(of=normal,low=1)"]
SOUND = ["philox4x32", "mt19937", "mrg32k3a"]
COUNT = 140_000  # More than one reply holds.


def work(server, worker, engines, turns):
    """Returns a digest of each draw by its address, and this worker's claim and cursor range."""
    seed = engines[worker % len(engines)]
    server.rpc("SeedService/CreateSeed", id=seed, definition={"engine": seed})
    server.rpc("StreamService/Checkout", stream=f"{seed}/1")
    digests = {}
    for turn in range(turns):
        law = LAWS[(worker // 4 + turn) % 4]
        fields = {"position": turn * COUNT, "count": COUNT, "distribution": {"spec": law}}
        replies = server.rpc("StreamService/DrawStream", stream=f"{seed}/1", **fields)
        digests[seed, law, turn] = hashlib.sha256(b"".join(r.data for r in replies)).digest()
        server.rpc("MonitorService/ListHealth")
    server.rpc("StreamService/Checkout", stream="shared/x")
    claim = server.rpc("StreamService/Claim", stream="shared/x", worker=f"w{worker}").claim
    draw = {"stream": "shared/x", "count": 10}
    taken = server.rpc("StreamService/DrawNext", draw=draw, request_id=f"w{worker}")
    for path in ("/", "/metrics"):
        assert server.page(path, timeout=60)
    return digests, claim.substream, taken.position


# The brief form is for an unoptimised build under TSan, where a twister's jump takes minutes.
@pytest.mark.parametrize(
    ("sound", "workers", "turns"), [(SOUND[:1], 6, 1), (SOUND, 12, 8)], ids=["brief", "long"]
)
def test_racing_workers_get_what_lone_workers_get(start_server, sound, workers, turns):
    engines = [*sound, "randu"]
    crowded, calm = start_server(), start_server()
    with ThreadPoolExecutor(workers) as pool:
        results = pool.map(lambda worker: work(crowded, worker, engines, turns), range(workers))
        digests, claims, positions = zip(*results, strict=True)
    for worker in range(len(engines)):
        assert work(calm, worker, engines, turns)[:2] == (digests[worker], claims[worker])
    assert sorted(positions) == list(range(0, 10 * workers, 10))

    def status(stream):
        return crowded.rpc("MonitorService/GetHealth", stream=stream).health.status

    failed = 4
    wait_until(lambda: status("randu/1") == failed, 120)
    assert failed not in [status(f"{engine}/1") for engine in sound]
    assert crowded.stop() == 0


def small_calls(server, worker):
    """Returns the values of many small draws, on new streams and laws and on shared ones."""
    values = []
    for turn in range(100):
        stream = f"burst/{turn}"
        server.rpc("StreamService/Checkout", stream=stream)
        law = {"spec": f"uniform(low=0,high={1 + turn * 8 + worker})"}
        fields = {"stream": stream, "count": 64, "position": 64 * worker, "distribution": law}
        values += [reply.data for reply in server.rpc("StreamService/DrawStream", **fields)]
    return values


# TSan sees a race only if no other lock orders the two calls, so it needs many that overlap.
def test_a_brief_burst_of_small_calls_gets_what_lone_calls_get(start_server):
    crowded, calm = start_server(), start_server()
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda worker: small_calls(crowded, worker), range(8)))
    assert len({value for values in results for value in values}) == 800
    assert small_calls(calm, 3) == results[3]
    assert crowded.stop() == 0
