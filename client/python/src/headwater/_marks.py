"""What a client has been given by its ledger, so that one that lacks it cannot give it again."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ._errors import FailedPreconditionError, HeadwaterError, InvalidArgumentError, NotFoundError
from ._records import StreamDescriptor

_MOST_KEYS = 65_536
_MOST_OF_A_KIND = 32  # A request may have 64: as many of the cursor's as of the addresses'.

_Key = tuple[str, str, int | str]
# Each address, with its reply to GetCursor or its error.
AskEach = Callable[[dict[str, Any]], Iterable[tuple[str, Any]]]

_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


class Mark(NamedTuple):
    """A LedgerMark. Of one run's marks, the later is the greater."""

    run: int
    commit: int
    exhausted: bool
    position: int
    move_micros: int

    @staticmethod
    def of(message: Any) -> "Mark":
        return Mark(*(getattr(message, name) for name in Mark._fields))


class Marks:
    """Threads may share it."""

    def __init__(self, ask_each: AskEach | None = None) -> None:
        self._ask_each = ask_each
        # Each cursor has the latest mark of each run that no later answer is known to include.
        self._cursors: OrderedDict[_Key, dict[int, Mark]] = OrderedDict()
        self._substream_of_worker: OrderedDict[_Key, int] = OrderedDict()
        self._worker_of_substream: OrderedDict[_Key, str] = OrderedDict()

    def move(
        self,
        stream: StreamDescriptor,
        substream: int,
        seen: list[Mark],
        send: Callable[[list[dict[str, Any]]], Any],
        may_go_back: bool,
    ) -> Any:
        """Makes a move through `send`, with the marks that it must carry, and returns the reply."""
        marks = self._of_addresses(stream, substream) + seen
        unchecked = False
        try:
            reply = send([mark._asdict() for mark in marks])
        except InvalidArgumentError as error:
            if not _knows_no_marks(error):
                raise
            unchecked = True
        if unchecked:
            reply = send([])
            if not may_go_back and any(m.exhausted or m.position > reply.position for m in seen):
                raise _behind(
                    f"marks: the cursor has gone back to {reply.position}, and the server is too "
                    "old to tell a reset from a restore; if it was reset, use a new client"
                )
        if reply.mark.move_micros:
            self.keep(stream, substream, [Mark.of(reply.mark)])
            if unchecked:  # A newer replica took the second try. It checks them next time.
                return reply
        with _lock:
            kept = self._cursors.get(_key(stream, substream), {})
            for mark in seen:
                if kept.get(mark.run) == mark:
                    del kept[mark.run]
        self._ask_each = None
        return reply

    def of(self, stream: StreamDescriptor, substream: int) -> list[Mark]:
        with _lock:
            return list(self._cursors.get(_key(stream, substream), {}).values())

    def keep(self, stream: StreamDescriptor, substream: int, marks: Iterable[Mark]) -> None:
        with _lock:
            kept = self._cursors.get(_key(stream, substream), {})
            for mark in marks:
                kept[mark.run] = max(kept.get(mark.run, mark), mark)
                if len(kept) > _MOST_OF_A_KIND:
                    del kept[next(iter(kept))]
            _put(self._cursors, _key(stream, substream), kept)

    def check_addresses(
        self, stream: StreamDescriptor, check: Callable[[list[dict[str, Any]]], object]
    ) -> None:
        """Before a claim where workers may collide: `check` shows the ledger their marks."""
        if stream.capacity.last_substream >= 2**48 - 1:
            return
        if marks := self._of_addresses(stream, 0):
            try:
                check([mark._asdict() for mark in marks])
            except InvalidArgumentError as error:
                if not _knows_no_marks(error):
                    raise
            self._ask_each = None

    def note_claim(self, stream: StreamDescriptor, worker: str, substream: int) -> None:
        """Refuses a claim that contradicts an earlier one."""
        with _lock:
            had = self._substream_of_worker.get(_key(stream, worker), substream)
            owner = self._worker_of_substream.get(_key(stream, substream), worker)
            if (had, owner) != (substream, worker):
                earlier = f"it {had}" if had != substream else f"that to '{owner}'"
                raise _behind(
                    f"worker: the ledger gives '{worker}' substream {substream}, but earlier gave "
                    f"{earlier}. It has lost claims or is another ledger; go back to the first, or "
                    "use another stream"
                )
            _put(self._substream_of_worker, _key(stream, worker), substream)
            _put(self._worker_of_substream, _key(stream, substream), worker)

    def _of_addresses(self, stream: StreamDescriptor, substream: int) -> list[Mark]:
        """A new client has seen nothing, so it would take a range from any ledger it came to."""
        if (ask_each := self._ask_each) is None:
            return []
        names = {"stream": stream.stream, "fingerprint": stream.fingerprint}
        marks, has_it, lacks_it = [], "", ""
        for address, reply in ask_each(
            names | {"substream": substream, "record_id": stream.record_id}
        ):
            if isinstance(reply, NotFoundError | FailedPreconditionError):
                lacks_it = address
            elif not isinstance(reply, HeadwaterError):
                has_it = address
                if reply.HasField("mark"):
                    marks.append(Mark.of(reply.mark))
        if has_it and lacks_it:
            raise _behind(
                f"server: {lacks_it} has another ledger than {has_it}, so each could give out the "
                "same ranges; name only servers that share one"
            )
        return marks[:_MOST_OF_A_KIND]


def _knows_no_marks(error: InvalidArgumentError) -> bool:
    return any(f"{call}Request is newer" in str(error) for call in ("DrawNext", "Cursor"))


def _key(stream: StreamDescriptor, within: int | str) -> _Key:
    return stream.stream, stream.fingerprint, within


def _put(recent: OrderedDict[_Key, Any], key: _Key, value: Any) -> None:
    recent[key] = value
    recent.move_to_end(key)
    if len(recent) > _MOST_KEYS:
        recent.popitem(last=False)


def _behind(message: str) -> FailedPreconditionError:
    error = FailedPreconditionError(message)
    error.reason = "ledger_behind"
    return error
