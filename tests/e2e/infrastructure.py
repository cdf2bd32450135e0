"""For tests of the ledger: a private PostgreSQL, a loopback proxy that can fail, and refusals."""

import contextlib
import itertools
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
from pathlib import Path

import grpc
from google.protobuf import json_format, message_factory
from harness import BIN, ROOT, descriptors, wait_until

PASSWORD = "pg-s3cret/@"
ENCODED_PASSWORD = "pg-s3cret%2F%40"


class Postgres:
    """Listens only on a socket in a folder of its own."""

    def __init__(self, environment=None):
        self.environment = environment or {}
        self.folder = Path(tempfile.mkdtemp(prefix="headwater-postgres-", dir="/tmp"))
        self.socket = str(self.folder / ".s.PGSQL.5432")
        self.schemas = itertools.count()
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop(signal.SIGQUIT)
        shutil.rmtree(self.folder)

    def start(self):
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                [ROOT / "tests/postgres", self.folder],
                stderr=log,
                env={**os.environ, **self.environment, "PGPASSWORD": PASSWORD},
            )
        wait_until(self._ready, 60)

    def _ready(self):
        log = (self.folder / "log").read_text()
        assert self.process.poll() is None, log
        return "ready to accept connections" in log

    def stop(self, how=signal.SIGINT):
        """SIGINT is a clean stop, and SIGQUIT a crash."""
        self.process.send_signal(how)
        self.process.wait(30)

    @contextlib.contextmanager
    def frozen(self):
        """Stops all its processes for a while."""
        with paused([self.process.pid]), paused(children_of(self.process.pid)):
            yield

    def kill(self):
        """Ends all its processes at one instant."""
        with paused([self.process.pid]):
            everyone = [*children_of(self.process.pid), self.process.pid]
            signal_each(everyone, signal.SIGKILL)
        self.process.wait(30)
        wait_until(lambda: all(thread_states(each) <= {"Z"} for each in everyone))

    def new_store(self, proxy=None):
        """The URL of an empty schema."""
        schema = f"test{next(self.schemas)}"
        login = f"postgresql://headwater:{ENCODED_PASSWORD}@"
        direct = f"{login}/postgres?host={self.folder}&"
        psql(direct[:-1], f"CREATE SCHEMA {schema}")
        start = f"{login}{proxy.address}/postgres?" if proxy else direct
        return f"{start}options=-csearch_path%3D{schema}"


def stat_fields(folder):
    """For each process or thread in a folder of /proc, its ID and its fields from the state on."""
    with contextlib.suppress(OSError):
        for name in filter(str.isdigit, os.listdir(folder)):
            with contextlib.suppress(OSError, IndexError):
                yield int(name), Path(folder, name, "stat").read_text().rsplit(")", 1)[1].split()


def children_of(parent):
    return [process for process, fields in stat_fields("/proc") if int(fields[1]) == parent]


def thread_states(process):
    return {fields[0] for _, fields in stat_fields(f"/proc/{process}/task")}


def signal_each(processes, how):
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, how)


@contextlib.contextmanager
def paused(processes):
    signal_each(processes, signal.SIGSTOP)
    try:
        wait_until(lambda: all(thread_states(each) <= {"T", "Z"} for each in processes))
        yield
    finally:
        signal_each(processes, signal.SIGCONT)


def psql(url, statements):
    command = ["psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", "-qAt", url]
    done = subprocess.run(command, input=statements, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


class Proxy:
    """Passes connections on to "127.0.0.1:PORT" or to a socket's path."""

    def __init__(self, target):
        self.target = target
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.sockets = set()
        # While this is clear, connections stay open and nothing passes.
        self.flowing = threading.Event()
        self.flowing.set()
        self.alter_reply = bytes
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        hang_up(self.listener)
        self.listener.close()
        self.cut()
        self.flowing.set()

    def cut(self):
        hang_up(*self.sockets.copy())

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self.listener.accept()
                threading.Thread(target=self._serve, args=[client], daemon=True).start()

    def _serve(self, client):
        local = self.target.startswith("/")
        server = socket.socket(socket.AF_UNIX if local else socket.AF_INET)
        with client, server, contextlib.suppress(OSError):
            server.connect(self.target if local else ("127.0.0.1", int(self.target.split(":")[1])))
            for end in [client] if local else [client, server]:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.sockets.update([client, server])
            requests = threading.Thread(target=self._pump, args=[client, server], daemon=True)
            requests.start()
            self._pump(server, client, replies=True)
            requests.join()
            self.sockets.difference_update([client, server])

    def _pump(self, source, sink, replies=False):
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 18):
                self.flowing.wait()
                sink.sendall(self.alter_reply(data) if replies else data)
        hang_up(source, sink)


def hang_up(*sockets):
    for end in sockets:
        with contextlib.suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)


def refusal(action, *arguments, **fields):
    """The code and the message with which a call fails, as "NOT_FOUND: ..."."""
    try:
        action(*arguments, **fields)
    except grpc.RpcError as error:
        return f"{error.code().name}: {error.details()}"
    return "OK"


def failed_start(*flags):
    """What a server says when it refuses to start."""
    command = [BIN / "headwater-server", *flags]
    for flag in {"--listen", "--http"} - set(flags):
        command += [flag, "127.0.0.1:0"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=20, check=False)
    assert done.returncode > 0 and "serving on" not in done.stderr, done.stderr
    return done.stdout + done.stderr


def import_parts(channel, requests, **options):
    """Calls ImportSeed with a request for each dictionary of fields."""
    request, response = (
        message_factory.GetMessageClass(descriptors().FindMessageTypeByName(f"headwater.v1.{name}"))
        for name in ["ImportSeedRequest", "ImportSeedResponse"]
    )
    method = "/headwater.v1.SeedService/ImportSeed"
    stub = channel.stream_unary(method, request.SerializeToString, response.FromString)
    messages = [json_format.ParseDict(fields, request()) for fields in requests]
    return stub(iter(messages), timeout=60, **options)
