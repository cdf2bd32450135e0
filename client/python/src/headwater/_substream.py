"""Turns an address into an array. Readers, cursors and Dask arrays all draw through this."""

import math
import operator
import weakref
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._assembly import DTYPES, Assembly, Result, layout_of
from ._assembly import END as END
from ._connection import Connection, Fields
from ._errors import InvalidArgumentError, NotFoundError, OutOfRangeError, warn
from ._records import Layout, StreamDescriptor
from ._spec import spec

Size: TypeAlias = SupportsIndex | Sequence[SupportsIndex]
Shape: TypeAlias = tuple[int, ...]

_DTYPE_NUMBERS = {dtype: number for number, dtype in DTYPES.items()}
_MOST_CHECKOUTS = 3
_MOST_THREADS = 1024
_ONE_REPLY = 1 << 17
_FEW_NUMBERS = 64  # As text, these cost little, and their law is kept for the next draw.
_MOST_SERVED_NUMBERS = 450_000
_LONGEST_SERVED_SPEC = 12 << 20
# So many calls for fewer variates than this earn a warning.
_MANY_CALLS = _FEW_VARIATES = 1000
_small_calls: "weakref.WeakKeyDictionary[object, int]" = weakref.WeakKeyDictionary()

_Result = TypeVar("_Result")


class Law(NamedTuple):
    """All that decides values, apart from their address."""

    spec: str
    dtype: int = 0
    antithetic: bool = False
    lists: tuple[tuple[str, NDArray[np.float64]], ...] = ()  # Further parameters, in process only.

    @staticmethod
    def of(spec: str, dtype: DTypeLike | None, antithetic: bool) -> "Law":
        if not isinstance(spec, str):
            raise InvalidArgumentError(
                f"distribution: must be a spec such as 'normal(sd=2)'; got {type(spec).__name__}"
            )
        return Law(spec, dtype_number(dtype), bool(antithetic))


class Batch(NamedTuple):
    """Consecutive variates along the first axis."""

    values: NDArray[Any]
    layout: Layout
    next_position: int

    def shaped(self, size: Shape | None) -> Any:
        return shaped(self.values, size)


def shaped(values: NDArray[Any], size: Shape | None) -> Any:
    """As NumPy does it: without a size, a lone scalar is a Python number."""
    if size is None and values.ndim == 1:
        return values.item()
    return values.reshape((size or ()) + values.shape[1:])


def dtype_number(dtype: DTypeLike | None) -> int:
    try:
        return 0 if dtype is None else _DTYPE_NUMBERS[np.dtype(dtype)]
    except (KeyError, TypeError):
        raise InvalidArgumentError(
            f"dtype: must be float64, float32, int64 or uint64; got {dtype!r}"
        ) from None


