"""A deployment under load, with a proxy before each server."""

import random
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import grpc
from callers import OWN_CONNECTION, CommandLine, Stub
from checker import History, check_claims, check_moves
from deployments import Deployment
from harness import Server, call
from infrastructure import Proxy
from load import Load
from readers import Readers
from truth import SEED, STREAM, Truth
from writers import Writers, as_claim


class Scene:
    def __init__(
        self, stack: ExitStack, folder: Path, deployment: Deployment, seed: str, history: History
    ) -> None:
        self.stack, self.folder, self.deployment, self.history = stack, folder, deployment, history
        self.chance = random.Random(seed)
        self.patience = 30.0  # Seconds.
        self.servers = deployment.servers
        self.proxies = [stack.enter_context(Proxy(server.address)) for server in self.servers]
        addresses = [proxy.address for proxy in self.proxies]
        self.truth = Truth(folder)
        self.stub, self.command_line = Stub(addresses), CommandLine(addresses)
        stack.callback(self.command_line.close)
        readers = Readers(addresses, self.command_line, self.truth, history)
        self.writers = Writers(
            addresses, self.stub, self.command_line, self.truth, history, folder / "marks"
        )
        self.load = Load(readers.jobs() + self.writers.jobs(), seed, history.findings)

    def pause(self, longest: float = 0.05) -> None:
        time.sleep(self.chance.uniform(0, longest))

    def stir(self) -> None:
        """Returns at some moment when the workers are busy."""
        claims = len(self.history.claims)
        self.load.urge()
        self.comes_true(lambda: len(self.history.claims) > claims, 0.5)
        self.pause()

    def comes_true(self, condition: Callable[[], object], seconds: float = 0) -> bool:
        deadline = time.monotonic() + (seconds or self.patience)
        while not condition():
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
        return True

    def settle(self) -> None:
        """Every worker must get on, and every server must serve a newcomer."""
        self.load.settle(self.patience)
        for server in self.servers:
            if not self.comes_true(lambda server=server: is_serving(server)):
                self.history.findings.append(f"no recovery: its log ends {server.log()[-1000:]!r}")

    def cursors(self) -> dict[int, int]:
        return {each.substream: each.position for each in self.stub.listing("cursors", SEED)}

    def check_ledger(self) -> None:
        """Once the workers have settled."""
        history = self.history
        claims = [as_claim(claim) for claim in self.stub.listing("claims", SEED)]
        history.findings.extend(check_claims(history.claims, claims))
        history.findings.extend(check_moves(history.moves, self.cursors(), history.passed_over))


def is_serving(server: Server) -> bool:
    """Whether it takes a write on a new connection, and its probes agree."""
    try:
        with grpc.insecure_channel(server.address, OWN_CONNECTION) as channel:
            claim = {"stream": STREAM, "worker": f"newcomer{time.monotonic_ns()}"}
            call(channel, "StreamService/Claim", claim, timeout=2)
        return server.page("/healthz", timeout=2) == server.page("/livez", timeout=2) == "ok\n"
    except (grpc.RpcError, OSError):
        return False
