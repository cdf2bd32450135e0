"""Tells the server, from a thread of its own, what this process has computed."""

import atexit
import contextlib
import os
import threading
import time
from typing import Any

from ._compiled import compiled
from ._connection import Session
from ._errors import HeadwaterError, warn
from ._failure import CallFailed
from ._in_process import InProcessDrawer
from ._options import Options
from ._records import StreamDescriptor

_CALL = "MonitorService/Audit"
_CALL_SECONDS = 2.0
_LAST_SECONDS = 1.0


class AuditedDrawer(InProcessDrawer):
    """One for each set of options in a process, so that a verdict outlives the task that got it."""

    def __init__(self, options: Options) -> None:
        super().__init__(compiled().Audit())
        self._session = Session(options)
        self._calling = threading.Lock()
        self._is_resting = True  # Then only new values make it call.
        self._has_ended = False

    def start(self) -> None:
        # An interpreter that is ending starts no thread, and `close` then sends the only report.
        with contextlib.suppress(RuntimeError):
            threading.Thread(target=self._run, name="headwater-audit", daemon=True).start()

    def start_in_child(self) -> None:
        """The verdicts hold here too, but what the parent drew is the parent's to report."""
        while self._audit.last_report() is not None:
            self._audit.take_reply(b"")
        self._calling, self._is_resting = threading.Lock(), True
        self.start()

    def source(self, descriptor: StreamDescriptor) -> Any:
        self._is_resting = False
        return super().source(descriptor)

    def checked_out(self, descriptor: StreamDescriptor) -> None:
        enquiry = self._audit.enquiry(descriptor.stream, descriptor.fingerprint)
        with contextlib.suppress(CallFailed, HeadwaterError):
            self._audit.take_verdicts(self._session.try_each_address(_CALL, enquiry, _CALL_SECONDS))

    def close(self, for_good: bool = False) -> None:
        deadline = time.monotonic() + _LAST_SECONDS
        self._has_ended |= for_good
        if self._calling.acquire(timeout=_CALL_SECONDS):
            try:
                self._is_resting = True
                while (left := deadline - time.monotonic()) > 0:
                    if not self._send(self._audit.last_report(), left):
                        break
                self._session.close()
            finally:
                self._calling.release()
        warn(self._audit.take_last_words())

    def _run(self) -> None:
        while True:
            time.sleep(self._audit.interval)
            with self._calling:
                if self._has_ended:
                    return
                report = self._audit.last_report if self._is_resting else self._audit.next_report
                if self._send(report(), _CALL_SECONDS):
                    self._is_resting = False

    def _send(self, report: bytes | None, timeout: float) -> bool:
        """Whether there was a report, and it was answered."""
        if report is None:
            return False
        try:
            self._audit.take_reply(self._session.try_each_address(_CALL, report, timeout))
            return True
        except CallFailed as failure:
            self._audit.take_failure(failure.code, failure.details)
        except HeadwaterError as error:  # Such as a token's file that cannot be read just now.
            self._audit.take_failure("UNAVAILABLE", str(error))
        return False


_drawers: dict[Options, AuditedDrawer] = {}


def audited_drawer(options: Options) -> AuditedDrawer:
    if options not in _drawers:
        made = AuditedDrawer(options)
        if _drawers.setdefault(options, made) is made:
            made.start()
    return _drawers[options]


def _close_all(for_good: bool) -> None:
    for drawer in list(_drawers.values()):
        drawer.close(for_good)


def _restart_all() -> None:
    for drawer in _drawers.values():
        drawer.start_in_child()


os.register_at_fork(after_in_child=_restart_all)
atexit.register(_close_all, True)
# The children of multiprocessing skip atexit. concurrent.futures relies on this hook too.
with contextlib.suppress(AttributeError, RuntimeError):
    threading._register_atexit(_close_all, False)  # type: ignore[attr-defined]
