"""The part of a reader that draws at its position and moves on."""

import functools
import math
import numbers
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NoReturn, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._columns import Table, Varying, numbers_of, varying_of
from ._errors import FailedPreconditionError, InvalidArgumentError, SharedReaderError
from ._keys import Keys
from ._read_ahead import ReadAhead
from ._spec import spec
from ._substream import Batch, Law, Shape, Size, Substream, count_of, dtype_number, shape_of, shaped
from ._tabled import fetch_table, layout_of_table

# A Python number for a scalar law without `size`, and otherwise an array.
Drawn: TypeAlias = Any
Out: TypeAlias = NDArray[np.floating[Any]] | None

_ADVICE = (
    "would repeat its numbers. Send the Stream instead, and give each task a substream: "
    "stream.reader(task_number). To hand a reader over, use save() and Client.restore()"
)
_POINTS = (
    "stream: it gives quasi-random points, where this method's NumPy meaning needs independent "
    "numbers; use draw(spec, n), which returns n points"
)

_forks = 0  # Cheaper to compare at every draw than the process ID.


def _count_fork() -> None:
    global _forks
    _forks += 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_count_fork)


class SequentialReader:
    _keys: Keys | None = None
    _ahead: ReadAhead | None = None

    def __init__(self, substream: Substream, position: int, method: str | None = None) -> None:
        if method not in (None, "inversion", "direct"):
            raise InvalidArgumentError(f"method: must be inversion or direct; got {method!r:.40}")
        self._substream = substream
        self._position = position
        self._method = None if method == "inversion" else method
        self._lock: AbstractContextManager[Any] = threading.RLock()
        self._forks = _forks

    @property
    def substream(self) -> int:
        return self._substream.number

    @overload
    def draw(
        self,
        distribution: str,
        size: Size,
        *,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        out: NDArray[Any] | None = None,
        each: Mapping[str, ArrayLike] | None = None,
        threads: SupportsIndex | None = None,
    ) -> NDArray[Any]: ...

    @overload
    def draw(
        self,
        distribution: str,
        size: None = None,
        *,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        out: NDArray[Any] | None = None,
        each: Mapping[str, ArrayLike] | None = None,
        threads: SupportsIndex | None = None,
    ) -> Any: ...

    def draw(
        self,
        distribution: str,
        size: Size | None = None,
        *,
        dtype: DTypeLike | None = None,
        antithetic: bool = False,
        out: NDArray[Any] | None = None,
        each: Mapping[str, ArrayLike] | None = None,
        threads: SupportsIndex | None = None,
    ) -> Any:
        """The next variates of any law of the catalogue, such as "pert(low=1,mode=2,high=5)".

        The result's shape is `size` followed by the shape of one variate. `out`, a C-contiguous
        array, is filled in place and stands for both `size` and `dtype`. A draw that raises
        leaves the position as it was.

        `each` gives parameters an array each, such as {"mode": modes}. The arrays broadcast as in
        NumPy, and every variate is what a single draw with its parameters would be.

        `threads` stands in for the reader's own number during this draw.
        """
        law = Law.of(distribution, dtype, antithetic)
        varying = varying_of(distribution, each)
        if threads is None:
            return self._draw(law, size, out, varying)
        with self._own_lock():
            usual = self._substream
            try:
                self._substream = usual.with_threads(threads)
                return self._draw(law, size, out, varying)
            finally:
                self._substream = usual

    def _law(self, name: str, size: Size | None, /, **parameters: Any) -> Drawn:
        """A law of one number, whose parameters may be arrays."""
        try:
            law = _fixed_law(name, **parameters)
        except TypeError:  # Arrays cannot be hashed.
            law = None
        if law:
            return self._draw(law, size, scalar=True)
        law, each = law_and_columns(name, parameters)
        return self._draw(law, size, None, each, scalar=True)

    def _standard(self, text: str, size: Size | None, dtype: DTypeLike | None, out: Out) -> Drawn:
        return self._draw(Law(text, dtype_number(dtype)), size, out, scalar=True)

    def _draw(
        self,
        law: Law,
        size: Size | None,
        out: NDArray[Any] | None = None,
        each: Sequence[Varying] = (),
        *,
        scalar: bool = False,
    ) -> Any:
        """With `scalar`, the caller counts on one independent number for each variate."""
        with self._own_lock():
            if out is not None:
                return self._fill(law, shape_of(size), out, each, scalar)
            if self._ahead and not each:
                if size is None and (at_hand := self._ahead.take_scalar(law, self._position)):
                    value, self._position = at_hand
                    return value
                shape = shape_of(size)
                values, following = self._ahead.take(law, count_of(shape), self._position)
                if scalar:
                    refuse_points(values.shape[1:])
                self._position = following
                return shaped(values, shape)
            table = Table(each, shape_of(size), self._keys)
            batch = self._fetch(law, table, None, scalar)
            return batch.shaped(None if size is None and not table.shape else table.shape)

    def _fetch(self, law: Law, table: Table, out: NDArray[Any] | None, scalar: bool) -> Batch:
        source = self._substream
        if table.width or table.keys:
            try:
                batch = fetch_table(source, law, table, self._position, 0, out, scalar=scalar)
            except InvalidArgumentError as error:
                # Points make a reply larger than was allowed for.
                if scalar and str(error).startswith("count"):
                    refuse_points(source.layout(Law("uniform")).shape)
                raise
        else:
            batch = source.fetch(law, table.count, self._position, out=out)
        if scalar:
            refuse_points(batch.layout.shape)
        self._move(law, batch)
        return batch

    def _move(self, law: Law, batch: Batch) -> None:
        self._position = batch.next_position

    def _fill(
        self, law: Law, size: Shape | None, out: NDArray[Any], each: Sequence[Varying], scalar: bool
    ) -> NDArray[Any]:
        if not (isinstance(out, np.ndarray) and out.flags.c_contiguous and out.flags.writeable):
            raise InvalidArgumentError("out: must be a writable, C-contiguous array")
        if not law.dtype:
            law = Law.of(law.spec, out.dtype, law.antithetic)
        source = self._substream
        layout = layout_of_table(source, law, Table(each, None)) if each else source.layout(law)
        if scalar:
            refuse_points(layout.shape)
        if size is None:
            size = out.shape[: max(out.ndim - len(layout.shape), 0)]
        if out.shape != size + layout.shape or out.dtype != layout.dtype:
            raise InvalidArgumentError(
                f"out: must be {layout.dtype} of shape {size + layout.shape}; "
                f"got {out.dtype} of shape {out.shape}"
            )
        apart = [
            one._replace(values=one.values.copy()) if np.may_share_memory(one.values, out) else one
            for one in each
        ]
        rows = np.asarray(out).reshape(math.prod(size), *layout.shape)
        self._fetch(law, Table(apart, size, self._keys), rows, scalar)
        return out

    def _refuse_many_keys(self, method: str) -> None:
        """For a draw that is about a whole collection."""
        if self._keys and self._keys.shape:
            raise InvalidArgumentError(
                f"key: {method} takes one key, and these have the shape {self._keys.shape}. To "
                "order or choose agents by their keys, sort them by at(ids, ...).random()"
            )

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """Makes several draws one."""
        with self._own_lock():
            start = self._position
            try:
                yield
            except BaseException:
                self._position = start
                raise

    def _is_inherited(self) -> bool:
        return self._forks != _forks

    def _own_lock(self) -> AbstractContextManager[Any]:
        # Checked first, because a thread that is not in this process may hold the lock.
        if self._forks != _forks:
            raise SharedReaderError(f"a reader that is inherited across fork {_ADVICE}")
        return self._lock

    def __reduce_ex__(self, protocol: SupportsIndex) -> NoReturn:
        raise SharedReaderError(f"a reader that is copied or pickled {_ADVICE}")


