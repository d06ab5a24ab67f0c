"""Flags as a column of bytes. The highest bit comes first, so that DUE's runs are the flags'."""

import numpy as np

from dunary._archive.stages.stage import Shape
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array


def shape(count: int) -> Shape:
    return Shape(ceil_divide(count, 8), 1)


def packed(flags: Array) -> Array:
    return np.packbits(flags)


def unpacked(bitmap: Array, count: int) -> Array:
    return np.unpackbits(bitmap, count=count).view(bool)
