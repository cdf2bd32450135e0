"""Every kind of call at once on one server. tests/sanitize/run also runs this under TSan."""

import hashlib
from concurrent.futures import ThreadPoolExecutor

from harness import wait_until

LAWS = ["gamma(shape=1.3)", "poisson(mean=4e4)", "beta(a=0.3,b=7)", "truncated(of=normal,low=1)"]
ENGINES = ["philox4x32", "mt19937", "mrg32k3a", "randu"]


def work(server, worker):
    """Returns a digest of each draw by its address, and this worker's claim and cursor range."""
    seed = ENGINES[worker % 4]
    server.rpc("SeedService/CreateSeed", id=seed, definition={"engine": seed})
    server.rpc("StreamService/Checkout", stream=f"{seed}/1")
    digests = {}
    for turn in range(8):
        law = LAWS[(worker // 4 + turn) % 4]
        fields = {"position": turn * 300_000, "count": 300_000, "distribution": {"spec": law}}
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


def test_racing_workers_get_what_lone_workers_get(start_server):
    crowded, calm = start_server(), start_server()
    with ThreadPoolExecutor(12) as pool:
        digests, claims, positions = zip(
            *pool.map(lambda w: work(crowded, w), range(12)), strict=True
        )
    for worker in range(4):
        assert work(calm, worker)[:2] == (digests[worker], claims[worker])
    assert sorted(positions) == list(range(0, 120, 10))

    def status(stream):
        return crowded.rpc("MonitorService/GetHealth", stream=stream).health.status

    failed = 4
    wait_until(lambda: status("randu/1") == failed, 120)
    assert failed not in [status(f"{engine}/1") for engine in ENGINES[:3]]
    assert crowded.stop() == 0
