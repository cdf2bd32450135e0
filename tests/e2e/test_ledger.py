"""The ledger, through a real server and the command line, on both stores."""

import gzip
import hashlib
import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from infrastructure import failed_start, import_parts, psql, refusal

# Written by release 0.1.0. They never change: every later release must open them.
STORED = Path(__file__).with_name("format-1")


def exported(server, seed):
    return json.loads(server.run("export", seed).stdout)


def set_fields(text):
    """Without the fields at their defaults, to which a later release may add."""
    return json.loads(
        text, object_hook=lambda fields: {k: v for k, v in fields.items() if v and v != "0"}
    )


def test_what_was_acknowledged_survives_kill_9(start_server, store):
    server = start_server(store=store)
    server.run("checkout", "a/x")

    def work(i):
        claim = server.rpc("StreamService/Claim", stream="a/x", worker=f"w{i}").claim
        move = server.rpc(
            "StreamService/AdvanceCursor", stream="a/x", positions=10, request_id=f"r{i}"
        )
        return claim.substream, claim.create_time.ToMicroseconds(), move.position

    with ThreadPoolExecutor(16) as pool:
        before = list(pool.map(work, range(100)))
    server.kill()
    server.start()
    assert server.rpc("StreamService/GetCursor", stream="a/x").cursor.position == 1000
    assert [work(i) for i in range(100)] == before
    assert sorted(position for *_, position in before) == list(range(0, 1000, 10))


def test_a_backup_of_a_running_server_restores(start_server, tmp_path):
    server = start_server()
    server.run("claim", "saved/x", "--worker", "w")
    server.run("draw", "saved/x", "-n", 5, "--next")
    with closing(sqlite3.connect(server.store)) as database:
        database.execute("VACUUM INTO ?", [str(tmp_path / "backup.db")])
    copy = start_server(store=tmp_path / "backup.db")
    copy.run("cursor", "release", "saved", "--advance", 0, "--unlisted")
    restored = exported(copy, "saved")
    for records in ("seed", "streams", "claims", "cursors"):
        assert restored[records] == exported(server, "saved")[records] != []


def test_order_of_creation_and_store_change_no_value(start_server, postgres):
    def visit(server, names):
        values = {name: server.run("draw", f"s/{name}", "-n", 4).stdout for name in names}
        return values, {name: server.run("claim", "s/a", "--worker", name).stdout for name in names}

    values, claims = visit(start_server(), "ab")
    assert visit(start_server(store=postgres.new_store()), "ba") == (values, claims)
    assert values["a"] != values["b"] and claims["a"] != claims["b"]


@pytest.mark.parametrize("harm", ["newer", "truncated", "overwritten"])
def test_a_harmed_ledger_is_reported_and_left_alone(tmp_path, harm):
    file = tmp_path / "ledger.db"
    sound = gzip.decompress((STORED / "ledger.db.gz").read_bytes())
    file.write_bytes(
        {"truncated": sound[:-5000], "overwritten": sound.replace(b"worker-2", b"worker-9")}.get(
            harm, sound
        )
    )
    if harm == "newer":
        with closing(sqlite3.connect(file)) as database, database:
            database.execute("UPDATE headwater_ledger SET format = 3")
    before = file.read_bytes()
    said = failed_start("--store", file)
    assert ("newer" if harm == "newer" else "damaged") in said and str(file) in said
    assert file.read_bytes() == before


def test_a_second_server_on_one_file_is_refused(server):
    assert "another server is using this ledger" in failed_start("--store", server.store)


@pytest.mark.parametrize("source", ["ledger", "export"])
def test_format_1_still_opens(start_server, store, source):
    if source == "ledger" and store.startswith("postgresql:"):
        psql(store, (STORED / "ledger.sql").read_text())
    elif source == "ledger":
        Path(store).write_bytes(gzip.decompress((STORED / "ledger.db.gz").read_bytes()))
    server = start_server("--no-implicit-seeds", store=store)
    if source == "export":
        server.run("import", STORED / "export.json")
    assert set_fields(server.run("export", "kept").stdout) == set_fields(
        (STORED / "export.json").read_text()
    )
    assert server.run("draw", "kept/arrivals", "-n", 3, "--next").stdout == (
        (STORED / "next-values.txt").read_text()
    )
    assert not server.rpc("StreamService/Claim", stream="kept/arrivals", worker="worker-2").created


