"""Several servers on one PostgreSQL, and what they do without it."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import wait_until
from infrastructure import Proxy, failed_start, psql, refusal


def test_replicas_agree_under_races(start_server, postgres):
    store = postgres.new_store()
    replicas = [start_server(store=store) for _ in range(2)]

    def work(i):
        """Each task runs on both replicas at once."""
        rpc, task = replicas[i % 2].rpc, f"t{i // 2}"
        seed = rpc("StreamService/Checkout", stream="a/x").created_seed
        claim = rpc("StreamService/Claim", stream="a/x", worker=task)
        drawn = rpc("StreamService/DrawNext", draw={"stream": "a/x", "count": 7}, request_id=task)
        return seed, claim.created, (drawn.position, drawn.data, claim.claim.substream)

    with ThreadPoolExecutor(32) as pool:
        seeds, claims, answers = zip(*pool.map(work, range(200)), strict=True)
    assert (sum(seeds), sum(claims)) == (1, 100)
    assert answers[::2] == answers[1::2]
    whole = replicas[0].rpc("StreamService/Draw", stream="a/x", count=700).data
    assert b"".join(data for _, data, _ in sorted(answers[::2])) == whole
    connections = "SELECT count(*) FROM pg_stat_activity WHERE application_name LIKE 'headwater%'"
    assert 2 <= int(psql(store, connections)) <= 10


@pytest.mark.parametrize("outage", ["stopped", "hung"])
def test_draws_outlast_the_database_and_writes_recover(start_server, postgres, outage):
    with Proxy(postgres.socket) as proxy:
        store = postgres.new_store(proxy)
        first, follower = start_server(store=store), start_server(store=store)
        first.run("seed", "create", "a", "--seed", 5)
        values = first.run("draw", "a/x", "-n", 9).stdout
        late = start_server(store=store)
        time.sleep(0.5)  # Asking the follower whether it has heard would make it look.

        def claim(worker):
            return refusal(first.rpc, "StreamService/Claim", stream="a/x", worker=worker)

        postgres.stop() if outage == "stopped" else proxy.flowing.clear()
        try:
            with ThreadPoolExecutor(20) as pool:
                answers = pool.map(claim, [f"w{i}" for i in range(20)])
                for replica in [first, follower, late]:
                    assert replica.run("draw", "a/x", "-n", 9).stdout == values
                assert all(answer.startswith("UNAVAILABLE: ledger: ") for answer in answers)
            # Not NOT_FOUND, and not a new seed with the defaults: it cannot know.
            assert refusal(first.rpc, "StreamService/Draw", stream="b/x").startswith("UNAVAILABLE")
        finally:
            postgres.start() if outage == "stopped" else proxy.flowing.set()
        wait_until(lambda: claim("w0") == "OK")
        assert "s3cret" not in first.log() and "answers again" in first.log()


def test_a_server_does_not_start_without_its_database(postgres, tmp_path):
    wrong = postgres.new_store().replace("s3cret", "s3cret-wrong")
    absent = f"postgresql://u@/d?host={tmp_path}&password=s3cret"
    for store, words in [
        (wrong, "password authentication failed"),
        (absent, "is unavailable"),
        (absent.replace("u@", "u:x@s3cret@"), "percent-encoded"),
        (f"host={tmp_path} password=s3cret", "a URL must be"),
    ]:
        said = failed_start("--store", store)
        assert words in said and "s3cret" not in said
