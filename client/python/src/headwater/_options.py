"""How to reach a server: arguments first, then the environment, then the defaults."""

import os
import re
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._address import socket_path_of
from ._errors import InvalidArgumentError

_VARIABLES = {
    "server": "HEADWATER_SERVER",
    "compute": "HEADWATER_COMPUTE",
    "token_file": "HEADWATER_TOKEN_FILE",
    "tls": "HEADWATER_TLS",
    "tls_ca": "HEADWATER_TLS_CA",
    "tls_cert": "HEADWATER_TLS_CERT",
    "tls_key": "HEADWATER_TLS_KEY",
}
_FILES = ("token_file", "tls_ca", "tls_cert", "tls_key")
# As in gRPC, "dns://NAME_SERVER/" in front chooses who looks the host up.
_ADDRESS = re.compile(r"(?:dns://[^/\s]*/)?(?:[\w.-]+|\[[\w:.%]+\]):([0-9]{1,5})")
_LONGEST_SOCKET_PATH = 107
_LONGEST_TIMEOUT = 1e6  # gRPC takes some of them as 32-bit milliseconds.

# A token given as an argument is pickled as its key here, which only this process and its forks
# can turn back into the token.
_token_keys: dict[str, str] = {}


@dataclass(frozen=True)
class Options:
    """Every setting, with its final value."""

    server: str = "127.0.0.1:50051"
    compute: str = "server"
    token: str = field(default="", repr=False)
    token_file: str = ""
    tls: bool = False
    tls_ca: str = ""
    tls_cert: str = ""
    tls_key: str = ""
    connect_timeout: float = 3.0
    retry_timeout: float = 60.0
    reply_timeout: float = 20.0

    def __post_init__(self) -> None:
        for address in self.addresses:
            port = _ADDRESS.fullmatch(address)
            if not socket_path_of(address) and not (port and 0 < int(port[1]) < 65536):
                raise InvalidArgumentError(
                    "server: must be HOST:PORT, or unix:PATH, or several with commas between; "
                    f"got {address!r}"
                )
        if self.compute not in ("server", "local"):
            raise InvalidArgumentError(f"compute: must be server or local; got {self.compute!r}")
        if bool(self.tls_cert) != bool(self.tls_key):
            raise InvalidArgumentError("tls_cert and tls_key: give both or neither")
        for name in ("connect_timeout", "retry_timeout", "reply_timeout"):
            if not getattr(self, name) > 0:
                raise InvalidArgumentError(f"{name}: must be above 0 seconds")
            object.__setattr__(self, name, min(getattr(self, name), _LONGEST_TIMEOUT))

    @property
    def addresses(self) -> list[str]:
        return [address.strip() for address in self.server.split(",")]

    @property
    def uses_tls(self) -> bool:
        return bool(self.tls or self.tls_ca or self.tls_cert)

    def read(self, name: str) -> bytes | None:
        """The content of the file that an option names, if it names one."""
        return read_setting(name, getattr(self, name))

    def bearer_token(self) -> str:
        if not self.token and not self.token_file:
            return ""
        token = (self.token or (self.read("token_file") or b"").decode("latin-1")).strip()
        # gRPC would refuse other characters too, but it would print the token in its error.
        if not re.fullmatch(r"[!-~]+", token):
            name = "token" if self.token else "token_file"
            raise InvalidArgumentError(f"{name}: must be one word of printable ASCII")
        return token


@dataclass(frozen=True)
class Route:
    """Where the settings came from. It holds no secret, so it can travel to other processes.

    There, that process's environment comes between the arguments and the sender's environment.
    """

    arguments: Mapping[str, Any]
    environment: Mapping[str, Any]
    token_key: str

    @staticmethod
    def of(token: str | None, **arguments: Any) -> "Route":
        given = {name: value for name, value in arguments.items() if value not in (None, "")}
        key = _token_keys.setdefault(token, uuid.uuid4().hex) if token else ""
        return Route(_with_absolute_paths(given), _from_environment(), key)

    def options(self) -> Options:
        settings = {**self.environment, **_from_environment(), **self.arguments}
        token = next((t for t, key in _token_keys.copy().items() if key == self.token_key), "")
        if not token and "token_file" not in self.arguments:
            token = os.environ.get("HEADWATER_TOKEN", "")
        return Options(token=token, **settings)


def read_setting(name: str, path: str) -> bytes | None:
    try:
        return Path(path).read_bytes() if path else None
    except OSError as error:
        raise InvalidArgumentError(f"{name}: cannot read {path}: {error.strerror}") from None


def _from_environment() -> dict[str, Any]:
    found: dict[str, Any] = {
        name: value for name, variable in _VARIABLES.items() if (value := os.environ.get(variable))
    }
    if found.get("compute", "local") not in ("server", "local"):
        raise InvalidArgumentError(
            f"HEADWATER_COMPUTE: must be server or local; got {found['compute']!r}"
        )
    if "tls" in found:
        if found["tls"].lower() not in ("0", "1", "false", "true"):
            raise InvalidArgumentError(f"HEADWATER_TLS: must be 0 or 1; got {found['tls']!r}")
        found["tls"] = found["tls"].lower() in ("1", "true")
    return _with_absolute_paths(found)


def _with_absolute_paths(settings: dict[str, Any]) -> dict[str, Any]:
    """The files are read later, perhaps from another working directory."""
    paths = {name: os.path.abspath(settings[name]) for name in _FILES if name in settings}
    if "server" in settings:
        paths["server"] = ",".join(map(_with_absolute_socket, settings["server"].split(",")))
    return settings | paths


def _with_absolute_socket(address: str) -> str:
    path = socket_path_of(address.strip())
    if not path:
        return address
    path = str(Path(path).absolute())
    if len(os.fsencode(path)) > _LONGEST_SOCKET_PATH or "," in path:
        raise InvalidArgumentError(
            f"server: a socket's absolute path may have {_LONGEST_SOCKET_PATH} bytes at most, and "
            f"no comma; got {path!r}"
        )
    return f"unix:{path}"
