"""A checked-out stream."""

from typing import TYPE_CHECKING, Any, SupportsIndex

from numpy.typing import DTypeLike, NDArray

from ._connection import Connection
from ._cursor import Cursor
from ._dask import lazy_array
from ._errors import warn
from ._reader import Reader
from ._records import Layout, StreamDescriptor, StreamHealth, record
from ._substream import Law, Size, Substream, bounded, count_of, shape_of

if TYPE_CHECKING:
    import dask.array


class Stream:
    """One source of randomness in a model. `Client.checkout` makes one.

    It has no position and pickles as an address, never with a token, so send it to tasks freely.
    Every method that gives numbers asks for a substream: tasks get the same numbers only by
    naming the same address.
    """

    def __init__(self, connection: Connection, descriptor: StreamDescriptor) -> None:
        self._connection = connection
        self._descriptor = descriptor

    @property
    def name(self) -> str:
        """As SEED_ID/NAME."""
        return self._descriptor.stream

    @property
    def fingerprint(self) -> str:
        """Sent with every call, so that a server with another definition refuses it."""
        return self._descriptor.fingerprint

    @property
    def descriptor(self) -> StreamDescriptor:
        return self._descriptor

    def reader(self, substream: SupportsIndex, position: SupportsIndex = 0) -> Reader:
        """Reads a substream in order, with the methods of NumPy's Generator."""
        source, drawer = self._substream(substream), self._connection.drawer
        start = bounded("position", position, source.end)
        return drawer.reader(source, start, None) if drawer else Reader(source, start)

    def claim(self, worker: str) -> int:
        """A substream that no other key has claimed. The same key always gets the same one."""
        claim = self._connection.call(
            "StreamService/Claim", stream=self.name, fingerprint=self.fingerprint, worker=worker
        ).claim
        if claim.displaced:
            taken = f"the substream of {worker} in {self.name} was taken"
            warn([f"{taken}; it has {claim.substream}, which only this ledger knows"])
        return int(claim.substream)

    def cursor(self, substream: SupportsIndex) -> Cursor:
        """The position that the server keeps for a substream."""
        return Cursor(self._substream(substream))

    def draw(
        self,
        distribution: str,
        size: Size,
        *,
        substream: SupportsIndex,
        position: SupportsIndex = 0,
        first_variate: SupportsIndex = 0,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
    ) -> NDArray[Any]:
        """The variates that start `first_variate` variates after a position. Nothing moves.

        The result's shape is `size` followed by the shape of one variate.
        """
        source, shape = self._substream(substream), shape_of(size) or ()
        values: NDArray[Any] = source.fetch(
            Law.of(distribution, dtype, antithetic),
            count_of(shape),
            bounded("position", position, source.end),
            bounded("first_variate", first_variate),
        ).shaped(shape)
        return values

    def dask_array(
        self,
        distribution: str,
        size: Size,
        *,
        substream: SupportsIndex,
        position: SupportsIndex = 0,
        chunks: Any = "auto",
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
    ) -> "dask.array.Array":
        """What `draw` would return, as a lazy array. No value depends on `chunks`."""
        source = self._substream(substream)
        law = Law.of(distribution, dtype, antithetic)
        start = bounded("position", position, source.end)
        return lazy_array(source, law, shape_of(size) or (), chunks, start)

    def layout(self, distribution: str, *, dtype: DTypeLike | None = None) -> Layout:
        """Checks a law, and tells the type, shape and cost of its variates on this stream."""
        return self._substream(0).layout(Law.of(distribution, dtype, False))

    def health(self) -> StreamHealth:
        """What the tests say of the stream, with the evidence."""
        reply = self._connection.call("MonitorService/GetHealth", stream=self.name)
        return record(StreamHealth, reply.health)

    def _substream(self, number: SupportsIndex) -> Substream:
        checked = bounded("substream", number, self._descriptor.capacity.last_substream)
        return Substream(self._connection, self._descriptor, checked)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Stream):
            return NotImplemented
        return (self.name, self.fingerprint) == (other.name, other.fingerprint)

    def __hash__(self) -> int:
        return hash((self.name, self.fingerprint))

    def __repr__(self) -> str:
        return f"<headwater.Stream {self.name} fingerprint={self.fingerprint}>"
