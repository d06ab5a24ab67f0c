"""Floats as fixed point, and the bits below it.

A float's *code* is 0 for zero. It is 1 for a float that is smaller than the unit or too large, all
of whose bits are then extra. Otherwise it is 1 more than the float's whole units. Its integer is
the code, with every bit flipped if the float has a sign.
"""

import numpy as np

from dunary._kernels.limits import MANTISSA_BITS, MOST_FIXED_BITS
from dunary._kernels.python.archive.extras import Extras
from dunary._kernels.python.archive.values import Column, bit_lengths, signed, unsigned
from dunary._kernels.python.vector import Array, slabs

__all__ = ["from_fixed", "to_fixed"]


def _extra_bits(codes: Array, kept: Array, width: int, dropped: int) -> Array:
    whole = (8 * width) - 1 - dropped
    counts = np.where(codes > 1, MANTISSA_BITS[width] - dropped - kept, whole * codes)
    return counts.astype(np.uint64)


def to_fixed(
    integers: Column, extras: Column, src: Column, width: int, lowest: int, dropped: int
) -> int:
    """Return the bytes used of ``extras``, which must be 8 longer than ``src``."""
    mantissa = MANTISSA_BITS[width]
    floats = signed(src, width)
    stream = Extras(floats.nbytes)
    for slab in slabs(floats):
        sizes = floats[slab].astype(np.int64) & ((1 << ((8 * width) - 1)) - 1)
        kept = (sizes >> mantissa) - lowest
        fits = (kept >= 0) & (kept <= min(mantissa - dropped, MOST_FIXED_BITS))
        units = ((sizes % (1 << mantissa)) + (1 << mantissa)) >> (mantissa - (kept * fits))
        codes = np.where(fits, 1 + units, sizes != 0)
        signed(integers, 4)[slab] = np.where(floats[slab] < 0, ~codes, codes)
        stream.write(sizes.view(np.uint64) >> dropped, _extra_bits(codes, kept, width, dropped))
    return stream.copy_to(extras)


def from_fixed(
    dst: Column, integers: Column, extras: Column, width: int, lowest: int, dropped: int
) -> bool:
    """Return whether every integer is in range, and the extras are just used up."""
    mantissa = MANTISSA_BITS[width]
    floats = unsigned(dst, width)
    stream = Extras(floats.nbytes, extras)
    for slab in slabs(floats):
        found = signed(integers, 4)[slab].astype(np.int64)
        codes = np.where(found < 0, ~found, found)
        kept = bit_lengths(np.maximum(codes - 1, 1)) - 1
        if kept.max() > min(mantissa - dropped, MOST_FIXED_BITS):
            return False
        # The leading 1 of the mantissa adds one to the exponent.
        high = ((lowest + kept - 1) << mantissa) + ((codes - 1) << (mantissa - kept))
        low = stream.read(_extra_bits(codes, kept, width, dropped)).view(np.int64) << dropped
        floats[slab] = (high * (codes > 1)) + low + ((found >> 63) << ((8 * width) - 1))
    return stream.used == len(unsigned(extras, 1))
