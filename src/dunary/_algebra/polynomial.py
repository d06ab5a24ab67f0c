"""Powers of ``1 + z`` over GF(2). See "The jump" in docs/mathematics.md.

A string is a polynomial whose first bit is the constant term. ``(1 + z)**k`` is the product of
``1 + z**s`` over the set bits ``s`` of ``k``, which we call its *strides*. So its coefficient of
``z**i`` is 1 exactly when ``i & k == i``. That holds for a negative ``k`` too, whose bits go on
to the left for ever.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from dunary._bits.sizes import ceil_power


class Complements(NamedTuple):
    """Whether a string is complemented before it is multiplied, and whether the product is."""

    of_input: bool
    of_output: bool


NO_COMPLEMENTS = Complements(of_input=False, of_output=False)


class Factors(NamedTuple):
    """A power as a fraction: each mask has a bit for each stride ``s`` of a factor ``1 + z**s``."""

    multiply_strides: int
    divide_strides: int


def has_term(exponent: int, power: int) -> bool:
    """Return whether ``(1 + z)**exponent`` has the term ``z**power``."""
    return (exponent & power) == power


def terms(exponent: int, limit: int) -> Iterator[int]:
    """Yield the powers of ``z`` in ``(1 + z)**exponent``, from 0 up to ``limit``."""
    power = 0
    while power <= limit:
        yield power
        power = (power - exponent) & exponent  # counts upward in just the exponent's bits
        if not power:
            return


@lru_cache(maxsize=256)
def binomials(exponent: int) -> int:
    """Return the integer whose bit ``i`` is the coefficient of ``z**i`` in a small power."""
    row = 1
    for place in range(exponent.bit_length()):
        stride = 1 << place
        if exponent & stride:
            row |= row << stride
    return row


def reduced(exponent: int, size: int, reach: int) -> int:
    """Return an exponent that acts alike on ``size`` bytes.

    It is negative if that is nearer to 0, and no further from it than the bits in ``reach`` bytes.
    """
    order = ceil_power(8 * size)  # (1 + z)**order is 1 on so few bits
    forward = exponent % order
    backward = order - forward
    if backward < forward and backward <= 8 * reach:
        return -backward
    return forward


def fewest_factors(exponent: int) -> Factors:
    """Write an exponent as the difference of two masks, with as few bits in all as can be.

    >>> fewest_factors(0b0111)  # 7 is 8 - 1
    Factors(multiply_strides=8, divide_strides=1)
    """
    # k is 3k/2 - k/2. The bits that those share cancel, and no two that are left are neighbours.
    half = exponent >> 1
    three_halves = exponent + half
    differing = half ^ three_halves
    return Factors(three_halves & differing, half & differing)


def multiply_integer(number: int, exponent: int) -> int:
    """Return a string held in an integer times a power from 0. A shift right multiplies by z."""
    while exponent:
        stride = exponent & -exponent  # its lowest set bit
        number ^= number >> stride
        exponent ^= stride
    return number
