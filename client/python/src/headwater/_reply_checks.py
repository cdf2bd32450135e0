"""A reply must answer its request: a wrong one would give numbers that look right."""

from collections.abc import Mapping
from typing import Any

from ._errors import InternalError

END = 1 << 64  # The position after the last of a full substream.


def check_reply(name: str, request: Mapping[str, Any], reply: Any) -> None:
    """For the unary calls whose replies decide which values a caller goes on to draw."""
    if not _answers(name.removeprefix("StreamService/"), request, reply):
        raise InternalError("the server's reply is not for what was asked")


def _answers(call: str, request: Mapping[str, Any], reply: Any) -> bool:
    if call == "Checkout":
        stream = reply.stream
        expected = request["stream"], request.get("fingerprint") or stream.fingerprint
        return bool(stream.fingerprint) and (stream.stream, stream.fingerprint) == expected
    if call == "Claim":
        return (reply.claim.stream, reply.claim.worker) == (request["stream"], request["worker"])
    if call == "AdvanceCursor":
        cursor, distance = reply.cursor, request["positions"]
        following = END if cursor.exhausted else cursor.position
        return (cursor.stream, cursor.substream) == (request["stream"], request["substream"]) and (
            not distance or following == reply.position + distance
        )
    if call == "DrawNext":
        count, following = request["draw"]["count"], END if reply.exhausted else reply.next_position
        return bool(reply.count == count) and (
            not count or following == reply.position + count * reply.positions_per_variate
        )
    return True
