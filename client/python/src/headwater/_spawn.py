"""Where the children of a reader or a bit generator start. Frozen, like any value.

Children take the upper half of the substreams, which is not for numbering, and the second quarter
of the positions: claims read from the first quarter, and keys from the upper half. The children of
one parent have consecutive substreams, so they cannot meet. Other relatives meet only if both
their substreams and their positions do.
"""

import hashlib

from ._errors import FailedPreconditionError, OutOfRangeError
from ._records import StreamDescriptor

_FEWEST_SUBSTREAMS = 1 << 20
_POSITIONS = 1 << 64


def spawned(descriptor: StreamDescriptor, parent: tuple[int, int], child: int) -> tuple[int, int]:
    """The substream and position of a numbered child of the parent at this substream and position.

    Each child has at least 2^61 positions before the keys' half begins.
    """
    capacity = descriptor.capacity
    substreams = capacity.last_substream + 1
    if substreams < _FEWEST_SUBSTREAMS or capacity.last_position + 1 < _POSITIONS:
        raise FailedPreconditionError(
            f"spawn: this seed of {descriptor.definition.engine} has too little room to keep "
            "children apart; give each task a numbered stream or substream"
        )
    half = substreams // 2
    if not 0 <= child < half:
        raise OutOfRangeError(f"n_children: one parent has at most {half} on this seed")
    digest = hashlib.sha256(f"headwater/spawn/{parent[0]}/{parent[1]}".encode()).digest()
    first, offset = (int.from_bytes(digest[at : at + 8], "little") for at in (0, 8))
    return substreams - half + (first + child) % half, _POSITIONS // 4 + offset // 8
