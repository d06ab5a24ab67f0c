"""Samples of a column. They are the same on every machine."""

from functools import lru_cache

import numpy as np

from dunary._bits.values import Array
from dunary._kernels.limits import HASH_MULTIPLIER

PICKS = 32  # values that are enough to see a centre, a divisor or a factor by


@lru_cache(maxsize=256)
def spread(length: int, count: int) -> Array:
    """Return ``count`` places below ``length``, one from each even share of it, or else all.

    They are scattered within their shares, so that they cannot keep time with a pattern.
    """
    if length <= count:
        return np.arange(length, dtype=np.int64)
    shares = np.arange(count, dtype=np.int64)
    scatter = (shares.astype(np.uint64) * np.uint64(HASH_MULTIPLIER)) >> 40
    places: Array = ((shares * length) // count) + (scatter.astype(np.int64) % (length // count))
    return places


def picks(column: Array, count: int = PICKS) -> Array:
    """Return some single values, from all through a column."""
    return column.take(spread(len(column), count))


def windows(column: Array, length: int, count: int, unit: int = 1) -> Array:
    """Return about ``length`` values, in ``count`` unbroken runs of whole units."""
    share = unit * (len(column) // (count * unit))
    window = unit * max(1, length // (count * unit))
    if window >= share:
        return column
    start = unit * ((share - window) // (2 * unit))
    return column[: count * share].reshape(count, share)[:, start : start + window].ravel()
