"""Calls from a forked process.

A child inherits gRPC's locks and sockets without its threads. Whether it can use them depends on
gRPC's version, its environment and what other threads were doing, and when it cannot, the child
or its parent hangs. So such a child leaves gRPC alone, and has a new interpreter make its calls.
"""

import ctypes
import os
import subprocess
import sys
import weakref
from collections.abc import Generator
from multiprocessing.connection import Connection, Pipe

from ._errors import HeadwaterError, UnavailableError
from ._failure import CallFailed
from ._options import Options
from ._transport import Transport, open_channels

_START_SECONDS = 30  # Allowed on top of a call's deadline, for an interpreter on a busy machine.
_END = b"\0"  # No message is this, since no field has the number 0.

_inherited_grpc = False
_helpers: "weakref.WeakSet[_Helper]" = weakref.WeakSet()


class _Helper:
    """A process that makes one call at a time, and ends when its pipe closes."""

    def __init__(self, options: Options) -> None:
        self.pipe, theirs = map(_out_of_the_way, Pipe())
        path = [os.path.abspath(folder) for folder in sys.path]
        program = f"import sys; sys.path = {path!a}; import {__name__} as r; r.serve()"
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-c", program],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the caller alone.
            )
        self.stop = weakref.finalize(self, _stop, process, self.pipe)
        _helpers.add(self)
        self.pipe.send(options)

    def receive(self, timeout: float) -> bytes:
        if not self.pipe.poll(timeout + _START_SECONDS):
            raise TimeoutError("no answer")
        return self.pipe.recv_bytes()


def _out_of_the_way(end: Connection) -> Connection:
    """Old gRPC closes its sockets in a child but may still write to their numbers, now reused."""
    import fcntl  # Not on Windows, which has no fork.

    lowest = min(os.sysconf("SC_OPEN_MAX") // 2, 4096)
    with end:
        return Connection(fcntl.fcntl(end.fileno(), fcntl.F_DUPFD_CLOEXEC, lowest))


def _stop(process: "subprocess.Popen[bytes]", pipe: Connection) -> None:
    pipe.close()
    process.kill()
    process.wait()


class Relay:
    """A Transport whose calls are made by helpers, one for each thread that is calling."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._idle: list[_Helper] = []

    def exchange(
        self, address: str, path: str, streams: bool, request: bytes, timeout: float
    ) -> Generator[bytes, None, None]:
        # A helper that is left in mid-call does not go back among the idle, and so is stopped.
        try:
            helper = self._take()
            helper.pipe.send((address, path, streams, request, timeout))
            while (reply := helper.receive(timeout)) != _END:
                yield reply
            failure = helper.pipe.recv()
        except (OSError, EOFError) as error:
            raise UnavailableError(
                f"cannot call {address} from a forked process, as its helper failed ({error!r}); "
                "start workers with multiprocessing's 'spawn' method"
            ) from None
        self._idle.append(helper)
        if failure:
            raise failure

    def close(self) -> None:
        self._idle.clear()

    def _take(self) -> _Helper:
        try:
            return self._idle.pop()
        except IndexError:
            return _Helper(self._options)


def serve() -> None:
    """The helper's main loop."""
    pipe = Connection(os.dup(0))
    try:
        transport = Transport(pipe.recv())
        while True:
            failure = None
            try:
                for reply in transport.exchange(*pipe.recv()):
                    pipe.send_bytes(reply)
            except (CallFailed, HeadwaterError) as error:
                failure = error
            pipe.send_bytes(_END)
            pipe.send(failure)
    except (OSError, EOFError):
        os._exit(0)


def make_transport(options: Options) -> Transport | Relay:
    return Relay(options) if _inherited_grpc else Transport(options)


def _after_fork() -> None:
    global _inherited_grpc
    # gRPC imports these when anyone in the process first opens a channel or starts a server.
    _inherited_grpc = bool(open_channels) or bool(
        {"grpc._channel", "grpc._server"} & {*sys.modules}
    )
    for channel in open_channels:
        # Never freed, even at exit: closing it would touch the parent's connection.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(channel))
    for helper in _helpers:
        helper.stop.detach()
        helper.pipe.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
