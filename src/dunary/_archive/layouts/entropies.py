"""The entropy of a small sample. It is an integer, so that every machine finds the same layouts."""

import math
from functools import cache

import numpy as np

from dunary import _kernels
from dunary._bits.values import Array

BIT = 256  # entropies count in these parts of a bit
MOST_COUNTED = 8192  # things in one histogram


@cache
def weights() -> Array:
    """Return ``n G(n)`` for each count ``n``, plus ``2 n`` bits so that none is negative.

    Entropy is ``N log N`` less the sum of ``n log n`` over the counts, but a small sample then
    seems simpler than it is. Grassberger's ``G(n)`` in place of ``log n`` corrects that
    (arXiv:physics/0307138).
    """
    counts = np.arange(MOST_COUNTED + 1)
    increments = np.where((counts % 2 == 0) & (counts > 0), 2 / np.maximum(counts - 1, 1), 0)
    in_nats = np.cumsum(increments) - np.euler_gamma - math.log(2)
    in_bits = np.rint(BIT * in_nats / math.log(2)).astype(np.int64)
    table: Array = (counts * (in_bits + (2 * BIT))).astype(np.uint64)
    return table


def of_each_lane(sample: Array, record: int) -> Array:
    """Return two entropies for each byte of a record, in ``BIT``.

    The first is of the byte as it is. The second is of its XOR with that of the record before.
    """
    records = min(len(sample) // record, MOST_COUNTED)
    totals = np.empty((record, 2), np.int64)
    _kernels.active.weigh_lanes(totals, sample[: records * record], weights())
    found: Array = np.maximum(weights().item(records) - totals, 0) // records
    return found


def of_lanes(sample: Array, record: int) -> int:
    """Return the entropy of a record, taking the lesser for each of its bytes."""
    return sum(map(min, of_each_lane(sample, record).tolist()))
