"""Two deployments, and the faults that can befall each."""

import os
import random
import signal
import sqlite3
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from harness import Server, wait_until
from infrastructure import Postgres, Proxy
from load import Load

Faults = dict[str, Callable[[], None]]


class Scene:
    """Servers, each behind a proxy, under load."""

    def __init__(self, stack: ExitStack, servers: list[Server], seed: int) -> None:
        self.servers = servers
        self.chance = random.Random(seed)
        self.proxies = [stack.enter_context(Proxy(server.address)) for server in servers]
        self.load = Load([proxy.address for proxy in self.proxies], seed)
        stack.callback(self.load.stop)

    def faults(self) -> Faults:
        return {"kill -9": self.kill, "cut connection": self.cut}

    def pause(self) -> None:
        time.sleep(self.chance.uniform(0, 0.05))

    def kill(self) -> None:
        server = self.chance.choice(self.servers)
        server.kill()
        self.pause()
        server.start()

    def cut(self, proxy: Proxy | None = None) -> None:
        """Holds the traffic first, so that requests are carried out and their replies lost."""
        proxy = proxy or self.chance.choice(self.proxies)
        proxy.flowing.clear()
        self.pause()
        proxy.cut()
        proxy.flowing.set()

    def plant_changed_value(self) -> None:
        """As a server would that is wrong in one bit."""

        def flip(data: bytes) -> bytes:
            if len(data) < 10_000:
                return data
            self.proxies[0].alter_reply = bytes
            return data[:5000] + bytes([data[5000] ^ 1]) + data[5001:]

        self.proxies[0].alter_reply = flip
        wait_until(lambda: self.proxies[0].alter_reply is bytes)


class OneServer(Scene):
    """On SQLite."""

    def __init__(self, stack: ExitStack, folder: Path, seed: int) -> None:
        library, self.switch = folder / "failing_disk.so", folder / "disk-fault"
        source = Path(__file__).with_name("failing_disk.c")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
        environment = {
            **os.environ,
            "LD_PRELOAD": str(library),
            "FAILING_DISK": str(self.switch),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
        }
        server = Server(folder / "alone", env=environment)
        stack.callback(server.kill)
        super().__init__(stack, [server], seed)

    def faults(self) -> Faults:
        return super().faults() | {
            "full disk": partial(self.fail_disk, "full"),
            "failed write": partial(self.fail_disk, "write"),
            "failed flush": partial(self.fail_disk, "flush"),
        }

    def fail_disk(self, how: str) -> None:
        """A third of the time, the server is killed before the disk is mended."""
        self.switch.symlink_to(how)
        self.load.await_failure()
        self.pause()
        killed = self.chance.random() < 1 / 3
        if killed:
            self.servers[0].kill()
        self.switch.unlink()
        if killed:
            self.servers[0].start()

    def plant_lost_writes(self) -> None:
        """As a server would that acknowledges writes before they are on disk."""
        server = self.servers[0]
        earlier = server.folder / "earlier.db"
        with closing(sqlite3.connect(server.store)) as live:
            live.execute("VACUUM INTO ?", [str(earlier)])
        self.load.await_progress()
        server.kill()
        for file in server.folder.glob("ledger.db*"):
            file.unlink()
        earlier.rename(server.store)
        server.start()


class TwoReplicas(Scene):
    """On PostgreSQL."""

    def __init__(self, stack: ExitStack, folder: Path, seed: int) -> None:
        self.postgres = stack.enter_context(Postgres())
        self.database_proxy = stack.enter_context(Proxy(self.postgres.socket))
        store = self.postgres.new_store(self.database_proxy)
        servers = []
        for name in ("first", "second"):
            servers.append(Server(folder / name, store=store))
            stack.callback(servers[-1].kill)
        super().__init__(stack, servers, seed)

    def faults(self) -> Faults:
        return super().faults() | {
            "cut database connection": partial(self.cut, self.database_proxy),
            "PostgreSQL restart": self.restart_postgres,
            "rolling restart": self.roll,
        }

    def restart_postgres(self) -> None:
        self.postgres.stop(self.chance.choice([signal.SIGINT, signal.SIGQUIT]))
        self.pause()
        self.postgres.start()

    def roll(self) -> None:
        for server in self.servers:
            if (status := server.stop()) != 0:
                self.load.history.findings.append(f"unclean stop: exit status {status}")
            server.start()
            self.pause()
