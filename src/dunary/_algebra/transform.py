"""``encode``, ``decode`` and ``period``: argument checks in front of the algebra."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar, overload

from dunary._algebra import jump, words, writers
from dunary._bits import arrays, outputs, values
from dunary._bits.buffers import Buffer
from dunary._bits.checks import MAX_WIDTH, checked_ref, checked_width, integer
from dunary._bits.kinds import Int, Same
from dunary._bits.values import Array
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


# fmt: off
@overload
def encode(x: Same, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Same: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def encode(x: Buffer, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> bytes: ...  # noqa: E501
@overload
def encode(x: Int, steps: Int = 1, *, ref: Int = 0, width: Int, out: None = None) -> int: ...
@overload
def encode(x: Buffer | bitarray | Array, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: Out) -> Out: ...  # noqa: E501
# fmt: on
@public
def encode(x: Any, steps: Any = 1, *, ref: Any = 0, width: Any = None, out: Any = None) -> Any:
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
    """
    # A word-sized integer costs less to encode than to check, so valid ones go straight there.
    if (
        type(x) is type(width) is type(steps) is type(ref) is int
        and out is None
        and 0 <= ref < width <= MAX_WIDTH
        and not x >> width
    ):
        return jump.jump_integer(x, width, steps, ref)
    steps = integer(steps, "steps")
    if width is None and outputs.are_plain(x, out):
        width = 8 * len(x)
        write = writers.jump_writer(width, steps, checked_ref(ref, width))
        write(memoryview(out), memoryview(x))
        return out
    if values.is_array(x):
        width = arrays.element_width(x, width)
        write = words.jump_writer(8 * x.itemsize, width, steps, checked_ref(ref, width))
        return arrays.map_words(x, write, out)
    if out is None and values.is_integer(x):
        x, width = values.read_integer(x, width)
        return jump.jump_integer(x, width, steps, checked_ref(ref, width))
    bits = values.read(x, width)
    write = writers.jump_writer(bits.width, steps, checked_ref(ref, bits.width))
    return outputs.map_single(bits, write, out)


# fmt: off
@overload
def decode(x: Same, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Same: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def decode(x: Buffer, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> bytes: ...  # noqa: E501
@overload
def decode(x: Int, steps: Int = 1, *, ref: Int = 0, width: Int, out: None = None) -> int: ...
@overload
def decode(x: Buffer | bitarray | Array, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: Out) -> Out: ...  # noqa: E501
# fmt: on
@public
def decode(x: Any, steps: Any = 1, *, ref: Any = 0, width: Any = None, out: Any = None) -> Any:
    """Undo ``encode`` with the same arguments.

    >>> decode(bytes.fromhex("ec57da5a58"))
    b'Hello'
    """
    return encode(x, -integer(steps, "steps"), ref=ref, width=width, out=out)
