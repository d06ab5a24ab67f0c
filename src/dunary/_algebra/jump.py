"""DUE in closed form, for every back end and kind of value. docs/mathematics.md has the proofs.

``k`` steps complement a string if its top bit is 0, multiply it by ``(1 + z)**k``, and
complement it again if that is what the parity reference asks for. Arguments are checked by now:
``ref`` counts from 0, and the width is at least 1.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from dunary import _kernels
from dunary._algebra.polynomial import (
    Product,
    bit_reader,
    coefficient,
    is_small,
    multiply_integer,
    small_factors,
)
from dunary._bits.values import Writer
from dunary._kernels import threads as _threads

Source = TypeVar("Source")
Coefficient = Callable[[Source, int, int], int]
"""Given a string, ``k`` and an offset from the left: that bit of it times ``(1 + z)**k``."""


def period(width: int, ref: int) -> int:
    # The step at ref 0 depends on one bit beyond the end of the string.
    return 1 << (width - 1 + (ref == 0 and width > 1)).bit_length()


def jump_integer(x: int, width: int, steps: int, ref: int) -> int:
    """Return a string held in an integer, ``steps`` on."""
    ones = (1 << width) - 1
    if steps == 1:
        gray = x ^ x >> 1 | 1 << width - 1
        return gray if x >> ref & 1 else gray ^ ones
    top = x >> width - 1
    start = (x if top else x ^ ones) << 1  # a spare bit on the right, for ref 0
    product = multiply_integer(start, width + 1, steps)
    return product >> 1 if (top ^ steps ^ (start ^ product) >> ref) & 1 else product >> 1 ^ ones


def _after(before: bool, change: int, steps: int, offset: int) -> bool:
    """Return whether to complement the product, given whether it changes the bit at ``offset``.

    This is ``jump_integer``'s rule, worked out before the product so that neither complement
    needs a pass. All ones is ``1 / (1 + z)``, so the first adds ``(1 + z)**(steps - 1)``.
    """
    return bool((steps ^ change ^ (before and (steps - 1) & offset == offset)) & 1)


def complements(
    bit: Coefficient[Source], x: Source, width: int, steps: int, ref: int
) -> tuple[bool, bool]:
    """Return whether ``steps`` complement a string before multiplying it, and after."""
    before, offset = not bit(x, 0, 0), width - ref
    return before, _after(before, bit(x, steps, offset) ^ bit(x, 0, offset), steps, offset)


@lru_cache(maxsize=256)
def jump_writer(width: int, steps: int, ref: int) -> Writer:
    """Return what takes one packed string ``steps`` on."""
    size, steps, offset = (width + 7) // 8, steps % period(width, ref), width - ref
    is_one_back = steps == period(width, ref) - 1 and ref == width % 8 == 0

    def write_one_back(dst: memoryview, src: memoryview) -> None:
        _kernels.active.unwind(dst, src, src[0] < 0x80, src[0] >= 0x80)  # the terminus is bit 0

    def write_large(dst: memoryview, src: memoryview) -> None:
        if is_one_back and _threads.count(size) == 1:
            return write_one_back(dst, src)
        product, before = Product(src, steps), src[0] < 0x80
        change = product.bit(offset) ^ coefficient(src, 0, offset)
        product.write(dst, before, _after(before, change, steps, offset))

    if not is_small(size):
        return write_large
    if is_one_back:
        return write_one_back
    # A small buffer costs less to encode than to plan for, so all planning is done once.
    new_bit, (times, over) = bit_reader(size, steps, offset), small_factors(steps, size)
    old_bit, flips = (
        bit_reader(size, 0, offset),
        [_after(b, 0, steps, offset) for b in (False, True)],
    )

    def write_small(dst: memoryview, src: memoryview) -> None:
        before = src[0] < 0x80
        after = flips[before] != (new_bit(src) ^ old_bit(src) if ref else new_bit(src))
        _kernels.active.multiply(dst, src, b"", times, over, before, after)

    return write_small


@lru_cache(maxsize=256)
def _word_map(width: int, steps: int, ref: int) -> tuple[int, int, int]:
    """Describe a jump for ``affine_words``. It is affine, so the images of single bits fix it."""
    constant = jump_integer(0, width, steps, ref)
    images = [jump_integer(1 << i, width, steps, ref) ^ constant for i in range(width)]
    taps = sum(image >> width - 1 << i for i, image in enumerate(images[:-1]))
    return images[-1] ^ multiply_integer(1 << width - 1, width, steps), taps, constant


def words_writer(bits: int, width: int, steps: int, ref: int) -> Writer:
    """Return what takes each word of ``bits`` bits ``steps`` on."""
    steps %= period(width, ref)
    terms = _word_map(width, steps, ref)
    return lambda dst, src: _kernels.active.affine_words(
        dst, src, bits, width, steps % bits, *terms
    )


def running_sum(x: int, width: int, last: int, ref: int) -> int:
    """Return the XOR of the strings 1 to ``last`` steps on from ``x``, for the cost of one jump.

    The powers of ``1 + z`` form a geometric series, and the complements add up as their rule in
    ``jump_integer`` does. Going one further always adds that member, for a negative ``last`` too.
    """
    ones, top = (1 << width) - 1, x >> width - 1
    start = (x if top else x ^ ones) << 2  # a second spare bit, as the series divides by z
    total = multiply_integer(start, width + 2, last + 1) ^ start ^ start >> 1
    odd = last & (1 ^ top ^ start >> ref + 1) ^ (last + 1) >> 1 ^ total >> ref
    return total >> 1 ^ ones if odd & 1 else total >> 1
