"""Two ways to call the servers besides the Python client: a bare stub, and the command line."""

import itertools
import subprocess
import tempfile
import time
from typing import Any

import grpc
from harness import BIN, call

# A reply that is cut short ends as UNKNOWN or INTERNAL.
TRANSIENT = {"UNAVAILABLE", "CANCELLED", "DEADLINE_EXCEEDED", "UNKNOWN", "INTERNAL"}
OWN_CONNECTION = [("grpc.use_local_subchannel_pool", 1)]
RECONNECT_AT_ONCE = [
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 100),
]
RETRY_SECONDS = 60


class Stub:
    def __init__(self, addresses: list[str]) -> None:
        options = OWN_CONNECTION + RECONNECT_AT_ONCE
        self.channels = [grpc.insecure_channel(each, options) for each in addresses]
        self.turns = itertools.count()
        self.retries = 0

    def call(self, method: str, **fields: Any) -> Any:
        """Sends the same request, to one replica after another, until it is answered."""
        deadline = time.monotonic() + RETRY_SECONDS
        for turn in itertools.count(next(self.turns)):
            try:
                return call(self.channels[turn % len(self.channels)], method, fields, timeout=3)
            except grpc.RpcError as error:
                if error.code().name not in TRANSIENT or time.monotonic() > deadline:
                    raise
                self.retries += 1
                time.sleep(0.03)

    def listing(self, kind: str, parent: str) -> list[Any]:
        records, token = [], ""
        while True:
            method = f"SeedService/List{kind.title()}"
            page = self.call(method, parent=parent, page_size=1000, page_token=token)
            records += getattr(page, kind)
            if not (token := page.next_page_token):
                return records


class CommandFailed(Exception):
    pass


class CommandLine:
    def __init__(self, addresses: list[str]) -> None:
        self.program = [str(BIN / "headwater"), "--server", ",".join(addresses)]
        self.running: set[subprocess.Popen[bytes]] = set()
        self.closed = False

    def run(self, *arguments: object) -> bytes:
        """Its output. It is started again if it gave up on servers that never answered it."""
        while not self.closed:
            status, output, errors = self._run_once([*self.program, *map(str, arguments)])
            if status == 0:
                return output
            if output or "is headwater-server running" not in errors:
                raise CommandFailed(errors)
        raise CommandFailed("the scene is over")

    def close(self) -> None:
        self.closed = True
        for process in self.running.copy():
            process.kill()

    def _run_once(self, command: list[str]) -> tuple[int, bytes, str]:
        blocks = []
        with tempfile.TemporaryFile("w+") as errors:
            with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as process:
                self.running.add(process)
                while block := process.stdout.read(1 << 19):
                    blocks.append(block)
                    time.sleep(0.015)  # So that faults fall in mid-draw.
            self.running.discard(process)
            errors.seek(0)
            return process.returncode, b"".join(blocks), errors.read().strip()