def whole(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InvalidArgumentError(f"{name}: must be an integer; got {value!r}") from None


def bounded(name: str, value: SupportsIndex, last: int = END - 1) -> int:
    number = whole(name, value)
    if not 0 <= number <= last:
        raise OutOfRangeError(f"{name}: must be from 0 to {last}; got {number}")
    return number


def shape_of(size: Size | None) -> Shape | None:
    if size is None:
        return None
    if type(size) is int and 0 <= size < END:
        return (size,)
    extents: Any = size if np.iterable(size) else (size,)
    shape = tuple(whole("size", extent) for extent in extents)
    if min(shape, default=0) < 0 or math.prod(shape) >= END:
        raise InvalidArgumentError(f"size: must be from 0 to 2^64-1 variates; got {size!r}")
    return shape


def count_of(size: Shape | None) -> int:
    return math.prod(size or ())


def work_of(layout: Layout) -> int:
    """What one variate takes, in positions or in values, whichever is more."""
    return max(layout.positions_per_variate, math.prod(layout.shape))


def fits_one_reply(layout: Layout, count: int) -> bool:
    """In time as well as in size: only a stream of replies shows progress."""
    return count * work_of(layout) <= _ONE_REPLY


def _too_long_to_serve(got: str) -> InvalidArgumentError:
    return InvalidArgumentError(
        f"distribution: a server takes {_MOST_SERVED_NUMBERS} numbers at most, in "
        f"{_LONGEST_SERVED_SPEC >> 20} MiB of text; got {got}. With "
        'connect(compute="local"), choice and multivariate_normal take far longer arrays'
    )


@dataclass(frozen=True)
class Substream:
    connection: Connection
    descriptor: StreamDescriptor
    number: int
    threads: int = 1

    @property
    def end(self) -> int:
        return self.descriptor.capacity.last_position + 1

    def with_threads(self, threads: SupportsIndex) -> "Substream":
        if not 1 <= (count := whole("threads", threads)) <= _MOST_THREADS:
            raise InvalidArgumentError(f"threads: must be from 1 to {_MOST_THREADS}; got {count}")
        return self if count == self.threads else replace(self, threads=count)

    def address(self) -> Fields:
        stream = self.descriptor
        return {
            "stream": stream.stream,
            "fingerprint": stream.fingerprint,
            "substream": self.number,
        }

    def law_of_lists(self, name: str, lists: dict[str, NDArray[Any]], /, **others: int) -> Law:
        """A law whose lists of reals may be too long to write out."""
        numbers = sum(items.size for items in lists.values())
        if numbers > _FEW_NUMBERS and self.connection.drawer:
            held = (
                (key, np.require(items, np.float64, ["C", "A"])) for key, items in lists.items()
            )
            return Law(spec(name, **others), lists=tuple(held))
        if numbers > _MOST_SERVED_NUMBERS:
            raise _too_long_to_serve(f"{numbers} numbers")
        return Law(spec(name, **others, **lists))

    def request(self, law: Law, count: int) -> Fields:
        if len(law.spec) > _LONGEST_SERVED_SPEC:
            raise _too_long_to_serve(f"{len(law.spec)} bytes")
        return self.address() | {
            "count": count,
            "distribution": {"spec": law.spec},
            "dtype": law.dtype,
            "antithetic": law.antithetic,
        }

    def layout(self, law: Law) -> Layout:
        if self.connection.drawer:
            return self.fetch(law, 0, 0).layout
        probe = partial(self.connection.call, "StreamService/Draw", **self.request(law, 0))
        return layout_of(self.on_any_ledger(probe))

    def fetch(
        self,
        law: Law,
        count: int,
        position: int,
        first_variate: int = 0,
        out: NDArray[Any] | None = None,
        *,
        small: bool = False,
    ) -> Batch:
        """`small` promises that one reply holds it all. `out` has the layout's type and shape."""
        if count:
            self.check_room(position)
        drawer = self.connection.drawer
        if count == 0:
            if drawer:
                layout = drawer.fetch(self.descriptor, self.number, law, 0, 0, 0, None, None).layout
            else:
                layout = self.layout(law)
            return Batch(np.empty((0, *layout.shape), layout.dtype), layout, position)
        if drawer:
            return drawer.fetch(
                self.descriptor, self.number, law, count, position, first_variate, out, None,
                self.threads,
            )  # fmt: skip

        result = Result(count, out, law.dtype)
        assembly = Assembly(result, 0, count, position, first_variate)

        def rest() -> Fields | None:
            if assembly.missing == 0:
                return None
            return self.request(law, assembly.missing) | assembly.start()

        name = "StreamService/Draw" if small or count == 1 else "StreamService/DrawStream"

        def receive() -> None:
            with closing(self.connection.session.replies(name, rest)) as replies:
                for reply in replies:
                    assembly.add(reply)

        self.on_any_ledger(receive)
        self.note_round_trip(count)
        return Batch(*result.finish())

    def check_room(self, position: int) -> None:
        if position > self.descriptor.capacity.last_position:
            raise OutOfRangeError(f"position: all {self.end} of substream {self.number} are used")

    def note_round_trip(self, count: int) -> None:
        if count < _FEW_VARIATES:
            session = self.connection.session
            calls = _small_calls[session] = _small_calls.get(session, 0) + 1
            if calls == _MANY_CALLS:
                cause = f"{calls} small draws have each waited for the server"
                remedy = 'connect(compute="local") makes the same values in this process'
                warn([f"{cause}; {remedy}, and an array of parameters takes one call"])

    def on_any_ledger(self, draw: Callable[[], _Result]) -> _Result:
        """A server with a new ledger may serve the stream too, if it defines it the same way."""
        stream = self.descriptor
        for _ in range(_MOST_CHECKOUTS):
            try:
                return draw()
            except NotFoundError:
                self.connection.call(
                    "StreamService/Checkout", stream=stream.stream, fingerprint=stream.fingerprint
                )
        return draw()
