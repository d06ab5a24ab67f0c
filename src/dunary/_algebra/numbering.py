"""Where a string is in its cycle, and which cycle that is. docs/mathematics.md has the proofs.

Offsets count from the left. A cycle's anchor is the member whose bits at offsets 1, 2, 4, ...
equal its top bit, which is 0 if the period is doubled. Its other bits spell the cycle's number.
Users store these numbers, so the definition cannot change.
"""

from typing import TypeVar

from dunary._algebra.jump import Coefficient, Source, complements, period
from dunary._bits.values import Array

Numbers = TypeVar("Numbers", int, Array)


def _strides(width: int) -> list[int]:
    return [1 << j for j in range((width - 1).bit_length())]


def is_doubled(width: int, ref: int) -> bool:
    return period(width, ref) >= 2 * width


def number_bits(width: int, ref: int) -> int:
    """Return the base-2 logarithm of the number of cycles."""
    return width + 1 - period(width, ref).bit_length()


def free_bits(width: int, ref: int) -> int:
    """Return the mask of the bits of an anchor that spell its number."""
    offsets = [0] * is_doubled(width, ref) + _strides(width)
    return (1 << width) - 1 - sum(1 << width - 1 - offset for offset in offsets)


def position(bit: Coefficient[Source], x: Source, width: int, ref: int) -> int:
    """Return the steps from the anchor to ``x``. It reads ``x`` about twice and writes nothing."""
    steps, complemented = 0, not bit(x, 0, 0)
    for stride in _strides(width):
        back = -steps % (2 * stride)
        ones = bool((back - 1) & stride)  # all ones is 1 / (1 + z), so it adds this coefficient
        if bit(x, back, stride) == (complemented and ones):
            steps += stride
    if is_doubled(width, ref):
        _, starts_with_zero = complements(bit, x, width, -steps % (2 * width), ref)
        steps += 0 if starts_with_zero else width
    return steps


def steps_between(bit: Coefficient[Source], a: Source, b: Source, width: int, ref: int) -> int:
    """Return the only step count that can lead from ``a`` to ``b``. It may not."""
    return (position(bit, b, width, ref) - position(bit, a, width, ref)) % period(width, ref)


def number_of(anchor: bytes | memoryview, width: int) -> int:
    """Delete the fixed bits from a packed anchor. A leading 0 needs no deleting."""
    number = anchor[0] >> 7
    for stride in _strides(width):
        stop = min(2 * stride, width)
        run = bytearray(anchor[stride // 8 : (stop + 7) // 8])
        run[0] &= 0x7F >> stride % 8
        free = int.from_bytes(run)
        number = number << stop - stride - 1 | (free >> -stop % 8 if stop % 8 else free)
    return number


def anchor_of(number: Numbers, width: int) -> Numbers:
    """Undo ``number_of``, for an integer or for an array of words that can hold the width."""
    left = width - 1 - len(_strides(width))  # the free bits after the top one
    anchor = top = number >> left
    for stride in _strides(width):
        run = min(2 * stride, width) - stride - 1
        left -= run
        anchor = (anchor << 1 | top) << run | number >> left & (1 << run) - 1
    return anchor
