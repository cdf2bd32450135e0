"""Positions that the server keeps."""

import uuid
from dataclasses import dataclass
from typing import Any, SupportsIndex

from numpy.typing import DTypeLike

from ._assembly import END, Assembly, Result, layout_of
from ._errors import warn
from ._marks import Mark
from ._substream import (
    Batch,
    Law,
    Size,
    Substream,
    bounded,
    count_of,
    fits_one_reply,
    shape_of,
)


@dataclass(frozen=True)
class CursorDraw:
    """Variates, and the position at which `Stream.draw` gives them again."""

    values: Any
    position: int


class Cursor:
    """A substream's position in the server's ledger. `Stream.cursor` makes one.

    Any number of processes may share it, and each range goes to one of them. Which one depends on
    their order of arrival. A move that is repeated with its `request_id` has its first result
    again and moves nothing; by default each call has a new ID.

    A move raises FailedPreconditionError if the cursor is held after a restore, or if the ledger
    lacks this client's last move of it. It may be tried again after an operator's release.
    """

    def __init__(self, substream: Substream) -> None:
        self._substream = substream
        self._brought: list[Mark] = []  # By a pickle, until the first move.

    @property
    def substream(self) -> int:
        return self._substream.number

    def tell(self) -> int:
        """Asks the server where the next draw starts."""
        source = self._substream
        cursor = source.connection.call(
            "StreamService/GetCursor", **source.address(), record_id=source.descriptor.record_id
        ).cursor
        if cursor.HasField("hold"):
            warn([f"{self!r} is held, and may be behind; see `headwater cursor holds`"])
        return END if cursor.exhausted else int(cursor.position)

    def draw(
        self,
        distribution: str,
        size: Size | None = None,
        *,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        request_id: str | None = None,
        threads: SupportsIndex = 1,
    ) -> CursorDraw:
        """The next variates, shaped as `Reader.draw` shapes them, and where they start."""
        source = self._substream.with_threads(threads)
        law, shape = Law.of(distribution, dtype, antithetic), shape_of(size)
        count = count_of(shape)
        draw = source.request(law, count)
        if count > 1 or source.connection.drawer:
            taken = self._move("DrawNext", request_id, draw=draw, reserve_only=True)
            small = fits_one_reply(layout_of(taken), count)
            batch = source.fetch(law, count, taken.position, small=small)
            return CursorDraw(batch.shaped(shape), taken.position)
        reply = self._move("DrawNext", request_id, draw=draw).SerializeToString()
        result = Result(count, None, law.dtype)
        Assembly(result, 0, count, None, 0).add(reply)
        batch = Batch(*result.finish())
        start = batch.next_position - count * batch.layout.positions_per_variate
        return CursorDraw(batch.shaped(shape), start)

    def advance(self, positions: SupportsIndex, *, request_id: str | None = None) -> range:
        """Moves forward and returns the positions passed over, which are the caller's to draw."""
        distance = bounded("positions", positions)
        address = self._substream.address()
        start = self._move("AdvanceCursor", request_id, **address, positions=distance).position
        return range(start, start + distance)

    def reset(self, position: SupportsIndex = 0, *, request_id: str | None = None) -> None:
        """Moves to a position, so that ranges may be given out again."""
        address = self._substream.address()
        self._move("ResetCursor", request_id, **address, position=bounded("position", position))

    def _marks(self) -> list[Mark]:
        """What this process has seen of the cursor, with what a pickle brought."""
        source = self._substream
        marks = source.connection.marks
        marks.keep(source.descriptor, source.number, self._brought)
        self._brought = []
        return marks.of(source.descriptor, source.number)

    def _move(self, name: str, request_id: str | None, **fields: Any) -> Any:
        source = self._substream
        fields["record_id"] = source.descriptor.record_id
        fields["request_id"] = uuid.uuid4().hex if request_id is None else request_id
        may_go_back = name == "ResetCursor" or request_id is not None

        def send(marks: list[dict[str, Any]]) -> Any:
            return source.connection.call(f"StreamService/{name}", **fields, marks=marks)

        marks, seen = source.connection.marks, self._marks()
        return marks.move(source.descriptor, source.number, seen, send, may_go_back)

    def __repr__(self) -> str:
        return f"<headwater.Cursor {self._substream.descriptor.stream} substream={self.substream}>"