def test_listings_come_whole_in_pages_of_any_size(start_server, store):
    server = start_server(store=store)
    streams = ["a/0", "a/Z", "a/x"]
    for stream in [*streams, "a-b/x", "b/x"]:
        server.rpc("StreamService/Checkout", stream=stream)
        for k in [2**63, 10, 9]:
            server.rpc("StreamService/Claim", stream=stream, worker=f"w{k}")
            server.rpc("StreamService/ResetCursor", stream=stream, substream=k, request_id="r")

    def listed(kind, size, **fields):
        page = server.rpc(f"SeedService/List{kind.title()}", page_size=size, **fields)
        records = list(getattr(page, kind))
        assert 0 < len(records) <= size
        if not page.next_page_token:
            return records
        return records + listed(kind, size, **{**fields, "page_token": page.next_page_token})

    for size in [1, 2, 3, 1000]:
        assert [seed.id for seed in listed("seeds", size, prefix="a")] == ["a", "a-b"]
        assert [each.stream for each in listed("streams", size, seed_id="a")] == streams
        assert len({(each.stream, each.worker) for each in listed("claims", size, parent="a")}) == 9
        assert [each.substream for each in listed("cursors", size, parent="a/Z")] == [9, 10, 2**63]

    token = server.rpc("SeedService/ListClaims", parent="b", page_size=1).next_page_token
    for fields, words in [
        ({"parent": "a", "page_token": token}, "INVALID_ARGUMENT: page_token"),
        ({"parent": "a", "page_token": "?"}, "INVALID_ARGUMENT: page_token"),
        ({"parent": "a", "page_size": 1001}, "INVALID_ARGUMENT: page_size: must be 0 to 1000"),
        ({"parent": "a-c"}, "did you mean 'a-b'?"),
    ]:
        assert words in refusal(server.rpc, "SeedService/ListClaims", **fields)


def hashed_claim(stream, worker):
    """As the manual defines it, for an engine with 2^64 substreams."""
    word = int.from_bytes(hashlib.sha256(f"headwater/worker/{worker}".encode()).digest()[:8], "big")
    return {
        "stream": stream,
        "worker": worker,
        "substream": str(2**63 + word % 2**63),
        "displaced": False,
        "create_time": "2026-01-01T00:00:00Z",
    }


def test_a_seed_larger_than_one_message_moves_between_servers(server, start_server, store):
    stream = "large/" + "x" * 128
    server.run("checkout", stream)
    whole = exported(server, "large")
    whole["claims"] = [hashed_claim(stream, f"{i:0128}") for i in range(16_000)]
    target = start_server(store=store)
    assert "claims 16000" in target.run("import", "-", input=json.dumps(whole)).stdout
    assert exported(target, "large") == whole


def test_an_import_that_is_cut_short_or_conflicts_changes_nothing(start_server):
    server = start_server()
    whole = json.loads((STORED / "export.json").read_text())
    assert "INVALID_ARGUMENT: last" in refusal(import_parts, server.channel, [{"part": whole}])
    assert server.run("seed", "list").stdout == ""
    server.run("seed", "create", "kept", "--seed", 1)
    done = server.run("import", STORED / "export.json", check=False)
    assert done.returncode == 1 and "value: seed 'kept' already exists" in done.stderr
    assert exported(server, "kept")["streams"] == []


def test_seed_commands(server, tmp_path):
    create = ["seed", "create", "toy", "--engine", "lcg(a=17,c=43,m=100)", "--spacing", "none"]
    assert "warning" in server.run(*create, "--state", 27, "--description", "Ex. 7\x1b[2J").stderr
    assert "already there" in server.run(*create, "--state", 27).stderr
    assert "with state '27', not '28'" in server.run(*create, "--state", 28, check=False).stderr
    # (17 * 27 + 43) mod 100, and on.
    assert server.run("draw", "toy/0", "-n", 3, "--dist", "bits").stdout == "2\n77\n52\n"
    assert "one substream" in server.run("claim", "toy/0", "--worker", "w", check=False).stderr
    assert "Ex. 7 [2J" in server.run("seed", "list", "to").stdout

    server.run("draw", "shown/x", "-n", 5, "--next")
    substream = server.run("claim", "shown/x", "--worker", "ada").stdout.strip()
    rows = [line.split()[:3] for line in server.run("seed", "show", "shown").stdout.splitlines()]
    assert ["shown/x", "ada", substream] in rows and ["shown/x", "0", "5"] in rows
    shown = json.loads(server.run("seed", "show", "shown", "--json").stdout)
    assert shown.items() <= exported(server, "shown").items() and len(shown) == 4

    for arguments, words in [
        (["seed", "create", "a b"], "seed ID: must be 1 to 128"),
        (["seed", "create", "b", "--on-failure", "stop"], "must be flag or block"),
        (["seed", "create", "b", "--state", "1,,2"], "--state"),
        (["seed", "create", "b", "--engine", f"lcg(a=@{tmp_path}/none)"], f"{tmp_path}/none"),
        (["export", "shwon"], "did you mean 'shown'?"),
        (["import", tmp_path / "none"], "No such file"),
    ]:
        done = server.run(*arguments, check=False)
        assert (done.returncode, done.stdout) == (1, "") and words in done.stderr, done.stderr


def test_limits_on_seeds_and_streams(start_server):
    server = start_server("--max-seeds", 1, "--max-streams", 2)
    answers = [
        refusal(server.rpc, "StreamService/Checkout", stream=stream).split(":")[0]
        for stream in ["a/x", "b/x", "a/y", "a/z", "a/x"]
    ]
    assert answers == ["OK", "RESOURCE_EXHAUSTED", "OK", "RESOURCE_EXHAUSTED", "OK"]
