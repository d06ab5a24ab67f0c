"""Cheap guesses about data, for the planner. All are integers, so every machine guesses alike."""

import math
from functools import cache

import numpy as np

from dunary import _kernels
from dunary._archive.format.layout import Data
from dunary._bits.values import Array

BIT = 256  # entropies count in these parts of a bit
MOST_RECORDS = 8192  # in a sample
_WINDOWS = 4
_STRIDES = (61, 67)


def sample(data: memoryview, size: int, record: int) -> Data:
    """Return about ``size`` bytes of whole records, from a few places that are spread out."""
    if size >= len(data):
        return data
    records = len(data) // record
    in_a_window = max(1, size // (record * _WINDOWS))
    middles = (((2 * index + 1) * records) // (2 * _WINDOWS) for index in range(_WINDOWS))
    starts = (max(0, middle - (in_a_window // 2)) * record for middle in middles)
    return b"".join(data[start : start + (in_a_window * record)] for start in starts)


@cache
def _weights() -> Array:
    """Return ``n G(n)`` for each count ``n``, plus ``2 n`` bits so that none is negative.

    Entropy is ``N log N`` less the sum of ``n log n`` over the counts, but a small sample then
    seems simpler than it is. Grassberger's ``G(n)`` in place of ``log n`` corrects that
    (arXiv:physics/0307138).
    """
    counts = np.arange(MOST_RECORDS + 1)
    increments = np.where((counts % 2 == 0) & (counts > 0), 2 / np.maximum(counts - 1, 1), 0)
    in_nats = np.cumsum(increments) - np.euler_gamma - math.log(2)
    in_bits = np.rint(BIT * in_nats / math.log(2)).astype(np.int64)
    weights: Array = (counts * (in_bits + (2 * BIT))).astype(np.uint64)
    return weights


def entropies(data: Data, record: int) -> Array:
    """Return each lane's order-0 entropy a byte, in ``BIT``: as it is, and after 8 steps."""
    records = min(len(data) // record, MOST_RECORDS)
    totals = np.empty((record, 2), np.uint64)
    whole_records = memoryview(data)[: records * record]
    _kernels.active.weigh_lanes(totals.data, whole_records, _weights().data)
    of_a_constant = int(_weights()[records])
    return np.maximum(of_a_constant - totals.view(np.int64), 0) // records


def repeated_percent(data: Data, key_size: int, boundary: int | None = None) -> int:
    """Guess how much of the data is in repeats of ``key_size`` bytes or more. It errs high.

    With a ``boundary``, it is how much of what follows that repeats what precedes it.
    """
    noted_stop = len(data) if boundary is None else boundary
    sought_start = boundary or 0
    hits = _kernels.active.count_repeats(data, noted_stop, sought_start, key_size, *_STRIDES)
    # A hit stands for a stride of sought bytes, and had one chance in a stride of being noted.
    repeated = hits * math.prod(_STRIDES)
    return min(100, (100 * repeated) // (len(data) - sought_start))
