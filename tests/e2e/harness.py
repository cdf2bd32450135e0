"""Runs the built programs as a user would."""

import functools
import os
import re
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HEADWATER_BUILD", ROOT / "build")).resolve()
BIN = BUILD / "bin"
# tests/conda/run sets the clients of one build against the server of another.
SERVER_BIN = Path(os.environ.get("HEADWATER_SERVER_BUILD", BUILD)).resolve() / "bin"


def headwater(*arguments, check=True, text=True, timeout=120, **options):
    """Runs the command line and returns the finished process."""
    command = [BIN / "headwater", *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=text, timeout=timeout, check=False, **options
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def python(*arguments, timeout=120, check=True, **variables):
    """Runs this interpreter with more environment variables, and returns the finished process."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | variables,
        timeout=timeout,
        check=False,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def wait_until(condition, seconds=10):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return value


@functools.cache
def descriptors():
    """The contract, as the build compiled it."""
    pool = descriptor_pool.DescriptorPool()
    compiled = (BUILD / "proto/headwater.binpb").read_bytes()
    for file in descriptor_pb2.FileDescriptorSet.FromString(compiled).file:
        pool.Add(file)
    return pool


def call(channel, method, fields, future=False, **options):
    """Calls a method such as "StreamService/Draw" with a request made of these fields."""
    described = descriptors().FindMethodByName("headwater.v1." + method.replace("/", "."))
    request = message_factory.GetMessageClass(described.input_type)
    response = message_factory.GetMessageClass(described.output_type)
    kind = channel.unary_stream if described.server_streaming else channel.unary_unary
    stub = kind(f"/headwater.v1.{method}", request.SerializeToString, response.FromString)
    return (stub.future if future else stub)(request(**fields), **{"timeout": 60, **options})


class Server:
    """A server on free loopback ports, which it keeps when it is started again."""

    def __init__(self, folder, *flags, store=None, listen="127.0.0.1:0", **popen_options):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.store = str(store or self.folder / "ledger.db")
        self.flags = [str(flag) for flag in flags]
        self.popen_options = popen_options
        self.address, self.http = listen, "127.0.0.1:0"
        self.log_file = self.folder / "server.log"
        self.start()

    def start(self):
        command = [SERVER_BIN / "headwater-server", "--listen", self.address, "--http", self.http]
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "--store", self.store, *self.flags], stderr=log, **self.popen_options
            )
        self.address, self.http = wait_until(self._addresses, 30)
        self.channel = self.connect()

    def _addresses(self):
        found = re.search(r"serving on (\S+), status page at \w+://([^/\s]+)", self.log())
        assert found or self.process.poll() is None, self.log()
        return found and found.groups()

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        self.channel.close()
        self.process.send_signal(how)
        return self.process.wait(30)

    def kill(self):
        self.stop(signal.SIGKILL)

    def log(self):
        return self.log_file.read_text()

    def page(self, path, headers=None, timeout=10):
        """The text of a page on the HTTP port, fetched with no proxy."""
        request = urllib.request.Request(f"http://{self.http}{path}", headers=headers or {})
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(request, timeout=timeout) as reply:
            return reply.read().decode()

    def peak_megabytes(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024

    def cpu_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def metric(self, name):
        return float(re.search(rf"^{re.escape(name)} (\S+)", self.page("/metrics"), re.M)[1])

    def connect(self, *options):
        """A channel with a connection of its own."""
        return grpc.insecure_channel(
            self.address, [("grpc.use_local_subchannel_pool", 1), *options]
        )

    def run(self, *arguments, **options):
        return headwater("--server", self.address, *arguments, **options)

    def rpc(self, method, /, **fields):
        return call(self.channel, method, fields)
