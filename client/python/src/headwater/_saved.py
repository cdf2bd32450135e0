"""A reader's state as one line of text."""

import re
from typing import NamedTuple

from ._errors import FailedPreconditionError, InvalidArgumentError

_NUMBER = "([0-9]{1,20})"
_PATTERN = re.compile(
    rf"headwater-reader/([12]) (\S+) {_NUMBER} {_NUMBER}"
    rf"(?: (inversion|direct) {_NUMBER} {_NUMBER})? ([0-9a-f]{{32}})"
)


class Saved(NamedTuple):
    stream: str
    fingerprint: str
    substream: int
    position: int
    method: str | None = None
    origin: int = 0  # The position at which the reader began.
    children: int = 0  # How many it has spawned.

    def text(self) -> str:
        """Format 1, which every client reads, unless that would lose something."""
        version, words = 1, f"{self.stream} {self.substream} {self.position}"
        if self.method or self.origin or self.children:
            version = 2
            words += f" {self.method or 'inversion'} {self.origin} {self.children}"
        return f"headwater-reader/{version} {words} {self.fingerprint}"


def parse_state(state: str) -> Saved:
    found = _PATTERN.fullmatch(state.strip()) if isinstance(state, str) else None
    if found and (found[1] == "2") == bool(found[5]):
        _, stream, substream, position, method, origin, children, fingerprint = found.groups("0")
        saved = Saved(stream, fingerprint, int(substream), int(position))
        if found[5]:
            return saved._replace(method=method, origin=int(origin), children=int(children))
        return saved
    if re.match(r"\s*headwater-reader/(?!1\s)[0-9]+\s", str(state)):
        raise FailedPreconditionError(
            "state: this reader was saved by a newer release, or its text is damaged; "
            "this release reads formats 1 and 2"
        )
    raise InvalidArgumentError(
        "state: must be 'headwater-reader/1 STREAM SUBSTREAM POSITION FINGERPRINT'; "
        f"got {state!r:.200}"
    )
