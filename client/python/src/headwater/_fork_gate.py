"""Makes a fork wait for the calls in flight, where gRPC's own fork handler needs that.

Unless GRPC_ENABLE_FORK_SUPPORT turns it off, that handler runs in the child, and can hang or abort
if another thread was in a call.
"""

import os
import threading
from contextlib import AbstractContextManager, nullcontext

_LONGEST_WAIT = 30  # Longer than a call's deadline, by default.


class _ForkGate:
    def __init__(self) -> None:
        self._reset()
        os.register_at_fork(
            before=self._before, after_in_parent=self._after, after_in_child=self._reset
        )

    def __enter__(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._forks == 0)
            self._calls += 1

    def __exit__(self, *exception: object) -> None:
        with self._changed:
            self._calls -= 1
            self._changed.notify_all()

    def _before(self) -> None:
        with self._changed:
            self._forks += 1
            self._changed.wait_for(lambda: self._calls == 0, _LONGEST_WAIT)

    def _after(self) -> None:
        with self._changed:
            self._forks -= 1
            self._changed.notify_all()

    def _reset(self) -> None:
        self._changed = threading.Condition()
        self._calls = self._forks = 0


_is_needed = os.environ.get("GRPC_ENABLE_FORK_SUPPORT", "").lower() not in ("0", "false")
between_forks: AbstractContextManager[None] = (
    _ForkGate() if _is_needed and hasattr(os, "register_at_fork") else nullcontext()
)
