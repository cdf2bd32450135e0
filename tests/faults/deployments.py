"""Servers and the store under them: one server on SQLite, or two replicas on PostgreSQL."""

import itertools
import os
import shutil
import subprocess
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path

from disk import Disk
from harness import BIN, Server
from infrastructure import Postgres, Proxy, paused

FLAGS = ["--monitor-cpu", 0.01]


class ServerEnded(Exception):
    pass


class Deployment:
    disk: Disk
    data: Path  # The folder that holds the store's files.
    servers: list[Server]
    environment: dict[str, str]  # Of the server's program.

    def new_store(self) -> str:
        raise NotImplementedError

    def frozen_store(self) -> AbstractContextManager[None]:
        raise NotImplementedError

    def kill(self, server: Server) -> None:
        if (status := server.process.poll()) is not None:
            raise ServerEnded(f"by itself, with status {status}: {server.log()[-2000:]}")
        server.kill()

    def kill_servers(self) -> None:
        for server in self.servers:
            self.kill(server)

    def start_servers(self) -> None:
        for server in self.servers:
            server.start()

    def kill_store(self) -> None:
        """Kills every process that writes to `data`."""
        raise NotImplementedError

    def start_store(self) -> None:
        raise NotImplementedError

    def operate(self, *arguments: object) -> None:
        """Runs a command of the server's program."""
        command = [BIN / "headwater-server", *map(str, arguments)]
        done = subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=60, check=False
        )
        assert done.returncode == 0, done.stderr

    def snapshot(self, copy: Path) -> None:
        """As of one instant, and with nothing in it to show that it is a copy."""
        with self.frozen_store():
            subprocess.run(["cp", "-a", self.data, copy], check=True)

    def roll_back(self, copy: Path) -> None:
        self.kill_store()
        shutil.rmtree(self.data)
        subprocess.run(["mv", copy, self.data], check=True)
        self.disk.flush()
        self.start_store()


class OneServer(Deployment):
    def __init__(self, stack: ExitStack, folder: Path) -> None:
        self.disk, self.data = Disk(folder), folder / "data"
        self.data.mkdir()
        self.environment = os.environ | self.disk.environment
        self.stores = itertools.count()
        server = Server(folder / "alone", *FLAGS, store=self.new_store(), env=self.environment)
        stack.callback(server.kill)
        self.servers = [server]

    def new_store(self) -> str:
        return str(self.data / f"ledger{next(self.stores)}.db")

    def frozen_store(self) -> AbstractContextManager[None]:
        return paused([self.servers[0].process.pid])

    def kill_store(self) -> None:
        self.kill_servers()

    def start_store(self) -> None:
        self.start_servers()


class TwoReplicas(Deployment):
    def __init__(self, stack: ExitStack, folder: Path) -> None:
        self.disk, self.environment = Disk(folder), dict(os.environ)
        self.postgres = stack.enter_context(Postgres(self.disk.environment))
        self.disk.flush()  # It is set up without flushes.
        self.data = self.postgres.folder / "data"
        self.database_proxy = stack.enter_context(Proxy(self.postgres.socket))
        store, self.servers = self.new_store(), []
        for name in ("first", "second"):
            self.servers.append(Server(folder / name, *FLAGS, store=store))
            stack.callback(self.servers[-1].kill)

    def new_store(self) -> str:
        return self.postgres.new_store(self.database_proxy)

    def frozen_store(self) -> AbstractContextManager[None]:
        return self.postgres.frozen()

    def kill_store(self) -> None:
        self.postgres.kill()

    def start_store(self) -> None:
        self.postgres.start()

    def roll_back(self, copy: Path) -> None:
        """A replica that saw its writes vanish would refuse all others until it was restarted."""
        self.kill_servers()
        super().roll_back(copy)
        self.start_servers()
