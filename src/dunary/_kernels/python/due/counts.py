"""The inner loops of a scan and of a census, which count and keep no string."""

import numpy as np

from dunary._kernels import PAIR_DEPTH, WIDE_SPACING
from dunary._kernels.python.due.multiply import multiply, multiply_by_stride
from dunary._kernels.python.vector import SLAB, Array, Bytes, as_array, set_bits, slabs


def _advance(work: memoryview, gap: int) -> None:
    multiply(work, work, b"", gap, 0, complement_input=False, complement_output=False)


def count_ones(counts: memoryview, work: memoryview, gaps: Bytes, depth: int, wide: bool) -> None:
    """For each gap, multiply ``work`` by ``(1 + z)**gap`` and write ``depth`` counts of ones.

    They are those of ``work`` times each power from 0 of ``1 + z``, or if ``wide`` of
    ``1 + z**WIDE_SPACING``. Counts and gaps are native 64-bit words.
    """
    rows = as_array(counts, 64).reshape(-1, depth)
    for row, gap in zip(rows, as_array(gaps, 64).tolist(), strict=True):
        _advance(work, gap)
        member = as_array(work).copy()
        for index in range(depth):
            row[index] = np.bitwise_count(member).sum()
            multiply_by_stride(member, WIDE_SPACING if wide else 1)


def count_bytes(counts: memoryview, work: memoryview, gaps: Bytes) -> None:
    """As ``count_ones``, but for each gap write how often each of the 256 bytes occurs."""
    rows = as_array(counts, 64).reshape(-1, 256)
    member = as_array(work)
    for row, gap in zip(rows, as_array(gaps, 64).tolist(), strict=True):
        _advance(work, gap)
        row[:] = sum(np.bincount(member[part], minlength=256) for part in slabs(member))


def count_pairs(counts: memoryview, work: memoryview, gaps: Bytes) -> None:
    """As ``count_bytes``, but for each gap write ``PAIR_DEPTH`` histograms, 1 step apart.

    A byte of each depends only on a pair of bytes of ``work``, so those are counted once.
    """
    tables = as_array(counts, 64).reshape(-1, PAIR_DEPTH, 256)
    member = as_array(work)
    for rows, gap in zip(tables, as_array(gaps, 64).tolist(), strict=True):
        _advance(work, gap)
        pairs = member.astype(np.uint16)
        pairs[1:] += 256 * pairs[:-1]
        pair_counts = sum(np.bincount(pairs[part], minlength=1 << 16) for part in slabs(member))
        products = np.arange(1 << 16)
        for row in rows:
            row[:] = np.bincount(products & 0xFF, pair_counts, minlength=256)
            products ^= products >> 1


def _step(x: Array, width: int, ref: int) -> Array:
    run_starts = (x ^ (x >> 1)) | (1 << (width - 1))
    terminus = (x >> ref) & 1
    ones_if_terminus_is_zero = (terminus - 1) & ((1 << width) - 1)
    stepped: Array = run_starts ^ ones_if_terminus_is_zero
    return stepped


def walk(returns: memoryview, first: int, stop: int, width: int, ref: int, free_bits: int) -> None:
    """Step each anchor, numbered ``first`` (a multiple of 64) to ``stop``, until it meets one.

    If that is itself, after ``t`` steps, add 1 to the 64-bit word ``returns[t]``; give up at the
    end of ``returns``. An anchor has its number in ``free_bits``. Its other bits equal its first
    bit, or 0 if that is one of them.
    """
    tally = as_array(returns, 64)
    fixed_bits = ((1 << width) - 1) ^ free_bits
    first_bit_is_free = free_bits >> (width - 1)
    fixed_after_a_one = fixed_bits if first_bit_is_free else 0

    def fixed_part(x: Array) -> Array:
        """Return what the fixed bits are in an anchor that starts as ``x`` does."""
        return (x >> (width - 1)) * fixed_after_a_one

    dtype = np.uint32 if width <= 32 else np.uint64
    for start in range(first, stop, SLAB // 8):
        numbers: Array = np.arange(start, min(stop, start + (SLAB // 8)), dtype=dtype)
        anchors = np.zeros_like(numbers)
        for place, bit in enumerate(set_bits(free_bits)):
            anchors |= ((numbers >> place) & 1) * bit
        anchors |= fixed_part(anchors)
        x = anchors
        for steps in range(1, len(tally)):
            x = _step(x, width, ref)
            is_anchor = (x & fixed_bits) == fixed_part(x)
            if is_anchor.any():
                tally[steps] += int(np.count_nonzero(x == anchors))
                x = x[~is_anchor]
                anchors = anchors[~is_anchor]
            if not len(x):
                break
