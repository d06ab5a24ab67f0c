"""Recognises floats, and those that were written as decimals."""

from functools import cache

import numpy as np

from dunary._bits.values import Array
from dunary._kernels.limits import MANTISSA_BITS

# By width. An integer must be 4 bits shorter than a mantissa, or any float would seem a decimal.
INTEGER_BITS = {4: 19, 8: 48}
_MOST_EXACT_DIGITS = 22  # in a power of ten that a float holds exactly
_FEWEST_WITNESSES = 4  # distinct floats; each is a short decimal by chance once in 16 at most
_USUAL_FLOAT = 1e12  # few measurements are larger, or smaller than its reciprocal


def are_usual(bits: Array, percent: int = 50) -> bool:
    """Say whether most of these, but for the zeros, would be floats of a usual size."""
    # Zeros are told by their bits, as a flush-to-zero mode would take small integers for them.
    sizes = map(abs, bits[bits != 0].view(f"f{bits.itemsize}").tolist())
    is_usual = [1 / _USUAL_FLOAT < each < _USUAL_FLOAT for each in sizes]
    return 100 * sum(is_usual) > percent * len(is_usual)


@cache
def _scales(width: int) -> Array:
    """Return, for each sign and exponent, the most power of ten that leaves a short integer."""
    exponents = 1 << ((8 * width) - 1 - MANTISSA_BITS[width])
    scales = np.full(exponents, np.nan)
    for digits in range(_MOST_EXACT_DIGITS + 1):
        highest = (exponents // 2) - 2 + INTEGER_BITS[width] - (10**digits).bit_length()
        scales[highest - 3 : highest + 1] = float(10**digits)
    return np.tile(scales, 2)


def are_surely_decimals(bits: Array) -> Array:
    """Say of each row whether it holds decimals whose low bits look like noise.

    Nothing but the right type shows what they are, so the search for fields must be told.
    """
    width = bits.itemsize
    bits = np.sort(bits, axis=1)
    is_witness = (bits & 0xFF) != 0
    is_witness[:, 1:] &= bits[:, 1:] != bits[:, :-1]
    floats = bits.view(f"f{width}")
    scales = _scales(width).take((bits >> MANTISSA_BITS[width]).astype(np.intp))
    with np.errstate(all="ignore"):
        is_decimal = (np.rint(floats * scales) / scales).astype(floats.dtype) == floats
    decimals = (is_decimal & is_witness).sum(axis=1)
    found: Array = (decimals >= _FEWEST_WITNESSES) & (4 * decimals >= 3 * is_witness.sum(axis=1))
    return found
