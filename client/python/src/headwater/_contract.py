"""The messages of headwater.v1, in a pool of their own so that a user's stubs cannot clash."""

import functools
import re
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError

from ._errors import InternalError, InvalidArgumentError

_DATA_TAG = 15 << 3 | 2  # DrawResponse.data, length-delimited.
# A run of integer fields with tags of one byte, as most of a reply's header is.
_INTEGERS = re.compile(rb"(?:[%b][\x80-\xff]{0,9}[\x00-\x7f])*" % bytes(range(8, 128, 8)))

_pool: Any = descriptor_pool.DescriptorPool()
_compiled = files("headwater").joinpath("contract.binpb").read_bytes()
_classes: list[Any] = []  # Early protobuf 4 runtimes crash unless every message's class is held.
for _file in descriptor_pb2.FileDescriptorSet.FromString(_compiled).file:
    _messages = _pool.AddSerializedFile(_file.SerializeToString()).message_types_by_name
    _classes.extend(map(message_factory.GetMessageClass, _messages.values()))


@dataclass(frozen=True)
class Method:
    path: str
    request: Any
    response: Any
    streams: bool

    def encode(self, fields: dict[str, Any]) -> bytes:
        try:
            encoded: bytes = self.request(**fields).SerializeToString()
        except (TypeError, ValueError) as error:
            wrong = (name for name, value in fields.items() if not self._takes(name, value))
            raise InvalidArgumentError(f"{next(wrong, 'request')}: {error}") from None
        return encoded

    def _takes(self, name: str, value: Any) -> bool:
        try:
            self.request(**{name: value})
        except (TypeError, ValueError):
            return False
        return True


@functools.cache
def method(name: str) -> Method:
    """Looks up a method such as "StreamService/Draw"."""
    service, _, call = name.partition("/")
    found = _pool.FindServiceByName(f"headwater.v1.{service}").methods_by_name[call]
    declared = descriptor_pb2.MethodDescriptorProto()
    found.CopyToProto(declared)
    return Method(
        f"/headwater.v1.{name}",
        message_factory.GetMessageClass(found.input_type),
        message_factory.GetMessageClass(found.output_type),
        declared.server_streaming,
    )


def parsed(name: str, encoded: bytes) -> Any:
    """A method's reply."""
    try:
        return method(name).response.FromString(encoded)
    except DecodeError:
        raise InternalError(f"the server's reply to {name} cannot be read") from None


def message_class(name: str) -> Any:
    """The class of a message such as "StreamDescriptor"."""
    return message_factory.GetMessageClass(_pool.FindMessageTypeByName(f"headwater.v1.{name}"))


def enum_word(message: Any, field: str) -> str:
    """An enum field as its last word: HEALTH_STATUS_HEALTHY is "healthy"."""
    values = message.DESCRIPTOR.fields_by_name[field].enum_type.values_by_number
    value = values.get(getattr(message, field))
    return str(value.name.rpartition("_")[2].lower()) if value else "unspecified"


def split_draw_reply(encoded: bytes) -> tuple[Any, memoryview]:
    """A DrawResponse and, apart from it, its data, which protobuf would copy twice."""
    parse = functools.partial(parsed, "StreamService/Draw")
    skipped = _INTEGERS.match(encoded)
    at = skipped.end() if skipped else 0
    while at < len(encoded):
        field_start = at
        tag, at = _varint(encoded, at)
        if tag & 7 not in (0, 2):
            break
        value, at = _varint(encoded, at)
        if tag == _DATA_TAG:
            rest = encoded[:field_start] + encoded[at + value :]
            return parse(rest), memoryview(encoded)[at : at + value]
        if tag & 7 == 2:
            at += value
    reply = parse(encoded)
    return reply, memoryview(reply.data)


def _varint(encoded: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    for byte in encoded[at : at + 10]:
        value |= (byte & 127) << shift
        shift += 7
        if byte < 128:
            break
    return value, at + shift // 7
