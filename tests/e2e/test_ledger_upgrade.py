"""The ledger's two formats, and a ledger that cannot be written.

Tests that need release 0.1.0 run when HEADWATER_RELEASED_BUILD names its build folder.
"""

import gzip
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import harness
import headwater as hw
import pytest
from infrastructure import psql, refusal
from test_restore import NEXT, failure, restart_on, table, upkeep

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")

HERE = Path(__file__).parent
RELEASED = os.environ.get("HEADWATER_RELEASED_BUILD")
BUILT = harness.BIN / "headwater"
needs_release = pytest.mark.skipif(not RELEASED, reason="HEADWATER_RELEASED_BUILD is not set")
# Stands in for a call that the kernel answers otherwise.
SHIM = """
#include <errno.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>
int statfs(const char* path, struct statfs* found) { found->f_type = 0x6969; return 0; }
ssize_t pwrite64(int file, const void* bytes, size_t size, off_t offset) {
  char code[8] = {0};
  if (readlink(getenv("ERRNO_LINK"), code, 7) < 0) {
    return syscall(SYS_pwrite64, file, bytes, size, offset);
  }
  errno = atoi(code);
  return -1;
}
"""


def put_sample(version, store):
    """The samples never change: every later release must open them."""
    stored = HERE / f"format-{version}"
    if store.startswith("postgresql:"):
        psql(store, (stored / "ledger.sql").read_text())
    else:
        Path(store).write_bytes(gzip.decompress((stored / "ledger.db.gz").read_bytes()))


def test_format_2_opens(start_server, store):
    put_sample(2, store)
    server = start_server(store=store)
    cause = "restored" if store.startswith("postgresql:") else "behind"  # A dump is a copy.
    assert ["kept/arrivals", "1", "0", "40", cause] in table(server.run("cursor", "holds"))
    server.run("cursor", "release", "--all", "--advance", 0)
    assert server.run("cursor", "show", "kept/arrivals", "--substream", 1).stdout == "40\n"
    drawn = server.run("draw", "kept/arrivals", "-n", 3, "--next")
    assert drawn.stdout == (HERE / "format-1/next-values.txt").read_text()
    assert "is held" in failure(server.run(*NEXT, check=False))
    assert len(server.rpc("SeedService/ListClaims", parent="kept").claims) == 4


def test_stored_marks_are_read(start_server, tmp_path):
    put_sample(2, str(tmp_path / "ledger.db"))
    server = start_server(store=tmp_path / "ledger.db")
    (tmp_path / "marks").write_bytes((HERE / "format-2/marks.txt").read_bytes())
    move = ("--marks", tmp_path / "marks", "cursor", "advance", "kept/arrivals", "--positions", 1)
    assert server.run(*move, "--substream", 3).stdout == "8\n"
    (tmp_path / "marks").write_bytes((HERE / "format-2/marks.txt").read_bytes())
    put_sample(1, str(tmp_path / "earlier.db"))
    restart_on(server, tmp_path / "earlier.db")
    assert "to 8, and has it at 0" in failure(server.run(*move, "--substream", 3, check=False))


def test_a_backup_of_format_1_leaves_it_as_it_is(start_server, store, tmp_path):
    put_sample(1, store)
    assert "claims 4, cursors 2" in upkeep("backup", tmp_path / "backup", "--store", store)
    if store.startswith("postgresql:"):
        assert psql(store, "SELECT format FROM headwater_ledger") == "1\n"
    else:
        assert Path(store).read_bytes() == gzip.decompress(
            (HERE / "format-1/ledger.db.gz").read_bytes()
        )
    assert len(table(start_server(store=tmp_path / "backup").run("cursor", "holds"))) == 2


def test_a_published_ledger_is_upgraded_and_written(start_server, postgres):
    store = postgres.new_store()
    put_sample(1, store)
    psql(store, "CREATE PUBLICATION everything FOR ALL TABLES")
    try:
        with ThreadPoolExecutor(2) as pool:
            starts = [
                pool.submit(harness.Server, postgres.folder / n, store=store) for n in ("a", "b")
            ]
        for started in starts:
            started.result().stop()
        upkeep("mark-restored", "--store", store)
        server = start_server(store=store)
        server.run("cursor", "release", "--all", "--advance", 0, "--unlisted")
        for command in [NEXT, NEXT, ("claim", "a/x", "--worker", "w")]:
            server.run(*command)
    finally:
        psql(store, "DROP PUBLICATION everything")
    keyless = """SELECT tablename FROM pg_tables WHERE schemaname = current_schema AND NOT EXISTS
        (SELECT FROM pg_index WHERE indisprimary AND indrelid = tablename::text::regclass)"""
    assert psql(store, keyless) == ""
    # How a server of format 1 starts each write.
    with pytest.raises(AssertionError, match="format_2_needs_a_newer_server"):
        psql(store, "UPDATE headwater_ledger SET commits = commits + 1")


