"""A substream as a numpy.random.BitGenerator, for NumPy's samplers and the libraries on them."""

import functools
import sys
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, SupportsIndex

import numpy as np

from ._client import Client
from ._compiled import compiled
from ._connection import Connection
from ._errors import InvalidArgumentError, OutOfRangeError
from ._in_process import InProcessDrawer
from ._local import LocalConnection
from ._records import descriptor_of
from ._spawn import spawned
from ._stream import Stream
from ._substream import END, Law, Substream, bounded, whole

_NAME = "Headwater"
_NUMPY_ENGINES = {"pcg64": np.random.PCG64, "pcg64dxsm": np.random.PCG64DXSM}


def bit_generator(substream: Substream, position: int = 0) -> "BitGenerator":
    descriptor = substream.descriptor
    definition = descriptor.definition
    stream = Stream(_in_process(substream).connection, descriptor)
    if definition.like == "numpy" and definition.value and (substream.number, position) == (0, 0):
        key = () if descriptor.stream.endswith("/root") else (descriptor.index,)
        origin = Origin(int(definition.value), spawn_key=key)
        return BitGenerator(origin.at(stream, 0, 0, is_numpys=True))
    return BitGenerator(_origin(stream, substream.number, position))


def _in_process(substream: Substream) -> Substream:
    """Where a server would compute the values, it audits them."""
    if substream.connection.drawer:
        return substream
    route = substream.connection.route
    audited = Connection(replace(route, arguments={**route.arguments, "compute": "local"}))
    assert audited.drawer
    audited.drawer.checked_out(substream.descriptor)
    return replace(substream, connection=audited)


