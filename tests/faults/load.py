"""Workers that claim, move cursors and read, and record all that they are told."""

import itertools
import random
import subprocess
import threading
import time
from collections.abc import Callable
from typing import Any

import grpc
from checker import Claim, History, Move, check_claims, check_moves, check_values
from harness import BIN, call, headwater, wait_until

SEED = "faults"
STREAM = f"{SEED}/paths"
# Calls share the cursors of substreams 0 and 1, and the command line has that of substream 2.
COMMAND_LINE_SUBSTREAM = 2
TRUE_VALUES = 2_000_000
PATIENCE_SECONDS = 30
# A reply that is cut short ends as UNKNOWN or INTERNAL.
TRANSIENT = {"UNAVAILABLE", "CANCELLED", "DEADLINE_EXCEEDED", "UNKNOWN", "INTERNAL"}
RECONNECT_AT_ONCE = [
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 100),
    ("grpc.use_local_subchannel_pool", 1),
]


def draw_arguments(substream: int, count: int) -> list[str]:
    return ["draw", STREAM, "--substream", str(substream), "-n", str(count), "--format", "raw"]


class Load:
    def __init__(self, addresses: list[str], seed: int) -> None:
        self.addresses = ",".join(addresses)
        self.channels = [grpc.insecure_channel(each, RECONNECT_AT_ONCE) for each in addresses]
        self.history = History()
        self.retries = 0
        self.blocks_read = 0
        self.requests = itertools.count()
        self.stopping = threading.Event()
        self.lock = threading.Lock()
        self.rpc("StreamService/Checkout", stream=STREAM)
        # Computed by the command line itself, before any fault.
        self.truth = [
            headwater(
                "--server", self.addresses, *draw_arguments(k, TRUE_VALUES), "--local", text=False
            ).stdout
            for k in range(3)
        ]
        steps = [self.claim] * 2 + [self.move] * 4 + [self.read, self.read, self.read_next]
        self.threads = [
            threading.Thread(target=self.work, args=[step, random.Random(f"{seed}/{i}")])
            for i, step in enumerate(steps)
        ]
        for thread in self.threads:
            thread.start()

    def rpc(self, method: str, **fields: Any) -> Any:
        """Sends the same request, to one replica after another, until it is answered."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        for turn in itertools.count(random.randrange(len(self.channels))):
            try:
                return call(self.channels[turn % len(self.channels)], method, fields, timeout=10)
            except grpc.RpcError as error:
                if error.code().name not in TRANSIENT or time.monotonic() > deadline:
                    raise
                self.retries += 1
                time.sleep(0.01)

    def work(self, step: Callable[[random.Random], None], chance: random.Random) -> None:
        try:
            while not self.stopping.is_set():
                step(chance)
        except Exception as error:
            self.history.findings.append(f"stopped worker: {error}")

    def claim(self, chance: random.Random) -> None:
        claims = self.history.claims
        again = claims and chance.random() < 0.3
        worker = chance.choice(claims).worker if again else f"w{next(self.requests)}"
        claims.append(as_claim(self.rpc("StreamService/Claim", stream=STREAM, worker=worker).claim))

    def move(self, chance: random.Random) -> None:
        substream, count = chance.randrange(2), chance.randint(1, 9)
        request = f"r{next(self.requests)}"
        address = {"stream": STREAM, "substream": substream}
        draws = chance.random() < 0.5
        for _ in range(chance.choice([1, 1, 2])):
            if draws:
                draw = {**address, "count": count}
                reply = self.rpc("StreamService/DrawNext", draw=draw, request_id=request)
                self.verify(reply.data, substream, reply.position, count)
            else:
                reply = self.rpc(
                    "StreamService/AdvanceCursor", **address, positions=count, request_id=request
                )
            start = reply.position
            self.history.moves.append(Move(substream, start, start + count, request))

    def read(self, chance: random.Random) -> None:
        substream, position = chance.randrange(3), chance.randrange(TRUE_VALUES // 10)
        count = TRUE_VALUES - position
        values = self.draw(*draw_arguments(substream, count), "--position", str(position))
        if values is not None:
            self.verify(values, substream, position, count)

    def read_next(self, chance: random.Random) -> None:
        substream, count = COMMAND_LINE_SUBSTREAM, chance.randint(2, 9)
        values = self.draw(*draw_arguments(substream, count), "--next")
        if values is not None:
            start = max(self.truth[substream].find(values[:8]), 0) // 8
            self.verify(values, substream, start, count)
            request = f"r{next(self.requests)}"
            self.history.moves.append(Move(substream, start, start + count, request))
        self.stopping.wait(0.1)

    def draw(self, *arguments: str) -> bytes | None:
        """Runs the command line, and reads slowly so that faults fall in mid-draw."""
        command = [str(BIN / "headwater"), "--server", self.addresses, *arguments]
        blocks = []
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as reader:
            assert reader.stdout and reader.stderr
            while block := reader.stdout.read(1 << 19):
                blocks.append(block)
                self.blocks_read += 1
                self.stopping.wait(0.02)
            errors = reader.stderr.read().decode()
        if reader.returncode == 0:
            return b"".join(blocks)
        # A client gives up within seconds on a server that has never answered it.
        if blocks or "is headwater-server running" not in errors:
            self.history.findings.append(f"failed reader: {errors.strip()}")
        return None

    def verify(self, values: bytes, substream: int, position: int, count: int) -> None:
        self.history.findings.extend(check_values(values, self.truth[substream], position, count))
        with self.lock:
            self.history.values += count

    def await_progress(self) -> None:
        """Until every kind of worker is getting answers, so that the next fault meets them all."""
        history = self.history
        claims, moves = len(history.claims) + 5, len(history.moves) + 10
        blocks = self.blocks_read + 3
        wait_until(lambda: history.findings or self.blocks_read > blocks, PATIENCE_SECONDS)
        wait_until(lambda: history.findings or len(history.claims) > claims, PATIENCE_SECONDS)
        wait_until(lambda: history.findings or len(history.moves) > moves, PATIENCE_SECONDS)

    def await_failure(self) -> None:
        retries = self.retries
        wait_until(lambda: self.history.findings or self.retries > retries, PATIENCE_SECONDS)

    def listing(self, kind: str) -> list[Any]:
        records, token = [], ""
        while True:
            page = self.rpc(
                f"SeedService/List{kind.title()}", parent=SEED, page_size=1000, page_token=token
            )
            records += getattr(page, kind)
            if not (token := page.next_page_token):
                return records

    def stop(self) -> None:
        self.stopping.set()
        for thread in self.threads:
            thread.join()

    def check(self) -> History:
        """Once the workers have stopped."""
        history = self.history
        claims = [as_claim(claim) for claim in self.listing("claims")]
        cursors = {cursor.substream: cursor.position for cursor in self.listing("cursors")}
        for channel in self.channels:
            channel.close()
        history.findings += check_claims(history.claims, claims)
        history.findings += check_moves(history.moves, cursors)
        return history


def as_claim(message: Any) -> Claim:
    return Claim(message.worker, message.substream, message.create_time.ToMicroseconds())
