"""Views of a whole partition, on arrays of words: Table 1's order, and the cycles' sums."""

from collections.abc import Iterator

import numpy as np

from dunary._algebra import numbering as _numbering
from dunary._algebra.transform import encode
from dunary._cycles.partition import Partition

TABLE_LIMIT = 64  # a word
SUMS_LIMIT = 28  # 2**23 cycles, whose sums are held in memory
_BATCH = 1 << 12


def table(partition: Partition) -> Iterator[list[int]]:
    """Yield the cycles in the order of their smallest members, each with that member last."""
    width, ref, left, first = partition.width, partition.ref, partition.count, 0
    while left:
        members = np.empty((partition.period, min(_BATCH, (1 << width) - first)), np.uint64)
        previous = np.arange(members.shape[1], dtype=np.uint64) + np.uint64(first)
        for row in members:
            previous = encode(previous, ref=ref, width=width, out=row)
        cycles = members.T[members.min(axis=0) == members[-1]]
        yield from cycles.tolist()
        left, first = left - len(cycles), first + _BATCH


def sums(partition: Partition) -> Iterator[tuple[int, int]]:
    """Yield each sum that a cycle has, smallest first, and how many cycles have it."""
    totals = np.zeros(partition.count, np.uint64)
    for first in range(0, len(totals), 8 * _BATCH):
        batch = totals[first : first + 8 * _BATCH]
        numbers = np.arange(first, first + len(batch), dtype=np.uint32)
        members = _numbering.anchor_of(numbers, partition.width)
        for _ in range(partition.period):
            batch += encode(members, ref=partition.ref, width=partition.width, out=members)
    values, counts = np.unique(totals, return_counts=True)
    return zip(map(int, values), map(int, counts), strict=True)
