"""What the primitives on columns share.

A *column* holds unsigned values of ``width`` bytes, in the machine's order. Its arithmetic wraps.
"""

from typing import TypeAlias

import numpy as np

from dunary._kernels.python.vector import Array, Bytes

Column: TypeAlias = Bytes | Array

BYTE_LENGTHS = np.array([byte.bit_length() for byte in range(256)], np.uint8)


def unsigned(column: Column, width: int) -> Array:
    return np.frombuffer(column, f"u{width}")


def signed(column: Column, width: int) -> Array:
    return np.frombuffer(column, f"i{width}")


def bit_lengths(values: Array) -> Array:
    """Return the bit length of each unsigned value. Each half of one is exact as a float."""
    wide = values.astype(np.uint64)
    high = np.frexp((wide >> 32).astype(np.float64))[1]
    low = np.frexp((wide & 0xFFFFFFFF).astype(np.float64))[1]
    return np.where(high > 0, high + 32, low).astype(np.int64)
