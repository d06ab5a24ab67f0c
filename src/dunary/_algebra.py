"""DUE in closed form, for every back end and kind of value. docs/mathematics.md has the proofs.

``k`` steps complement a string if its top bit is 0, multiply it by ``(1 + z)**k``, and
complement it again if that is what the parity reference asks for. Arguments are checked by now:
``ref`` counts from 0, and the width is at least 1.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from dunary import _kernels
from dunary._polynomial import coefficient, multiply, multiply_integer
from dunary._values import Writer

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


def complements(
    bit: Coefficient[Source], x: Source, width: int, steps: int, ref: int
) -> tuple[bool, bool]:
    """Return whether ``steps`` complement a string before multiplying it, and after.

    This is ``jump_integer``'s rule, worked out before the product so that neither complement
    needs a pass. All ones is ``1 / (1 + z)``, so the first adds ``(1 + z)**(steps - 1)``.
    """
    before, offset = not bit(x, 0, 0), width - ref
    change = bit(x, steps, offset) ^ bit(x, 0, offset)
    if before:
        change ^= (steps - 1) & offset != offset
    return before, bool((before ^ steps ^ change) & 1)


@lru_cache(maxsize=256)
def jump_writer(width: int, steps: int, ref: int) -> Writer:
    """Return what takes one packed string ``steps`` on."""
    steps %= period(width, ref)

    def write(dst: memoryview, src: memoryview) -> None:
        before, after = complements(coefficient, src, width, steps, ref)
        multiply(dst, src, steps, before, after)

    return write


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
