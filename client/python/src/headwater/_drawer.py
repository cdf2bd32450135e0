"""What the compiled part does for a connection that computes values in this process."""

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ._records import StreamDescriptor
from ._rows import KeyPart, Rows

if TYPE_CHECKING:
    from ._reader import Reader
    from ._substream import Batch, Law, Substream


class Drawer(Protocol):
    """It raises and warns as a server's replies would make the package do."""

    def fetch(
        self,
        descriptor: StreamDescriptor,
        substream: int,
        law: "Law",
        count: int,
        position: int,
        first_variate: int,
        out: NDArray[Any] | None,
        rows: Rows | None,
        threads: int = 1,
    ) -> "Batch":
        """As StreamService.Draw, of any size. `out` has the layout's type and `count` rows."""

    def addresses_of(
        self, descriptor: StreamDescriptor, substream: int, key: tuple[KeyPart, ...], count: int
    ) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
        """The substreams and the positions of `count` keys."""

    def reader(self, substream: "Substream", position: int, method: str | None) -> "Reader":
        """A reader, which may be of a faster kind."""

    def checked_out(self, descriptor: StreamDescriptor) -> None:
        """Learns what the server knows against a stream, before its first draw."""

    def close(self) -> None:
        """Tells the server what it has not yet been told."""
