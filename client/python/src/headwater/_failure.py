"""What the end of a failed call means. The C++ client's failure.cc has the same rules."""

import enum
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from google.protobuf.message import DecodeError

from ._contract import message_class


class Remedy(enum.Enum):
    """The first three have their numbers in the contract's RetryAdvice."""

    NONE = 1
    LATER = 2
    ELSEWHERE = 3
    FEW_TRIES = -1  # gRPC has the same codes for a cut connection as for a lasting fault.


_REMEDIES = {
    **dict.fromkeys(("UNAVAILABLE", "DEADLINE_EXCEEDED", "CANCELLED", "ABORTED"), Remedy.LATER),
    **dict.fromkeys(("UNKNOWN", "INTERNAL"), Remedy.FEW_TRIES),
}


@dataclass(eq=False)
class CallFailed(Exception):
    code: str
    details: str
    remedy: Remedy
    reason: str = ""
    # Otherwise it may come from the network or a proxy, and the connection is not to be trusted.
    from_server: bool = False
    timed_out_in_proxy: bool = False  # A proxy reached a server, and then tired of waiting for it.
    pings_refused: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        return CallFailed, (self.code, self.details, self.remedy), vars(self)


def read_failure(code: str, details: str, trailer: bytes) -> CallFailed:
    """`trailer` is the call's grpc-status-details-bin."""
    detail = _detail_in(trailer)
    if detail is None:
        return _without_detail(code, details)
    remedy = Remedy(detail.retry) if 1 <= detail.retry <= 3 else _REMEDIES.get(code, Remedy.NONE)
    known = detail.DESCRIPTOR.fields_by_name["reason"].enum_type.values_by_number
    reason = known[detail.reason].name if detail.reason and detail.reason in known else ""
    reason = reason.removeprefix("ERROR_REASON_").lower()
    return CallFailed(code, details, remedy, reason, from_server=True)


def _detail_in(trailer: bytes) -> Any:
    with suppress(DecodeError):
        for packed in message_class("ErrorStatus").FromString(trailer).details:
            if packed.type_url.endswith("/headwater.v1.ErrorDetail"):
                return message_class("ErrorDetail").FromString(packed.value)
    return None


def _without_detail(code: str, words: str) -> CallFailed:
    """The only place that reads a message's words, for what no code tells apart."""
    http = words.partition("http2 header with status: ")[2][:3]
    if http == "413":
        problem = "too large for a proxy on the way to the server (HTTP 413)"
        advice = "in nginx, set client_max_body_size to 0"
        return CallFailed("INVALID_ARGUMENT", f"request: {problem}; {advice}", Remedy.NONE)
    if http in ("502", "503"):
        problem = f"a proxy on the way reaches no server (HTTP {http})"
        return CallFailed("UNAVAILABLE", problem, Remedy.LATER)
    if http == "504":
        problem = "a proxy on the way tired of waiting for the server (HTTP 504)"
        problem += "; in nginx, see grpc_read_timeout"
        return CallFailed("UNAVAILABLE", problem, Remedy.LATER, timed_out_in_proxy=True)
    if "RST_STREAM with error code 0" in words:  # It can hide a 413 while a request is being sent.
        words += "; if nginx is on the way, see its client_max_body_size"
    if "Too many pings" in words or "too_many_pings" in words:
        return CallFailed(code, words, Remedy.LATER, pings_refused=True)
    # The first release says so when it is busy, and not when its ledger is full.
    if code == "RESOURCE_EXHAUSTED" and words.lower().startswith("server"):
        return CallFailed(code, words, Remedy.LATER, from_server=True)
    remedy = _REMEDIES.get(code, Remedy.NONE)
    reason = "unknown_field" if words.endswith("is newer than this server") else ""
    return CallFailed(code, words, remedy, reason, from_server=remedy is Remedy.NONE)
