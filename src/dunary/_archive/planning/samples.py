"""Samples of data. They are the same on every machine."""

from functools import lru_cache

import numpy as np

from dunary._archive.format.numbers import Data
from dunary._bits.values import Array
from dunary._kernels.limits import HASH_MULTIPLIER, MOST_SAMPLED

_VALUE_SHARE = 32  # of a column, so that judging it takes less time than coding it
_FEWEST_VALUES = 512  # with fewer, chance moves a cost by more than the margin
_PICKS = 32  # values that are enough to see a divisor or a factor by
_WINDOWS = 4  # few, so that each is long enough to hold matches


@lru_cache(maxsize=64)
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


@lru_cache(maxsize=64)
def places(length: int) -> Array:
    """Return where a column is sampled."""
    return spread(length, min(max(_FEWEST_VALUES, length // _VALUE_SHARE), MOST_SAMPLED))


def of_column(column: Array) -> Array:
    return column.take(places(len(column)))


def picks(column: Array) -> Array:
    return column.take(spread(len(column), _PICKS))


def windows(data: memoryview, size: int, record: int = 1) -> Data:
    """Return about ``size`` bytes of whole records, from a few places that are spread out."""
    if not 0 < size < len(data):
        return data
    records = len(data) // record
    in_a_window = max(1, size // (record * _WINDOWS))
    middles = (((2 * index + 1) * records) // (2 * _WINDOWS) for index in range(_WINDOWS))
    starts = (max(0, middle - (in_a_window // 2)) * record for middle in middles)
    return b"".join(data[start : start + (in_a_window * record)] for start in starts)
