"""Draws that belong to keys."""

from collections.abc import Hashable

from ._arrivals import Arrivals
from ._continuous_laws import ContinuousLaws
from ._errors import warn
from ._keys import Keys
from ._sampling import Sampling
from ._spec import name_of
from ._substream import Batch, Law, Shape, Substream
from ._vector_laws import VectorLaws

_MOST_REMEMBERED = 1 << 13
# The name of the law that was first drawn at a key of each recent draw.
_first_laws: dict[Hashable, str] = {}


class KeyedReader(ContinuousLaws, Sampling, VectorLaws, Arrivals):
    """A reader's draws, with one variate for each key. `Stream.at` makes one.

    A result's shape starts with the keys' shape, and further axes take each key's next variates.
    Each draw moves on within every key's slot of 2^20 positions. Draws about a whole collection,
    such as `shuffle`, need a single key.
    """

    def __init__(self, substream: Substream, keys: Keys, method: str | None) -> None:
        super().__init__(substream, 0, method)
        self._keys: Keys = keys

    @property
    def shape(self) -> Shape:
        """Of the keys."""
        return self._keys.shape

    @property
    def position(self) -> int:
        """How far into each key's slot the next variate starts."""
        return self._position

    def _move(self, law: Law, batch: Batch) -> None:
        if len(batch.values):
            self._warn_of_another_law(name_of(law.spec))
        super()._move(law, batch)

    def _warn_of_another_law(self, name: str) -> None:
        """Other parameters are another scenario, but another law is more likely a mistake."""
        if len(_first_laws) >= _MOST_REMEMBERED:
            _first_laws.clear()
        stream = self._substream.descriptor
        place = stream.fingerprint, stream.stream, self._substream.number, self._position
        for key in self._keys.ends():
            if (first := _first_laws.setdefault((place, key), name)) != name:
                cause = f"{stream.stream}: this {name} has the uniforms of an earlier {first}"
                remedy = "draw both from one at(...), or add a part to the key"
                warn([f"{cause} with the same keys; to make them independent, {remedy}"])
                return

    def __repr__(self) -> str:
        stream = self._substream.descriptor.stream
        return f"<headwater.KeyedReader {stream} substream={self.substream} shape={self.shape}>"
