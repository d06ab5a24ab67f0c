"""Recognises floats that were written as decimals."""

from functools import cache

import numpy as np

from dunary._bits.values import Array

# Powers of ten for what people wrote, and of two for integers that were scaled to lie within 1.
_DIVISORS = sorted([*(10**digits for digits in range(16)), 2**8, 2**15, 2**23, 2**31])
_NEAR_ULPS = 2  # a decimal that went through a little arithmetic is this near to its quotient

# By width. An integer must be 4 bits shorter than a mantissa, or any float would be near.
_INTEGER_BITS = {4: 19, 8: 48}
_MANTISSA_BITS = {4: 23, 8: 52}
_MOST_EXACT_DIGITS = 22  # in a power of ten that a float holds exactly
_FEWEST_WITNESSES = 4  # distinct floats; each is a short decimal by chance once in 16 at most


@cache
def _divisor_column() -> Array:
    return np.array(_DIVISORS, np.float64)[:, np.newaxis]


def likely_divisor(bits: Array) -> int | None:
    """Return the least divisor that explains as many floats as any does, if that is most."""
    bits = bits[(bits << 1) != 0]  # zero suits every divisor
    floats = bits.view(f"f{bits.itemsize}")
    least = 1 / _DIVISORS[-1]
    most = 2.0 ** _INTEGER_BITS[bits.itemsize]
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


@cache
def _scales(width: int) -> Array:
    """Return, for each sign and exponent, the most power of ten that leaves a short integer."""
    exponents = 1 << ((8 * width) - 1 - _MANTISSA_BITS[width])
    scales = np.full(exponents, np.nan)
    for digits in range(_MOST_EXACT_DIGITS + 1):
        highest = (exponents // 2) - 2 + _INTEGER_BITS[width] - (10**digits).bit_length()
        scales[highest - 3 : highest + 1] = float(10**digits)
    return np.tile(scales, 2)


def are_surely_floats(bits: Array) -> Array:
    """Say of each row whether it holds decimals whose low bits look like noise.

    Nothing but the right type shows what they are, so the search for fields must be told.
    """
    width = bits.itemsize
    bits = np.sort(bits, axis=1)
    is_witness = (bits & 0xFF) != 0
    is_witness[:, 1:] &= bits[:, 1:] != bits[:, :-1]
    floats = bits.view(f"f{width}")
    scales = _scales(width).take(bits >> _MANTISSA_BITS[width])
    with np.errstate(all="ignore"):
        is_decimal = (np.rint(floats * scales) / scales).astype(floats.dtype) == floats
    decimals = (is_decimal & is_witness).sum(axis=1)
    found: Array = (decimals >= _FEWEST_WITNESSES) & (4 * decimals >= 3 * is_witness.sum(axis=1))
    return found
