"""Finds the divisor of floats that were written as decimals."""

from functools import cache

import numpy as np

from dunary._archive.layouts.floats import INTEGER_BITS
from dunary._bits.values import Array

# Powers of ten for what people wrote, and of two for integers that were scaled to lie within 1.
_DIVISORS = sorted([*(10**digits for digits in range(16)), 2**8, 2**15, 2**23, 2**31])
_NEAR_ULPS = 2  # a decimal that went through a little arithmetic is this near to its quotient


@cache
def _divisor_column() -> Array:
    return np.array(_DIVISORS, np.float64)[:, np.newaxis]


def likely_divisor(bits: Array) -> int | None:
    """Return the least divisor that explains as many floats as any does, if that is most."""
    bits = bits[(bits << 1) != 0]  # zero suits every divisor
    floats = bits.view(f"f{bits.itemsize}")
    least = 1 / _DIVISORS[-1]
    most = 2.0 ** INTEGER_BITS[bits.itemsize]
    if not any(least <= abs(each) < most for each in floats.tolist()):
        return None  # most integers end here
    with np.errstate(all="ignore"):
        integers = np.rint(floats * _divisor_column())
        quotients = (integers / _divisor_column()).astype(floats.dtype)
        is_short = (integers != 0) & (abs(integers) < most)
        finite = np.count_nonzero(np.isfinite(floats))
    is_near = (bits - quotients.view(bits.dtype)) + _NEAR_ULPS <= 2 * _NEAR_ULPS
    explained: list[int] = (is_near & is_short).sum(axis=1).tolist()
    if 2 * max(explained) <= finite:
        return None
    return _DIVISORS[explained.index(max(explained))]
