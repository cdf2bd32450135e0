"""Columns and keys as the contract's messages."""

import sys
from typing import Any

from numpy.typing import NDArray

from ._connection import Fields
from ._contract import method
from ._rows import KeyPart, Rows
from ._substream import dtype_number

# Field numbers: DrawRequest.columns and Column.data; DrawRequest.key and KeyPart's integers.
_COLUMNS, _DATA, _KEY, _INTEGERS = 12, 4, 13, {"i": 1, "u": 2}


def draw_request(fields: Fields, rows: Rows) -> bytes:
    """A DrawRequest. Its arrays are copied once, where protobuf would copy them three times."""
    draw = method("StreamService/Draw")
    fields |= {"variates_per_key": rows.variates_per_key if rows.key else 0}
    pieces: list[Any] = [draw.encode(fields | {"first_row": rows.first_row})]
    for parameter, values, width in rows.columns:
        head = {"parameter": parameter, "dtype": dtype_number(values.dtype), "width": width}
        pieces += _with_array(_COLUMNS, _content(draw.encode({"columns": [head]})), _DATA, values)
    for part in rows.key:
        if isinstance(part, list):
            pieces.append(draw.encode({"key": [key_fields(part)]}))
        else:
            pieces += _with_array(_KEY, b"", _INTEGERS[part.dtype.kind], part)
    return b"".join(pieces)


def _with_array(field: int, head: bytes, array_field: int, array: NDArray[Any]) -> list[Any]:
    head += _header(array_field, array.nbytes)
    return [_header(field, len(head) + array.nbytes), head, _little_endian(array)]


def _header(field: int, length: int) -> bytes:
    """Of a length-delimited field whose number is below 16."""
    header = bytearray([field << 3 | 2])
    while length > 127:
        header.append(length & 127 | 128)
        length >>= 7
    return bytes([*header, length])


def _content(field: bytes) -> bytes:
    """What follows such a header."""
    return field[next(at for at in range(1, len(field)) if field[at] < 128) + 1 :]


def key_fields(part: KeyPart) -> Fields:
    if isinstance(part, list):
        return {"texts": {"items": part}}
    return {"int64s" if part.dtype.kind == "i" else "uint64s": _little_endian(part).tobytes()}


def _little_endian(array: NDArray[Any]) -> NDArray[Any]:
    return array if sys.byteorder == "little" else array.byteswap()