class Origin(np.random.SeedSequence):
    """Where a bit generator starts. Libraries spawn these, and give each to `type(parent)`."""

    stream: Stream
    substream: int
    position: int
    is_numpys: bool  # NumPy's own generator starts here from this sequence, and spawns alike.

    def at(self, stream: Stream, substream: int, position: int, is_numpys: bool) -> "Origin":
        self.stream, self.substream, self.position = stream, substream, position
        self.is_numpys = is_numpys
        return self

    def spawn(self, n_children: int) -> list[Any]:
        if whole("n_children", n_children) < 0:
            raise InvalidArgumentError(f"n_children: must be 0 or more; got {n_children}")
        descriptor, parent = self.stream.descriptor, (self.substream, self.position)
        children: list[Any] = super().spawn(n_children)
        if self.is_numpys:
            engine = descriptor.definition.engine
            return [child.at(_as_numpy(engine, child), 0, 0, True) for child in children]
        return [
            _origin(self.stream, *spawned(descriptor, parent, c.spawn_key[-1])) for c in children
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return load_origin, (self.state, self.stream, self.substream, self.position, self.is_numpys)


def load_origin(state: dict[str, Any], *place: Any) -> Origin:
    """Pickles name this function, so it keeps its name and module."""
    return Origin(**state).at(*place)


def _origin(stream: Stream, substream: int, position: int) -> Origin:
    entropy = (int(stream.fingerprint, 16) * END + substream) * END + position
    return Origin(entropy).at(stream, substream, position, is_numpys=False)


def _own_stream(**definition: Any) -> Stream:
    """Of a seed that no ledger knows."""
    client = Client(LocalConnection())
    client.create_seed("seed-sequence", **definition)
    return client.checkout("seed-sequence/0")


def _as_numpy(engine: str, sequence: np.random.SeedSequence) -> Stream:
    start = _NUMPY_ENGINES[engine](sequence).state["state"]
    state = (*divmod(start["state"], END), *divmod(start["inc"], END))
    return _own_stream(engine=engine, like="numpy", state=state)


class BitGenerator(np.random.BitGenerator):
    """The `uint64` words of a substream. `Stream.bit_generator` makes one.

    Like NumPy's own, it repeats its numbers if it is copied or inherited across fork. Given an
    ordinary seed or SeedSequence, it reads a default engine that is seeded from that.
    """

    def __init__(self, seed: Any = None) -> None:
        if not isinstance(seed, Origin):
            if not isinstance(seed, np.random.bit_generator.ISeedSequence):
                seed = np.random.SeedSequence(seed)
            value = int.from_bytes(seed.generate_state(8).astype("<u4").tobytes(), "little")
            seed = _origin(_own_stream(value=value), 0, 0)
        super().__init__(seed)
        self._origin: Origin = seed
        self._words = compiled().Words(self.capsule, _raised_later)
        self._move(seed.stream, seed.substream, seed.position)

    if sys.version_info >= (3, 12):  # Until then every call's return raises a late error.

        @functools.cached_property
        def lock(self) -> Any:
            """What NumPy holds while it draws."""
            own = super().lock
            return compiled().RaisingLock(own.acquire, own.release, lambda: None)

        def random_raw(self, size: Any = None, output: bool = True) -> Any:
            """As NumPy's, which would take the plain lock."""
            return super().random_raw(size, output)

    @property
    def state(self) -> Mapping[str, Any]:
        """The stream, the address of the next word, and the unused half of the last."""
        with self.lock:
            position, half = self._words.tell()
            address = {"substream": self._substream.number, "position": position}
            return {
                "bit_generator": _NAME,
                "state": {"stream": asdict(self._substream.descriptor), **address},
                "has_uint32": int(half is not None),
                "uinteger": half or 0,
            }

    @state.setter
    def state(self, state: Mapping[str, Any]) -> None:
        try:
            if state["bit_generator"] != _NAME:
                raise ValueError(f"it is of {state['bit_generator']}")
            descriptor = descriptor_of(state["state"]["stream"])
            address = state["state"]["substream"], state["state"]["position"]
            half = (
                bounded("uinteger", state["uinteger"], 2**32 - 1) if state["has_uint32"] else None
            )
        except (KeyError, TypeError, ValueError) as error:
            raise InvalidArgumentError(
                f"state: must be that of a {_NAME} bit generator; {error!r}"
            ) from None
        origin = self._origin
        is_own = descriptor.fingerprint == origin.stream.fingerprint
        self._move(
            origin.stream if is_own else Stream(LocalConnection(), descriptor), *address, half
        )

    @property
    def position(self) -> int:
        """Where the next word starts, whatever has been read ahead. Setting it drops a half."""
        position: int = self._words.tell()[0]
        return position

    @position.setter
    def position(self, position: SupportsIndex) -> None:
        with self.lock:
            self._words.seek(bounded("position", position, self._substream.end), None)

    def advance(self, delta: SupportsIndex) -> "BitGenerator":
        """Moves as if `delta` words had been drawn, or back, within the substream."""
        words = whole("delta", delta)
        with self.lock:
            position, cost = self.position, self._words.positions_per_word
            least, most = -(position // cost), (self._substream.end - position) // cost
            if not least <= words <= most:
                raise OutOfRangeError(f"delta: must be from {least} to {most} here; got {words}")
            self.position = position + words * cost
        return self

    def _move(self, stream: Stream, number: int, position: int, half: int | None = None) -> None:
        substream = _in_process(stream._substream(number))  # A pickle may have changed its mode.
        position = bounded("position", position, substream.end)
        drawer = substream.connection.drawer
        assert isinstance(drawer, InProcessDrawer)
        # A draw of the next word's positions raises and warns as any other would.
        consult = functools.partial(substream.fetch, Law("bits"))
        with self.lock:
            self._words.open(drawer.source(stream.descriptor), substream.number, consult)
            self._words.seek(position, half)
            self._substream = substream

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles name this class, so it keeps its name and module."""
        return BitGenerator, (self._origin,), self.state

    def __repr__(self) -> str:
        place = f"{self._substream.descriptor.stream} substream={self._substream.number}"
        return f"<headwater.BitGenerator {place} position={self.position}>"


def _raised_later(error: BaseException) -> type:
    """NumPy's callbacks cannot fail, so the thread is made to raise as it comes back to Python.
    The interpreter takes only a class for that: this one's instance is the error."""

    def deliver(*_: object) -> BaseException:
        compiled().Words.delivered()
        return error

    return type(type(error).__name__, (type(error),), {"__new__": deliver})
