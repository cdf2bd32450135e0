"""Measures the ledger through real servers on loopback, beside one commit for each write."""

import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import grpc
from harness import BIN, Server, call
from infrastructure import Postgres, psql

AT_ONCE = 200
CONNECTIONS = 500
HOT_TABLES = """SELECT tablename, pg_total_relation_size(tablename::text) / 1024 FROM pg_tables
    WHERE schemaname = current_schema AND tablename ~ 'ledger|commits|cursors' ORDER BY 1"""


def load(kind: str, count: int, at_once: int, servers: list[Server]) -> list[float]:
    command = [BIN / "ledger_load", kind, str(count), str(at_once), *(s.address for s in servers)]
    return [float(word) for word in subprocess.check_output(command).split()]


def measure_writes(name: str, servers: list[Server]) -> None:
    for kind in ["checkout", "claim", "move"]:
        alone, _, _ = load(kind, 300, 1, servers)
        rate, median, tail = load(kind, 10_000, AT_ONCE, servers)
        print(
            f"{name}, {kind}: {rate:,.0f}/s with {AT_ONCE} at once, {rate / alone:.1f} times "
            f"{alone:,.0f}/s one at a time; median {median} ms, 99% {tail} ms",
            flush=True,
        )


def measure_long_transaction(store: str, server: Server) -> None:
    """While a snapshot is open, as during pg_dump, PostgreSQL keeps every version of a row."""

    def report(when: str) -> None:
        rates = {kind: load(kind, 300, 1, [server])[0] for kind in ["claim", "move"]}
        rates[f"move, {AT_ONCE} at once"] = load("move", 2000, AT_ONCE, [server])[0]
        sizes = psql(store, HOT_TABLES).replace("|", " ").replace("\n", " KiB; ")
        print(f"{when}: {sizes}" + "; ".join(f"{k} {r:,.0f}/s" for k, r in rates.items()))

    report("before a long transaction")
    with subprocess.Popen(
        ["psql", "-qAt", store], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as idle:
        assert idle.stdin and idle.stdout
        print("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1;", file=idle.stdin, flush=True)
        idle.stdout.readline()
        load("claim", 10_000, 1, [server])
        load("move", 10_000, AT_ONCE, [server])
        report("after 10,000 single claims and 10,000 moves in it")


def measure_connections(server: Server) -> None:
    before = server.peak_megabytes()
    with ExitStack() as stack:
        for _ in range(CONNECTIONS):
            channel = grpc.insecure_channel(server.address, [("grpc.use_local_subchannel_pool", 1)])
            call(stack.enter_context(channel), "StreamService/Draw", {"stream": "load/0"})
        print(f"a connection: {(server.peak_megabytes() - before) * 1024 / CONNECTIONS:.0f} KiB")


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        postgres = stack.enter_context(Postgres())

        def start(name: str, store: str | None = None) -> Server:
            server = Server(folder / name, store=store)
            stack.callback(server.stop)
            server.run("checkout", "load/0")
            return server

        alone = start("sqlite")
        measure_connections(alone)
        rate, _, _ = load("draw", 1000, 4, [alone])
        print(f"normals in replies of 1 MiB: {rate * 131_072 / 1e6:.0f} million/s")
        measure_writes("SQLite", [alone])
        store = postgres.new_store()
        measure_writes("PostgreSQL, two replicas", [start("first", store), start("second", store)])
        store = postgres.new_store()
        measure_long_transaction(store, start("third", store))


if __name__ == "__main__":
    main()
