"""Views of all the cycles of a width, on arrays of words: Table 1's order, and their sums."""

from collections.abc import Iterator

import numpy as np

from dunary._algebra import jump, numbering
from dunary._algebra.transform import encode
from dunary._bits.values import Array

TABLE_LIMIT = 64  # a word
SUMS_LIMIT = 28  # 2**23 cycles, whose sums are held in memory
_TABLE_BATCH = 1 << 12
_SUMS_BATCH = 1 << 15


def table(width: int, ref: int) -> Iterator[list[int]]:
    """Yield the cycles in the order of their smallest members, each with that member last."""
    cycles_left = 1 << numbering.number_bits(width, ref)
    first = 0
    while cycles_left:
        count = min(_TABLE_BATCH, (1 << width) - first)
        previous = np.arange(count, dtype=np.uint64) + np.uint64(first)
        members = np.empty((jump.period(width, ref), count), np.uint64)  # a cycle a column
        for row in members:
            previous = encode(previous, ref=ref, width=width, out=row)
        ends_in_smallest = members.min(axis=0) == members[-1]
        cycles = members.T[ends_in_smallest]
        yield from cycles.tolist()
        cycles_left -= len(cycles)
        first += count


def sum_of_each(width: int, ref: int) -> Array:
    """Return each cycle's sum, by its number."""
    totals = np.zeros(1 << numbering.number_bits(width, ref), np.uint64)
    for first in range(0, len(totals), _SUMS_BATCH):
        batch = totals[first : first + _SUMS_BATCH]
        numbers = np.arange(first, first + len(batch), dtype=np.uint32)
        members = numbering.anchor_of(numbers, width)
        for _ in range(jump.period(width, ref)):
            batch += encode(members, ref=ref, width=width, out=members)
    return totals


def sums(width: int, ref: int) -> Iterator[tuple[int, int]]:
    """Yield each sum that a cycle has, smallest first, and how many cycles have it."""
    totals, counts = np.unique(sum_of_each(width, ref), return_counts=True)
    return zip(map(int, totals), map(int, counts), strict=True)


def numbers_by_sum(width: int, ref: int) -> Iterator[tuple[int, list[int]]]:
    """Yield each sum that a cycle has, smallest first, and the numbers of the cycles with it."""
    totals = sum_of_each(width, ref)
    numbers = np.argsort(totals, kind="stable")
    distinct, counts = np.unique(totals, return_counts=True)
    for total, count, stop in zip(distinct, counts, np.cumsum(counts), strict=True):
        yield int(total), numbers[stop - count : stop].tolist()
