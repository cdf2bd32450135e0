"""Draws whose variates have parameters or keys of their own, cut into calls of a good size."""

import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._assembly import Assembly, Result, layout_of
from ._columns import Table
from ._contract import parsed
from ._drawer import Drawer
from ._errors import InternalError, InvalidArgumentError, OutOfRangeError, each_warning_once
from ._keys import Keys
from ._records import Layout
from ._row_messages import draw_request, key_fields
from ._spec import name_of
from ._substream import Batch, Law, Substream

_SLAB_NUMBERS = 1 << 16  # Copied at a time in process, so that they stay in the cache.
_SHARED_NUMBERS = 1 << 20  # Or so many, to be worth starting threads for.
_CALL_BYTES = 15 << 16  # With the rest of a request, under the 1 MiB that nginx takes by default.
_CALL_ROWS = 1 << 18
_CALL_ADDRESSES = 1 << 17
_CALLS_AT_ONCE = 3
_SHORT_SECONDS = 0.05
# Laws other than these may need a table for each row.
_SLOW_CALL_NUMBERS = 1 << 12
_QUICK_LAWS = frozenset(
    {"uniform", "integers", "normal", "lognormal", "exponential", "weibull", "rayleigh", "pareto"}
    | {"laplace", "logistic", "gumbel", "cauchy", "triangular"}
    | {"bernoulli", "binomial", "poisson", "geometric", "multinomial", "gpd"}
)


def fetch_table(
    source: Substream,
    law: Law,
    table: Table,
    position: int,
    first_variate: int = 0,
    out: NDArray[Any] | None = None,
    *,
    scalar: bool = False,
) -> Batch:
    """As `Substream.fetch`. `scalar` promises that a variate is one number."""
    count, drawer = table.count, source.connection.drawer
    if count == 0:
        layout = layout_of_table(source, law, table)
        return Batch(np.empty((0, *layout.shape), layout.dtype), layout, position)
    source.check_room(position)
    if drawer:
        return _in_process(drawer, source, law, table, position, first_variate, out)
    return _served(source, law, table, position, first_variate, out, scalar)


def _layout_if_room(source: Substream, law: Law, table: Table, position: int, skip: int) -> Layout:
    """For a draw that is to be split, since a refusal would count only the variates of one call."""
    layout = layout_of_table(source, law, table)
    left = (source.end - position) // layout.positions_per_variate - skip
    if not table.keys and 0 <= left < table.count:
        raise OutOfRangeError(
            f"count: must be from 0 to {left} here, since the substream ends after {source.end} "
            f"positions; got {table.count}"
        )
    return layout


