"""Warns of long waits from a thread of its own, since gRPC blocks the one that waits."""

import abc
import os
import threading
import time
import warnings

from ._errors import HeadwaterWarning

LONG_WAIT = 5.0
_LOOK_EVERY = 0.5

_waits: set["Wait"] = set()
_watching = threading.Lock()  # Held for as long as the thread runs.


class Wait(abc.ABC):
    """It is watched inside its `with`."""

    since: float
    objection: Warning | None = None  # The warning, where a filter has made it an error.

    @abc.abstractmethod
    def take_warning(self) -> str:
        """What to say, or "" if it has been said."""

    def __enter__(self) -> None:
        _waits.add(self)
        if _watching.acquire(blocking=False):
            try:
                threading.Thread(target=_watch, name="headwater-waits", daemon=True).start()
            except RuntimeError:  # No more threads, or the interpreter is ending.
                _watching.release()

    def __exit__(self, *exception: object) -> None:
        _waits.discard(self)


def _watch() -> None:
    while True:
        time.sleep(_LOOK_EVERY)
        for wait in _waits.copy():
            if time.monotonic() - wait.since >= LONG_WAIT and (text := wait.take_warning()):
                try:
                    warnings.warn_explicit(text, HeadwaterWarning, "headwater", 0)
                except HeadwaterWarning as objection:
                    wait.objection = objection
        if not _waits:
            _watching.release()
            # One that began just now found the lock taken.
            if not _waits or not _watching.acquire(blocking=False):
                return


def _after_fork() -> None:
    global _watching
    _waits.clear()
    _watching = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