@needs_release
def test_replicas_are_upgraded_one_at_a_time_and_can_go_back(start_server, postgres, monkeypatch):
    def released(action, *arguments, **options):
        with monkeypatch.context() as patch:
            patch.setattr(harness, "BIN", Path(RELEASED) / "bin")
            return action(*arguments, **options)

    store = postgres.new_store()
    replicas = [released(start_server, store=store) for _ in range(2)]
    both = ",".join(each.address for each in replicas)
    cursor = hw.connect(both).checkout("a/x").cursor(0)
    starts, old_client = [], Path(RELEASED) / "bin/headwater"

    def work():
        for client in (old_client, BUILT):
            command = [client, "--server", both, "cursor", "advance", "a/x", "--positions", "1"]
            starts.append(int(subprocess.check_output(command, timeout=60)))
        starts.append(cursor.advance(1).start)

    with ThreadPoolExecutor(3) as pool:
        for replica in replicas:
            running = [pool.submit(work) for _ in range(9)]
            replica.stop()
            replica.start()
            for each in running + [pool.submit(work) for _ in range(6)]:
                each.result()
            if replica is replicas[0]:
                assert replicas[1].run("draw", "a/x", "-n", 1).stdout
                said = refusal(replicas[1].rpc, "StreamService/Claim", stream="a/x", worker="w")
                assert said.startswith("UNAVAILABLE") and "needs_a_newer_server" in said
    with pytest.raises(AssertionError, match="format 2, which is newer"):
        released(start_server, store=store)
    for replica in replicas:
        replica.stop()
    upkeep("downgrade", "--store", store)
    released(replicas[0].start)
    work()
    assert sorted(starts) == list(range(93))


@needs_release
def test_a_released_server_takes_back_a_file_and_a_released_client_is_held(
    start_server, monkeypatch, tmp_path
):
    server = start_server()
    marked = ["--server", server.address, "--marks", tmp_path / "marks", *NEXT]
    harness.headwater(*marked)
    upkeep("backup", tmp_path / "backup", "--store", server.store)
    restored = start_server(store=tmp_path / "backup")
    server.stop()
    upkeep("downgrade", "--store", server.store)
    with monkeypatch.context() as patch:
        patch.setattr(harness, "BIN", Path(RELEASED) / "bin")
        server.start()
        assert "is held" in failure(restored.run(*NEXT, check=False))
    kept = (tmp_path / "marks").read_text()
    assert "--position 5 " in harness.headwater(*marked).stderr
    server.run("cursor", "reset", "a/x")
    (tmp_path / "marks").write_text(kept)
    assert "too old to tell" in failure(harness.headwater(*marked, check=False))


def test_a_disk_that_fails_is_named_counted_and_logged_once(start_server, tmp_path):
    shim, link = tmp_path / "shim.so", tmp_path / "errno"
    compiler = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", shim]
    subprocess.run(compiler, input=SHIM, text=True, check=True)
    server = start_server(env=os.environ | {"LD_PRELOAD": str(shim), "ERRNO_LINK": str(link)})
    assert "is on NFS" in server.log()
    server.run("checkout", "a/x")
    causes = {28: "No space left", 122: "quota exceeded", 30: "Read-only", 5: "Input/output"}
    for code, words in causes.items():
        claim = {"stream": "a/x", "worker": f"w{code}"}
        link.symlink_to(str(code))
        said = refusal(server.rpc, "StreamService/Claim", **claim)
        assert said.startswith("UNAVAILABLE: ledger:") and words in said and "extended code" in said
        link.unlink()
        assert server.rpc("StreamService/Claim", **claim).created
    assert server.log().count("writes are failing") == server.log().count("succeed again") == 1
    failures = server.page("/metrics").split("\nheadwater_ledger_write_failures_total ")[1]
    assert int(failures.split()[0]) >= len(causes)


def test_postgresql_gives_its_own_cause(start_server, postgres):
    store = postgres.new_store()
    server = start_server(store=store)
    server.run("checkout", "a/x")
    psql(
        store,
        """CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER no_room BEFORE INSERT ON headwater_claims EXECUTE FUNCTION no_room()""",
    )
    assert "SQLSTATE 53100" in refusal(server.rpc, "StreamService/Claim", stream="a/x", worker="w")
    assert "SQLSTATE 53100" in server.log()


def test_limits_on_claims_cursors_and_request_ids(start_server):
    server = start_server("--max-claims", 1, "--max-cursors", 1, "--max-request-ids", 2)
    stream = hw.connect(server.address).checkout("a/x")
    for allowed, refused, flag in [
        (lambda: stream.claim("v"), lambda: stream.claim("w"), "claims"),
        (stream.cursor(0).reset, stream.cursor(1).reset, "cursors"),
        (stream.cursor(0).reset, stream.cursor(0).reset, "request-ids"),
    ]:
        allowed()
        with pytest.raises(hw.ResourceExhaustedError, match=f"--max-{flag}") as caught:
            refused()
        assert caught.value.reason == "ledger_full"
