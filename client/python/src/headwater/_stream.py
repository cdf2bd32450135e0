"""A checked-out stream."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, SupportsIndex

from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._columns import Table, varying_of
from ._connection import Connection
from ._cursor import Cursor
from ._dask import lazy_array
from ._errors import warn
from ._keyed_reader import KeyedReader
from ._keys import Key, Keys
from ._reader import Reader, make_reader
from ._records import Layout, StreamDescriptor, StreamHealth, record
from ._substream import Law, Size, Substream, bounded, count_of, shape_of
from ._tabled import addresses_of, fetch_table

if TYPE_CHECKING:
    import dask.array

    from ._bit_generator import BitGenerator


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

    def reader(
        self,
        substream: SupportsIndex,
        position: SupportsIndex = 0,
        *,
        method: str | None = None,
        threads: SupportsIndex = 1,
    ) -> Reader:
        """Reads a substream in order, with the methods of NumPy's Generator.

        `method="direct"` becomes the default of the methods that take it, such as `gamma`.
        `threads` is as in `draw`, for all of the reader's draws.
        """
        return make_reader(self._substream(substream).with_threads(threads), position, method)

    def at(
        self,
        *key: Key,
        substream: SupportsIndex,
        method: str | None = None,
        threads: SupportsIndex = 1,
    ) -> KeyedReader:
        """Draws that belong to keys, such as `at(agent_ids, day, substream=replication)`.

        A key has one to four parts, each an integer, a string or an array of them. Equal keys
        give equal values, whatever else is in the call and in whatever order. `method` and
        `threads` are as in `reader`.
        """
        return KeyedReader(self._substream(substream).with_threads(threads), Keys(key), method)

    def address_of(self, *key: Key, substream: SupportsIndex) -> tuple[Any, Any]:
        """The substream and position at which an ordinary draw has a key's values.

        They are two integers, or for arrays of keys two uint64 arrays.
        """
        substreams, positions = addresses_of(self._substream(substream), Keys(key))
        return (substreams, positions) if substreams.ndim else (int(substreams), int(positions))

    def bit_generator(self, substream: SupportsIndex) -> "BitGenerator":
        """The substream for numpy.random.Generator, and so for SciPy, pandas and Numba.

        It is always computed in this process, and needs the compiled part.
        """
        from ._bit_generator import bit_generator

        return bit_generator(self._substream(substream))

    def claim(self, worker: str) -> int:
        """A substream that no other key has claimed. The same key always gets the same one."""
        nowhere = self._substream(0).address() | {"positions": 0}
        self._connection.marks.check_addresses(
            self._descriptor,
            lambda marks: self._connection.call(
                "StreamService/AdvanceCursor", **nowhere, marks=marks
            ),
        )
        claim = self._connection.call(
            "StreamService/Claim", stream=self.name, fingerprint=self.fingerprint, worker=worker
        ).claim
        self._connection.marks.note_claim(self._descriptor, worker, claim.substream)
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
        size: Size | None = None,
        *,
        substream: SupportsIndex,
        position: SupportsIndex = 0,
        first_variate: SupportsIndex = 0,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        each: Mapping[str, ArrayLike] | None = None,
        threads: SupportsIndex = 1,
    ) -> NDArray[Any]:
        """The variates that start `first_variate` variates after a position. Nothing moves.

        The result's shape is `size` followed by the shape of one variate. `each` is as in
        `Reader.draw`. `threads` is the most that may make a large draw in this process. No value
        depends on it, and a served draw has no use for it.
        """
        source, shape = self._substream(substream).with_threads(threads), shape_of(size)
        law = Law.of(distribution, dtype, antithetic)
        start = bounded("position", position, source.end), bounded("first_variate", first_variate)
        if varying := varying_of(distribution, each):
            table = Table(varying, shape)
            batch, shape = fetch_table(source, law, table, *start), table.shape
        else:
            batch = source.fetch(law, count_of(shape), *start)
        values: NDArray[Any] = batch.shaped(shape or ())
        return values

    def dask_array(
        self,
        distribution: str,
        size: Size | None = None,
        *,
        substream: SupportsIndex,
        position: SupportsIndex = 0,
        chunks: Any = "auto",
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        each: Mapping[str, Any] | None = None,
    ) -> "dask.array.Array":
        """What `draw` would return, as a lazy array. No value depends on `chunks`.

        The arrays in `each` may be lazy too.
        """
        source = self._substream(substream)
        law = Law.of(distribution, dtype, antithetic)
        start = bounded("position", position, source.end)
        return lazy_array(source, law, shape_of(size), chunks, start, {} if each is None else each)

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
