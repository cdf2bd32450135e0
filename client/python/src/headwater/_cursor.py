"""Positions that the server keeps."""

import uuid
from dataclasses import dataclass
from typing import Any, SupportsIndex

from numpy.typing import DTypeLike

from ._assembly import END, Assembly, Result, layout_of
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
    """

    def __init__(self, substream: Substream) -> None:
        self._substream = substream

    @property
    def substream(self) -> int:
        return self._substream.number

    def tell(self) -> int:
        """Asks the server where the next draw starts."""
        cursor = self._call("GetCursor", **self._substream.address()).cursor
        return END if cursor.exhausted else int(cursor.position)

    def draw(
        self,
        distribution: str,
        size: Size | None = None,
        *,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        request_id: str | None = None,
    ) -> CursorDraw:
        """The next variates, shaped as `Reader.draw` shapes them, and where they start."""
        source = self._substream
        law, shape = Law.of(distribution, dtype, antithetic), shape_of(size)
        count = count_of(shape)
        next_draw = {"draw": source.request(law, count), "request_id": _or_new(request_id)}
        if count > 1 or source.connection.drawer:
            taken = self._call("DrawNext", **next_draw, reserve_only=True)
            small = fits_one_reply(layout_of(taken), count)
            batch = source.fetch(law, count, taken.position, small=small)
            return CursorDraw(batch.shaped(shape), taken.position)
        fields = next_draw | {"record_id": source.descriptor.record_id}
        (reply,) = source.connection.session.replies("StreamService/DrawNext", lambda: fields)
        result = Result(count, None)
        Assembly(result, 0, count, None, 0).add(reply)
        batch = Batch(*result.finish())
        start = batch.next_position - count * batch.layout.positions_per_variate
        return CursorDraw(batch.shaped(shape), start)

    def advance(self, positions: SupportsIndex, *, request_id: str | None = None) -> range:
        """Moves forward and returns the positions passed over, which are the caller's to draw."""
        distance = bounded("positions", positions)
        start = self._move("AdvanceCursor", request_id, positions=distance).position
        return range(start, start + distance)

    def reset(self, position: SupportsIndex = 0, *, request_id: str | None = None) -> None:
        """Moves to a position, so that ranges may be given out again."""
        self._move("ResetCursor", request_id, position=bounded("position", position))

    def _move(self, name: str, request_id: str | None, **fields: int) -> Any:
        address = self._substream.address()
        return self._call(name, **address, **fields, request_id=_or_new(request_id))

    def _call(self, name: str, **fields: Any) -> Any:
        source = self._substream
        record_id = source.descriptor.record_id
        return source.connection.call(f"StreamService/{name}", **fields, record_id=record_id)

    def __repr__(self) -> str:
        return f"<headwater.Cursor {self._substream.descriptor.stream} substream={self.substream}>"


def _or_new(request_id: str | None) -> str:
    return uuid.uuid4().hex if request_id is None else request_id