def refuse_points(shape_of_a_variate: Shape) -> None:
    if shape_of_a_variate:
        raise FailedPreconditionError(_POINTS)


def law_and_columns(name: str, parameters: dict[str, Any]) -> tuple[Law, list[Varying]]:
    """Single numbers go into the spec, and arrays beside it."""
    fixed: dict[str, Any] = {}
    each = []
    for key, value in parameters.items():
        if key == "method":
            fixed[key] = method_word(value)
        elif type(value) is float or type(value) is int:
            fixed[key] = value
        elif (values := numbers_of(key, value)).ndim:
            each.append(Varying(key, values))
        else:
            fixed[key] = values.item()
    law = _fixed_law(name, **fixed)
    assert law
    return law, each


def method_word(method: Any) -> str | None:
    """None for the default, which a spec leaves out."""
    if method is not None and not (isinstance(method, str) and method.isidentifier()):
        raise InvalidArgumentError(f"method: must be a word such as direct; got {method!r:.40}")
    return None if method == "inversion" else method


@functools.lru_cache(maxsize=1024, typed=True)
def _fixed_law(name: str, /, method: Any = None, **parameters: Any) -> Law | None:
    if not all(isinstance(value, numbers.Real | np.bool_) for value in parameters.values()):
        return None
    word = method_word(method)
    return Law(spec(name, **parameters, **({"method": word} if word else {})))
