"""What the package raises and warns of."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class HeadwaterError(Exception):
    """The base of all of the package's errors."""

    reason: str = ""
    """Why a server refused, such as "ledger_full", where the error's class does not say enough."""


class InvalidArgumentError(HeadwaterError, ValueError):
    """A bad name, parameter or option. The message names the field and its range."""


class OutOfRangeError(HeadwaterError, ValueError):
    """An address beyond the stream's capacity."""


class NotFoundError(HeadwaterError, LookupError):
    """The server knows no such seed or stream."""


class AlreadyExistsError(HeadwaterError):
    """The seed's ID, the stream's index or the request's ID is in use for something else."""


class FailedPreconditionError(HeadwaterError):
    """The server defines the stream differently, has blocked it, or cannot do this with it."""


class UnauthenticatedError(HeadwaterError):
    """The token is missing or unknown."""


class PermissionDeniedError(HeadwaterError):
    """The token does not allow this."""


class ResourceExhaustedError(HeadwaterError):
    """The server is at one of its limits, and waiting did not or would not help."""


class UnavailableError(HeadwaterError, ConnectionError):
    """No server answered in time. The message names the addresses tried."""


class InternalError(HeadwaterError):
    """The server failed, or sent something other than what was asked for."""


class SharedReaderError(HeadwaterError, RuntimeError):
    """A reader was copied, pickled or used after a fork, which would repeat its numbers."""


class NotInstalledError(HeadwaterError, ImportError):
    """Drawing in process needs the compiled part. The message says how to install it."""


class HeadwaterWarning(UserWarning):
    """Something that the server wants the user to know, such as that an engine is weak."""


class HealthWarning(HeadwaterWarning):
    """Values came from a stream that has failed its statistical tests."""


ERRORS_BY_CODE: dict[str, type[HeadwaterError]] = {
    "INVALID_ARGUMENT": InvalidArgumentError,
    "OUT_OF_RANGE": OutOfRangeError,
    "NOT_FOUND": NotFoundError,
    "ALREADY_EXISTS": AlreadyExistsError,
    "FAILED_PRECONDITION": FailedPreconditionError,
    "UNAUTHENTICATED": UnauthenticatedError,
    "PERMISSION_DENIED": PermissionDeniedError,
    "RESOURCE_EXHAUSTED": ResourceExhaustedError,
}


def error_of(code: str, message: str, reason: str = "") -> HeadwaterError:
    """What a refusal by the compiled part raises."""
    if code == "UNIMPLEMENTED":  # It needs a server.
        return FailedPreconditionError(message)
    error = ERRORS_BY_CODE.get(code, InternalError)(message)
    error.reason = reason
    return error


_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """For a draw that is made in parts."""
    token = _said.set(set())
    try:
        yield
    finally:
        _said.reset(token)


def warn(messages: Iterable[str], category: type[HeadwaterWarning] = HeadwaterWarning) -> None:
    """Warns at the user's line, so that Python shows each message once for that line."""
    said = _said.get()
    for message in messages:
        if said is not None:
            if message in said:
                continue
            said.add(message)
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__package__") == __package__:
            frame = frame.f_back
            level += 1
        warnings.warn(message, category, stacklevel=level)
