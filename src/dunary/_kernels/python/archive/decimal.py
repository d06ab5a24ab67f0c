"""Floats as an integer over a divisor, and a correction to the bits of that quotient.

The divisor is a whole number from 1 to ``2**53``, so it is exact and no quotient is subnormal.
"""

import numpy as np

from dunary._kernels.python.archive.values import Column, signed, unsigned
from dunary._kernels.python.vector import Array

_MOST_HALVES = {4: 2.0**30, 8: 2.0**53}  # by width; from there, and for NaN, the integer is 0


def _quotient_bits(integers: Array, divisor: int) -> Array:
    quotients = integers.astype(np.float64) / float(divisor)
    return quotients.astype(f"f{integers.itemsize}").view(f"u{integers.itemsize}")


def to_decimals(
    integers: Column, corrections: Column, src: Column, width: int, divisor: int
) -> None:
    bits = unsigned(src, width)
    with np.errstate(all="ignore"):
        in_halves = bits.view(f"f{width}").astype(np.float64) * float(2 * divisor)
        halves = np.where(abs(in_halves) < _MOST_HALVES[width], in_halves, 0).astype(f"i{width}")
    nearest = (halves + (halves >= 0)) >> 1
    signed(integers, width)[:] = nearest
    unsigned(corrections, width)[:] = bits - _quotient_bits(nearest, divisor)


def from_decimals(column: Column, corrections: Column, width: int, divisor: int) -> None:
    """Turn integers back into floats, in place."""
    quotients = _quotient_bits(signed(column, width), divisor)
    unsigned(column, width)[:] = quotients + unsigned(corrections, width)