def _in_process(
    drawer: Drawer,
    source: Substream,
    law: Law,
    table: Table,
    position: int,
    first_variate: int,
    out: NDArray[Any] | None,
) -> Batch:
    stream, number, threads, count = source.descriptor, source.number, source.threads, table.count
    slab = _SLAB_NUMBERS if threads == 1 else _SHARED_NUMBERS
    most = count if table.is_plain else max(slab // (table.width or 1), 1)
    step = _safe_step(law, table, most)
    if step >= count:
        rows = table.rows(0, count)
        return drawer.fetch(stream, number, law, count, position, first_variate, out, rows, threads)
    layout = _layout_if_room(source, law, table, position, first_variate)
    if out is None:
        out = np.empty((count, *layout.shape), layout.dtype)
    start, layouts = 0, set()
    with each_warning_once():
        while start < count:
            part, skip = out[start : start + step], 0 if table.keys else first_variate + start
            rows, began = table.rows(start, start + len(part)), time.monotonic()
            batch = drawer.fetch(
                stream, number, law, len(part), position, skip, part, rows, threads
            )
            layouts.add(batch.layout)
            if len(layouts) > 1:  # Each slab is checked only against its own first row.
                raise InvalidArgumentError(
                    f"each: a column may not change a variate's cost (index {start})"
                )
            start += step
            if time.monotonic() - began < _SHORT_SECONDS:
                step = min(4 * step, most, max(slab, _CALL_ROWS))
    return batch._replace(values=out)


def layout_of_table(source: Substream, law: Law, table: Table) -> Layout:
    rows, connection = table.rows(0, 0), source.connection
    if drawer := connection.drawer:
        return drawer.fetch(source.descriptor, source.number, law, 0, 0, 0, None, rows).layout
    request = draw_request(source.request(law, 0), rows)

    def probe() -> Layout:
        (reply,) = connection.session.replies("StreamService/Draw", lambda: request)
        return layout_of(parsed("StreamService/Draw", reply))

    return source.on_any_ledger(probe)


def addresses_of(source: Substream, keys: Keys) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    substreams, positions = np.empty(keys.count, np.uint64), np.empty(keys.count, np.uint64)
    connection, step = source.connection, min(_rows_in_a_call(keys.most_bytes()), _CALL_ADDRESSES)
    for start in range(0, keys.count or 1, step):
        stop = min(start + step, keys.count)
        key = keys.between(start, stop)
        if drawer := connection.drawer:
            found = drawer.addresses_of(source.descriptor, source.number, key, stop - start)
        else:
            fields = source.address() | {"key": list(map(key_fields, key))}
            ask = partial(connection.call, "StreamService/AddressOf", **fields)
            reply = source.on_any_ledger(ask)
            found = reply.substreams, reply.positions
            if {*map(len, found)} != {stop - start}:
                raise InternalError("the server's reply is not for the keys that were asked for")
        substreams[start:stop], positions[start:stop] = found
    return substreams.reshape(keys.shape), positions.reshape(keys.shape)


def _served(
    source: Substream,
    law: Law,
    table: Table,
    position: int,
    first_variate: int,
    out: NDArray[Any] | None,
    scalar: bool,
) -> Batch:
    name = "StreamService/Draw" if scalar or table.count == 1 else "StreamService/DrawStream"
    row_bytes = 8 * table.width + (table.keys.most_bytes() if table.keys else 0)
    step = _safe_step(law, table, _rows_in_a_call(row_bytes))
    if step < table.count and not table.keys:
        _layout_if_room(source, law, table, position, first_variate)
    result = Result(table.count, out, law.dtype)

    def fetch(start: int) -> None:
        stop, skip = min(start + step, table.count), 0 if table.keys else first_variate + start
        assembly = Assembly(result, start, stop, position, skip, table.variates_per_key)
        most, tried_at = step, -1

        def rest() -> bytes | None:
            nonlocal most, tried_at
            done = stop - assembly.missing
            if done == stop:
                return None
            if done == tried_at:  # The last attempt may have needed longer than its deadline.
                most = max(most // 4, min(most, 64))
            count, tried_at = min(assembly.missing, most), done
            fields = source.request(law, count) | assembly.start()
            return draw_request(fields, table.rows(done, done + count))

        def receive() -> None:
            while missing := assembly.missing:
                with closing(source.connection.session.replies(name, rest)) as replies:
                    for reply in replies:
                        assembly.add(reply)
                if assembly.missing == missing:
                    return  # `finish` reports it.

        source.on_any_ledger(receive)

    _overlapped(fetch, range(0, table.count, step))
    source.note_round_trip(table.count)
    return Batch(*result.finish())


def _safe_step(law: Law, table: Table, most: int) -> int:
    """A call must end well within its deadline, and in process before Ctrl-C is seen."""
    if most * table.width <= _SLOW_CALL_NUMBERS:
        return most
    is_quick = name_of(law.spec) in _QUICK_LAWS or "direct" in law.spec
    return most if is_quick else max(_SLOW_CALL_NUMBERS // table.width, 1)


def _rows_in_a_call(row_bytes: int) -> int:
    return min(max(_CALL_BYTES // (row_bytes or 1), 1), _CALL_ROWS)


def _overlapped(call: Callable[[int], None], starts: range) -> None:
    """The server computes one call while this process packs and unpacks others.

    Calls start in order and each runs to its end, so the error is that of the first bad row.
    """
    if len(starts) == 1:
        return call(starts[0])
    waiting = list(reversed(starts))
    errors: dict[int, Exception] = {}

    def work() -> None:
        with suppress(IndexError):
            while not errors:
                start = waiting.pop()
                try:
                    call(start)
                except Exception as error:
                    errors[start] = error

    helpers = []
    try:
        with suppress(RuntimeError):  # No more threads: this one does it all.
            for _ in starts[1:_CALLS_AT_ONCE]:
                helper = threading.Thread(target=work, daemon=True)
                helper.start()
                helpers.append(helper)
        work()
    finally:
        waiting.clear()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[min(errors)]
