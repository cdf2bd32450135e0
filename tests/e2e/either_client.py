"""The C++ and Python clients behind one interface, for tests that both must pass."""

import re
import subprocess
from dataclasses import dataclass

import headwater as hw
import numpy as np
from harness import BUILD

TIMEOUTS = {"connect_timeout": 3, "retry_timeout": 60, "reply_timeout": 20}


@dataclass
class Outcome:
    """A digest of the values, or an error: its gRPC code, with INTERNAL for DATA_LOSS too."""

    digest: int | None = None
    code: str = ""
    reason: str = ""
    message: str = ""


class CppClient:
    def __init__(self, server, stream, compute="server", **timeouts):
        seconds = map(str, (TIMEOUTS | timeouts).values())
        command = [BUILD / "tests/bin/client_driver", server, stream, compute, *seconds]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.warnings = []

    def do(self, action, count=0):
        print(action, count, file=self.process.stdin, flush=True)
        while (line := self.process.stdout.readline()).startswith("warning"):
            self.warnings.append(line)
        if line.startswith("ok"):
            return Outcome(int(line.split()[1]))
        _, code, reason, message = line.strip().split(" ", 3)
        reason = reason.removeprefix("ERROR_REASON_").replace("UNSPECIFIED", "").lower()
        return Outcome(None, code.replace("DATA_LOSS", "INTERNAL"), reason, message)

    def long_waits(self, caught):
        return [text for text in self.warnings if "still waiting" in text]

    def close(self):
        self.process.kill()
        self.process.communicate()


class PythonClient:
    def __init__(self, server, stream, compute="server", **timeouts):
        self.client = hw.connect(server, compute=compute, **TIMEOUTS | timeouts)
        self.server, self.name, self.stream = server, stream, None

    def do(self, action, count=0):
        try:
            if self.stream is None:
                self.stream = self.client.checkout(self.name)
                self.reader = self.stream.reader(0)
            result = self._actions(count)[action]()
        except hw.HeadwaterError as error:
            words = re.findall("[A-Z][a-z]+", type(error).__name__)[:-1]
            return Outcome(None, "_".join(words).upper(), error.reason, str(error))
        if isinstance(result, int):
            return Outcome(result)
        bits = result.ravel().view(np.uint64)
        return Outcome(int(bits @ np.arange(1, 2 * bits.size, 2, dtype=np.uint64)))

    def _actions(self, count):
        stream, path = self.stream, "brownian(steps=100)"

        def each(parameter):
            return {parameter: np.arange(count, dtype=float)}

        return {
            "checkout": lambda: 0,
            "claim": lambda: stream.claim("worker"),
            "advance": lambda: stream.cursor(0).advance(count).start,
            "draw": lambda: stream.draw("normal", count, substream=0, first_variate=3, dtype="f8"),
            "read": lambda: self.reader.draw("normal", count),
            "next": lambda: stream.cursor(0).draw("normal", count).values,
            "spec": lambda: stream.draw("normal" + " " * count, 1, substream=0),
            "columns": lambda: stream.draw("normal", substream=0, each=each("mean")),
            "paths": lambda: stream.draw(path, substream=0, each=each("start")),
            "keyed_paths": lambda: stream.at(np.arange(count), substream=0).draw(
                path, each=each("start")
            ),
        }

    def long_waits(self, caught):
        """`caught` holds the warnings of all threads."""
        texts = [str(warning.message) for warning in caught]
        return [text for text in texts if f"still waiting for {self.server} " in text]

    def close(self):
        self.client.close()


CLIENTS = {"c++": CppClient, "python": PythonClient}


def outcome_of(kind, server, stream, action, count=0, **options):
    """One action of a new client."""
    client = CLIENTS[kind](server, stream, **options)
    try:
        return client.do(action, count)
    finally:
        client.close()
