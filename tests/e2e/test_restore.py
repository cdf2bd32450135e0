"""No range twice: after a restore, between two copies, and between two unrelated ledgers."""

import json
import pickle
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import grpc
import headwater as hw
import pytest
from harness import BIN, call, headwater
from infrastructure import psql, refusal

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")

NEXT = ("draw", "a/x", "-n", 5, "--next")


def upkeep(*arguments, status=0):
    command = [BIN / "headwater-server", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


def refused(action, *arguments):
    with pytest.raises(hw.FailedPreconditionError) as caught:
        action(*arguments)
    return caught.value.reason


def failure(done):
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    return done.stderr


def table(done):
    return [line.split()[:5] for line in done.stdout.splitlines()[1:]]


def snapshot(server, path):
    """A copy that cannot know that it is one."""
    server.stop()
    shutil.copy(server.store, path)
    server.start()
    return str(path)


def restart_on(server, store):
    server.stop()
    server.store = str(store)
    server.start()


@pytest.fixture
def new_store(request, tmp_path):
    def make(kind):
        if kind == "postgresql":
            return request.getfixturevalue("postgres").new_store()
        return tmp_path / f"{len(list(tmp_path.iterdir()))}.db"

    return make


@pytest.mark.parametrize(("source", "target"), [("sqlite", "postgresql"), ("postgresql", "sqlite")])
def test_a_restored_backup_holds_cursors_until_they_are_released(
    start_server, new_store, tmp_path, source, target
):
    server = start_server(store=new_store(source))
    stream = hw.connect(server.address).checkout("a/x")
    old, young = stream.cursor(0), stream.cursor(1)
    old.advance(10)
    server.run("claim", "a/x", "--worker", "w")
    saved = server.run("seed", "show", "a", "--json").stdout
    assert "warning" not in upkeep("backup", tmp_path / "backup", "--store", server.store)
    old.advance(90)
    young.advance(50)
    restored = new_store(target)
    assert "claims 1, cursors 1" in upkeep("restore", tmp_path / "backup", "--store", restored)
    restart_on(server, restored)
    assert "restored from a copy" in server.log()
    shown = server.run("seed", "show", "a", "--json").stdout
    assert json.loads(shown)["claims"] == json.loads(saved)["claims"]
    assert "--unlisted" in failure(server.run("export", "a", check=False))
    assert "already holds" in upkeep("backup", tmp_path / "again", "--store", server.store)

    assert refused(old.draw, "normal") == refused(young.advance, 1) == "ledger_behind"
    for command in [
        NEXT,
        ("cursor", "advance", "a/x", "--positions", 1000),
        ("cursor", "reset", "a/x", "--position", 1000),
        ("draw", "new/x", "-n", 1, "--next"),
    ]:
        assert "is held" in failure(server.run(*command, check=False))
    assert "is held" in server.run("cursor", "show", "a/x").stderr
    assert table(server.run("cursor", "holds")) == [
        ["a/x", "0", "10", "100", "restored"],
        ["a/x", "1", "0", "50", "restored"],
        ["new/x", "0", "0", "-", "restored"],
    ]

    released = server.run("cursor", "release", "a", "--advance", 1000)
    assert table(released) == [["a/x", "0", "1100"], ["a/x", "1", "1050"]]
    assert "--unlisted" in released.stderr
    assert (old.draw("normal", 3).position, young.advance(1).start) == (1100, 1050)
    assert refused(stream.cursor(2).advance, 1) == "cursor_held"
    server.run("cursor", "release", "--all", "--advance", 7, "--unlisted")
    assert [stream.cursor(n).advance(1).start for n in (0, 2, 3)] == [1103, 7, 0]
    listing = server.run("cursor", "holds")
    assert listing.stdout + listing.stderr == ""


@pytest.mark.parametrize("means", ["VACUUM INTO", "pg_dump", "snapshot"])
def test_a_copy_by_other_means_holds_its_cursors_too(start_server, new_store, tmp_path, means):
    kind = "postgresql" if means == "pg_dump" else "sqlite"
    server, copy = start_server(store=new_store(kind)), new_store(kind)
    server.run(*NEXT)
    if means == "VACUUM INTO":
        with closing(sqlite3.connect(server.store)) as database:
            database.execute("VACUUM INTO ?", [str(copy)])
    elif means == "pg_dump":
        old, new = (store.rpartition("%3D")[2] for store in (server.store, copy))
        dump = subprocess.check_output(["pg_dump", "-t", "headwater_*", server.store], text=True)
        psql(copy, dump.replace(f"{old}.", f"{new}."))
    else:
        upkeep("mark-restored", "--store", snapshot(server, copy))
    restart_on(server, copy)
    assert "is held" in failure(server.run(*NEXT, check=False))
    server.run("cursor", "release", "a/x", "--substream", 0, "--advance", 100)
    restart_on(server, copy)
    assert "--position 105 " in server.run(*NEXT).stderr


def test_every_kind_of_client_notices_a_snapshot(start_server, tmp_path):
    server = start_server()
    client = hw.connect(server.address)
    client.checkout("a/x")
    copy = snapshot(server, tmp_path / "copy.db")
    client.checkout("a/x").cursor(1).draw("normal")
    client.checkout("a/x").cursor(2).draw("normal", 5)
    travelling = hw.connect(server.address).checkout("a/x").cursor(3)
    travelling.advance(9)
    handle = pickle.dumps(pickle.loads(pickle.dumps(travelling)))
    marked = ("--marks", tmp_path / "marks", *NEXT)
    server.run(*marked)

    restart_on(server, copy)
    assert "lacks the move" in failure(server.run(*marked, check=False))
    assert "is held" in failure(server.run(*NEXT, check=False))
    # A new checkout forgets nothing.
    assert refused(client.checkout("a/x").cursor(1).draw, "normal") == "ledger_behind"
    assert refused(client.checkout("a/x").cursor(2).reset) == "ledger_behind"
    assert refused(pickle.loads(handle).advance, 1) == "ledger_behind"
    assert 'headwater_ledger_refusals_total{reason="behind"} 4' in server.page("/metrics")

    server.run("cursor", "release", "--all", "--advance", 0)
    assert "--position 5 " in server.run(*marked).stderr
    assert pickle.loads(handle).advance(1).start == 9


def test_a_stream_that_is_younger_than_the_snapshot_is_not_begun_again(start_server, tmp_path):
    server = start_server()
    copy = snapshot(server, tmp_path / "copy.db")
    client = hw.connect(server.address)
    client.checkout("a/x").cursor(0).advance(5)
    restart_on(server, copy)
    with pytest.warns(hw.HeadwaterWarning, match="created the seed"):
        assert refused(client.checkout("a/x").cursor(0).advance, 5) == "ledger_behind"


def test_a_client_does_not_fail_over_to_a_copy(start_server, tmp_path):
    first = start_server()
    first.run(*NEXT)
    second = start_server(store=snapshot(first, tmp_path / "copy.db"))
    second.stop()
    both = hw.connect([first.address, second.address], retry_timeout=0.5)
    cursor = both.checkout("a/x").cursor(0)
    assert cursor.advance(5).start == 5
    second.start()
    first.stop()
    assert refused(cursor.advance, 5) == "ledger_behind"
    first.start()
    assert cursor.advance(5).start == 10


@pytest.mark.parametrize("relation", ["copies", "unrelated"])
def test_a_new_client_refuses_addresses_with_two_ledgers(start_server, tmp_path, relation):
    first = start_server()
    first.run("checkout", "a/x")
    second = start_server(store=relation == "copies" and snapshot(first, tmp_path / "copy.db"))
    both = f"{first.address},{second.address}"
    for each in (first, second):
        each.run("claim", "a/x", "--worker", "w")
    assert "ledger" in failure(headwater("--server", both, *NEXT, check=False))
    assert refused(hw.connect(both).checkout("a/x").cursor(0).advance, 5) == "ledger_behind"
    assert [each.run("cursor", "show", "a/x").stdout for each in (first, second)] == ["0\n"] * 2
    headwater("--server", both, "draw", "a/x", "-n", 5)


def test_claims_that_may_collide_need_addresses_with_one_ledger(start_server, postgres):
    store = postgres.new_store()
    first, replica, other = start_server(store=store), start_server(store=store), start_server()
    first.run("seed", "create", "few", "--engine", "lfsr113")
    first.run("checkout", "few/0")
    other.run("import", "-", input=first.run("export", "few").stdout)
    claim = ("claim", "few/0", "--worker", "w")
    apart, together = (f"{first.address},{each.address}" for each in (other, replica))
    assert "one ledger" in failure(headwater("--server", apart, *claim, check=False))
    assert refused(hw.connect(apart).checkout("few/0").claim, "w") == "ledger_behind"
    substream = int(headwater("--server", together, *claim).stdout)
    assert hw.connect(together).checkout("few/0").claim("w") == substream
    assert not first.rpc("SeedService/ListCursors", parent="few").cursors


def test_replicas_take_each_others_marks(start_server, postgres, tmp_path):
    store = postgres.new_store()
    replicas = [start_server(store=store) for _ in range(2)]
    cursor = hw.connect([each.address for each in replicas]).checkout("a/x").cursor(0)
    with ThreadPoolExecutor(8) as pool:
        starts = pool.map(lambda _: cursor.advance(1).start, range(100))
        replicas[0].stop()
        assert sorted(starts) == list(range(100))
        replicas[0].start()
        marked = ("--marks", tmp_path / "marks", "cursor", "advance", "a/x", "--positions", 1)
        starts = pool.map(lambda i: int(replicas[i % 2].run(*marked).stdout), range(8))
        assert sorted(starts) == list(range(100, 108))


def test_a_claim_that_contradicts_an_earlier_one_is_refused(start_server, tmp_path):
    server = start_server()
    server.run("seed", "create", "few", "--engine", "lfsr113")
    stream = hw.connect(server.address).checkout("few/0")
    copy = snapshot(server, tmp_path / "copy.db")
    # The first worker to be displaced, and one that had its substream before it.
    displaced = next(
        f"w{i}"
        for i in range(129)
        if server.rpc("StreamService/Claim", stream="few/0", worker=f"w{i}").claim.displaced
    )
    marked = ("--marks", tmp_path / "marks", "claim", "few/0", "--worker", displaced)
    server.run(*marked)
    with pytest.warns(hw.HeadwaterWarning, match="was taken"):
        stream.claim(displaced)
    restart_on(server, copy)
    assert refused(stream.claim, displaced) == "ledger_behind"
    assert "earlier gave it" in failure(server.run(*marked, check=False))
    server.stop()
    upkeep("mark-restored", "--store", copy)
    server.start()
    assert refused(stream.claim, "another") == "cursor_held"


def test_a_token_lists_and_releases_only_its_own_holds(start_server, tmp_path):
    tokens = {name: name.ljust(32, "x") for name in ("all", "team", "worker")}
    (tmp_path / "tokens").write_text(
        "{all} admin\n{team} admin a\n{worker} write a\n".format(**tokens)
    )
    server = start_server("--tokens", tmp_path / "tokens")

    def rpc(token, method, **fields):
        metadata = [("authorization", f"Bearer {tokens[token]}")]
        return call(server.channel, method, fields, metadata=metadata)

    false = {"request_id": "r", "marks": [{"run": 1, "position": 9, "move_micros": 1}]}
    for stream in ("a/x", "a/y", "b/x"):
        rpc("all", "StreamService/Checkout", stream=stream)
        said = refusal(rpc, "worker", "StreamService/AdvanceCursor", stream=stream, **false)
        assert said.startswith("PERMISSION_DENIED" if stream == "b/x" else "FAILED_PRECONDITION")
    assert len(rpc("all", "SeedService/ListHolds").cursors) == 2
    with pytest.raises(grpc.RpcError):
        rpc("all", "StreamService/AdvanceCursor", stream="b/x", **false)
    page = rpc("worker", "SeedService/ListHolds", page_size=1)
    last = rpc("worker", "SeedService/ListHolds", page_token=page.next_page_token)
    assert [each.stream for each in [*page.cursors, *last.cursors]] == ["a/x", "a/y"]

    release = "SeedService/ReleaseCursors"
    for token, fields, words in [
        ("worker", {"parent": "a"}, "PERMISSION_DENIED"),
        ("team", {"parent": "b"}, "PERMISSION_DENIED"),
        ("team", {"unlisted": True}, "PERMISSION_DENIED"),
        ("team", {"parent": "a", "substreams": [0]}, "INVALID_ARGUMENT: substreams"),
        ("team", {"parent": "a b"}, "INVALID_ARGUMENT: parent"),
    ]:
        assert refusal(rpc, token, release, **fields).startswith(words)
    assert [each.position for each in rpc("team", release, positions=1).cursors] == [10, 10]
    assert [each.stream for each in rpc("all", "SeedService/ListHolds").cursors] == ["b/x"]


def test_commands_refuse_mistakes_and_create_nothing(server, tmp_path):
    absent, backup = tmp_path / "absent.db", tmp_path / "backup"
    for command in [("backup", backup), ("mark-restored",), ("downgrade",)]:
        assert "No such file" in upkeep(*command, "--store", absent, status=1)
    assert list(tmp_path.iterdir()) == []
    assert "another server" in upkeep("mark-restored", "--store", server.store, status=1)
    upkeep("backup", backup, "--store", server.store)
    assert "never overwritten" in upkeep("backup", backup, "--store", server.store, status=1)
    assert "never overwritten" in upkeep("restore", backup, "--store", server.store, status=1)
    assert "s3cret" not in upkeep("backup", "postgresql://u:s3cret@/d", status=2)
    assert server.run("cursor", "release", "--advance", 1, check=False).returncode == 2
    for marks, words in [(backup, "damaged"), (absent / "marks", "No such file")]:
        assert words in failure(server.run("--marks", marks, *NEXT, check=False))
    assert Path(backup).read_bytes().startswith(b"SQLite")
