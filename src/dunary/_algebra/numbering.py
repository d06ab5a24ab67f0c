"""Where a string is in its cycle, and which cycle. See "The anchor" in docs/mathematics.md.

Offsets count from the left. A cycle's anchor is the member whose shape has a 1 at the offsets
1, 2, 4, ...; so in the string itself, those bits equal the first. If the period is doubled there
are two such members, and the anchor starts with 0. Its other bits spell the cycle's number.
Users store these numbers, so the definition cannot change.
"""

from typing import TypeVar

from dunary._algebra import jump, polynomial
from dunary._algebra.coefficients import Coefficient, Source
from dunary._bits.sizes import all_ones, byte_count, padding
from dunary._bits.values import Array
from dunary._kernels import short

Numbers = TypeVar("Numbers", int, Array)


def _fixed_offsets(width: int) -> list[int]:
    """Return 1, 2, 4, ... below the width."""
    return [1 << place for place in range((width - 1).bit_length())]


def _free_after(offset: int, width: int) -> int:
    """Return how many bits lie between one fixed offset and the next, or the end."""
    return min(2 * offset, width) - offset - 1


def is_doubled(width: int, ref: int) -> bool:
    return jump.period(width, ref) >= 2 * width


def number_bits(width: int, ref: int) -> int:
    """Return the base-2 logarithm of the number of cycles."""
    position_bits = jump.period(width, ref).bit_length() - 1
    return width - position_bits


def free_bits(width: int, ref: int) -> int:
    """Return the mask of the bits of an anchor that spell its number."""
    offsets = _fixed_offsets(width)
    if is_doubled(width, ref):
        offsets.append(0)
    fixed_bits = sum(1 << (width - 1 - offset) for offset in offsets)
    return all_ones(width) ^ fixed_bits


def position(coefficient: Coefficient[Source], x: Source, width: int, ref: int) -> int:
    """Return the steps from the anchor to ``x``. It reads ``x`` about twice and writes nothing."""
    starts_with_zero = not coefficient(x, 0, 0)
    steps = 0
    for offset in _fixed_offsets(width):
        # Look at the shape of the member `steps` back. Longer strides cannot reach this offset.
        exponent = (-steps) % (2 * offset)
        shape_bit = coefficient(x, exponent, offset)
        # The shape of x may be x plus all ones, and all ones is 1 / (1 + z).
        if starts_with_zero and polynomial.has_term(exponent - 1, offset):
            shape_bit ^= 1
        if not shape_bit:
            steps += offset  # which flips this bit, and none before it
    if is_doubled(width, ref):
        back = jump.complements(coefficient, x, width, (-steps) % (2 * width), ref)
        starts_with_one = not back.of_output
        if starts_with_one:
            steps += width  # which complements the string
    return steps


def steps_between(
    coefficient: Coefficient[Source], start: Source, end: Source, width: int, ref: int
) -> int:
    """Return the only step count that can lead from ``start`` to ``end``. It may not."""
    difference = position(coefficient, end, width, ref) - position(coefficient, start, width, ref)
    return difference % jump.period(width, ref)


def _bits_between(data: bytes | memoryview, start: int, stop: int) -> int:
    """Return the bits after offset ``start`` and before ``stop``, as an integer."""
    run = bytearray(data[start // 8 : byte_count(stop)])
    run[0] &= 0x7F >> (start % 8)
    number = int.from_bytes(run)
    return number >> padding(stop) if stop % 8 else number


def number_of(anchor: bytes | memoryview, width: int) -> int:
    """Delete the fixed bits from a packed anchor. A leading 0 needs no deleting."""
    offsets = _fixed_offsets(width)
    around_each = [bound for offset in offsets for bound in (offset, offset + 1)]
    number = short.integer(anchor, 0, *around_each, width)
    if number is not None:
        return number
    number = anchor[0] >> 7
    for offset in offsets:
        count = _free_after(offset, width)
        number = (number << count) | _bits_between(anchor, offset, offset + 1 + count)
    return number


def anchor_of(number: Numbers, width: int) -> Numbers:
    """Undo ``number_of``, for an integer or for an array of words that can hold the width."""
    offsets = _fixed_offsets(width)
    bits_left = width - 1 - len(offsets)  # the free bits after the first
    first_bit = number >> bits_left
    anchor = first_bit
    for offset in offsets:
        count = _free_after(offset, width)
        bits_left -= count
        free = (number >> bits_left) & all_ones(count)
        anchor = (anchor << 1) | first_bit
        anchor = (anchor << count) | free
    return anchor
