"""``encode``, ``decode`` and ``period``: argument checks in front of the algebra."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar, overload

from dunary._algebra import array_jump, jump, writers
from dunary._bits import buffers, integer_arrays, outputs, values
from dunary._bits.buffers import Buffer
from dunary._bits.checks import MAX_WIDTH, checked_ref, checked_width, integer
from dunary._bits.kinds import Int, Ints, Same
from dunary._bits.values import Array
from dunary._kernels import short
from dunary._kernels.public import public

if TYPE_CHECKING:
    from bitarray import bitarray

Out = TypeVar("Out")


@public
def period(width: Int, ref: Int = 0) -> int:
    """Return the number of members in each cycle of strings of ``width`` bits.

    It is the smallest power of two that is at least ``width``, except that it doubles when
    ``ref`` is 0 and ``width`` is itself a power of two above 1.

    >>> period(12), period(16), period(16, ref=1)
    (16, 32, 16)
    """
    width = checked_width(width)
    return jump.period(width, checked_ref(ref, width))


def _jumped(x: Any, steps: Any, direction: int, ref: Any, width: Any, axis: Any, out: Any) -> Any:
    """Encode (direction 1) or decode (-1) any kind of value."""
    if type(steps) is int and axis is None:
        # These cost less to encode than to check in full, so valid ones go straight there.
        kind = type(x)
        if kind is int:
            has_plain_settings = type(width) is type(ref) is int and out is None
            if has_plain_settings and 0 <= ref < width <= MAX_WIDTH and not x >> width:
                return jump.jump_integer(x, width, direction * steps, ref)
        elif (kind is bytes or kind is bytearray) and x and width is None:
            size = len(x)
            write = writers.jump_writer(8 * size, direction * steps, checked_ref(ref, 8 * size))
            if out is None:
                return buffers.new_bytes(size, lambda view: write(view, memoryview(x)))
            if type(out) is bytearray and len(out) == size:  # these never partly overlap
                write(memoryview(out), memoryview(x))
                return out
    if axis is not None or values.is_array(x) or integer_arrays.is_many(steps):
        return array_jump.jumped(x, steps, direction, ref, width, axis, out)
    steps = direction * integer(steps, "steps")
    if out is None and values.is_integer(x):
        x, width = values.read_integer(x, width)
        return jump.jump_integer(x, width, steps, checked_ref(ref, width))
    bits = values.read(x, width)
    write = writers.jump_writer(bits.width, steps, checked_ref(ref, bits.width))
    return outputs.map_single(bits, write, out)


# fmt: off
@overload
def encode(x: Array, steps: Int | Ints = 1, *, ref: Int = 0, width: Int | None = None, axis: Int | None = None, out: None = None) -> Array: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def encode(x: Int, steps: Ints, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Array: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def encode(x: Same, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Same: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def encode(x: Buffer, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> bytes: ...  # noqa: E501
@overload
def encode(x: Int, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> int: ...  # noqa: E501
@overload
def encode(x: Buffer | bitarray | Array, steps: Int | Ints = 1, *, ref: Int = 0, width: Int | None = None, axis: Int | None = None, out: Out) -> Out: ...  # noqa: E501
# fmt: on
@public
def encode(
    x: Any, steps: Any = 1, *, ref: Any = 0, width: Any = None, axis: Any = None, out: Any = None
) -> Any:
    """Return ``x`` encoded ``steps`` times, at a cost that does not grow with ``steps``.

    One step rewrites the runs of ``x`` as unary codes whose terminus is bit ``ref``: 0 is the
    rightmost bit and -1 the leftmost. Negative steps decode. The result is the same kind of
    value as ``x``; if ``out`` is given, which may be ``x``, it is written there.

    >>> encode("0000", 2)
    '1100'
    >>> encode(2014, 10**100 + 1, width=16)
    31694
    >>> encode(b"Hello").hex()
    'ec57da5a58'

    Each element of an array is a string, and ``steps`` may be an array that broadcasts against
    it. With ``axis``, each line of elements along it is one string. Bools are bits.

    >>> import numpy as np
    >>> encode(np.uint8(0), [1, 2, 3], width=4).tolist()
    [7, 12, 5]
    >>> encode(np.array([[0, 0, 0, 0], [0, 1, 1, 1]]), width=1, axis=-1).tolist()
    [[0, 1, 1, 1], [1, 1, 0, 0]]
    """
    if out is None and axis is None:
        result = short.jump(x, width, ref, steps)
        if result is not None:
            return result
    return _jumped(x, steps, 1, ref, width, axis, out)


# fmt: off
@overload
def decode(x: Array, steps: Int | Ints = 1, *, ref: Int = 0, width: Int | None = None, axis: Int | None = None, out: None = None) -> Array: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def decode(x: Int, steps: Ints, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Array: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def decode(x: Same, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Same: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def decode(x: Buffer, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> bytes: ...  # noqa: E501
@overload
def decode(x: Int, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> int: ...  # noqa: E501
@overload
def decode(x: Buffer | bitarray | Array, steps: Int | Ints = 1, *, ref: Int = 0, width: Int | None = None, axis: Int | None = None, out: Out) -> Out: ...  # noqa: E501
# fmt: on
@public
def decode(
    x: Any, steps: Any = 1, *, ref: Any = 0, width: Any = None, axis: Any = None, out: Any = None
) -> Any:
    """Undo ``encode`` with the same arguments.

    >>> decode(bytes.fromhex("ec57da5a58"))
    b'Hello'
    """
    if out is None and axis is None and type(steps) is int:
        result = short.jump(x, width, ref, -steps)
        if result is not None:
            return result
    return _jumped(x, steps, -1, ref, width, axis, out)
