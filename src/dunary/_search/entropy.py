"""The order-0 entropy of many members of one cycle, by bits or by bytes.

Complementing a string changes neither, so these count shapes, whatever the reference.
"""

from collections.abc import Callable, Sequence

import numpy as np

from dunary import _kernels
from dunary._algebra import trips
from dunary._algebra.polynomial import Complements
from dunary._bits.sizes import ceil_divide, ceil_power
from dunary._bits.values import Array
from dunary._kernels import MAX_DEPTH, PAIR_DEPTH, WIDE_SPACING

_SIZES_FOR_PAIRS = range(32 << 10, 1 << 31)  # bytes that repay a table of pairs, and fit in one
_COUNTS_AT_ONCE = 15_000  # so that each temporary stays in the cache, and needs no fresh pages
_MEMBERS_FOR_PAIRS = 3  # that one table must give, on average, to repay it


def _shape(data: bytes, steps: int) -> memoryview:
    work = np.empty(len(data), np.uint8).data
    starts_with_zero = data[0] < 0x80
    trips.multiply(work, memoryview(data), steps, Complements(starts_with_zero, of_output=False))
    return work


def _rows_of(counts: Array, rows: Array) -> Array:
    """Rows that are in order already need no copy."""
    is_in_order = np.array_equal(rows, np.arange(len(rows)))
    return counts[: len(rows)] if is_in_order else counts[rows]


def _counted(
    data: bytes, steps: Sequence[int], columns: int, kernel: Callable[..., None], *settings: object
) -> Array:
    """Return a row of counts for each step. Going in order keeps the gaps between them short."""
    order = ceil_power(8 * len(data))
    if isinstance(steps, range):
        places = np.arange(len(steps), dtype=np.uint64) * (steps.step % order) + (steps[0] % order)
    else:
        places = np.array([step % order for step in steps], np.uint64)
    route = np.argsort(places)
    first = places[route[:1]]
    gaps = np.diff(places[route], prepend=first)
    counts = np.empty((len(steps), columns), np.uint64)
    kernel(counts.data, _shape(data, first.item()), gaps.data, *settings)
    return _rows_of(counts, np.argsort(route))


def ones(data: bytes, steps: Sequence[int]) -> Array:
    """Return the ones in each step's shape. The kernel counts ``depth`` shapes in one pass."""
    kernel = _kernels.active.count_ones
    count = len(steps)
    if not isinstance(steps, range) or steps.step != 1:
        return _counted(data, steps, 1, kernel, 1, False).ravel()
    if count >= 4 * WIDE_SPACING:  # members this far apart differ by an XOR of whole vectors
        depth = ceil_divide(count, WIDE_SPACING)
        return _counted(data, steps[:WIDE_SPACING], depth, kernel, depth, True).T.ravel()[:count]
    depth = min(count, MAX_DEPTH)
    return _counted(data, steps[::depth], depth, kernel, depth, False).ravel()[:count]


def _entropy(counts: Array, total: int) -> Array:
    """Return the bytes that each row's symbols need. Sorting makes equal rows round alike."""
    sizes = np.empty(len(counts))
    rows_at_once = _COUNTS_AT_ONCE // counts.shape[1]
    for first in range(0, len(counts), rows_at_once):
        part = slice(first, first + rows_at_once)
        ordered = np.sort(counts[part].view(np.int64)).astype(float)  # signed converts faster
        bits = ordered * np.log2(total / np.maximum(ordered, 1))
        sizes[part] = np.cumsum(bits, axis=1)[:, -1] / 8
    return sizes


def of_bits(data: bytes, steps: Sequence[int]) -> Array:
    width = 8 * len(data)
    counts = ones(data, steps)
    return _entropy(np.column_stack([counts, width - counts]), width)


def _window_starts(steps: Sequence[int]) -> dict[int, int]:
    """Cover the steps with windows of ``PAIR_DEPTH``, and return where each one's starts."""
    starts = {}
    start = min(steps)
    for step in sorted(steps):
        if step >= start + PAIR_DEPTH:
            start = step
        starts[step] = start
    return starts


def histograms(data: bytes, steps: Sequence[int]) -> Array:
    """Return how often each byte occurs in each step's shape."""
    start_of = _window_starts(steps)
    starts = sorted(set(start_of.values()))
    if len(data) not in _SIZES_FOR_PAIRS or len(steps) < _MEMBERS_FOR_PAIRS * len(starts):
        return _counted(data, steps, 256, _kernels.active.count_bytes)
    counts = _counted(data, starts, PAIR_DEPTH * 256, _kernels.active.count_pairs)
    first_row = {start: PAIR_DEPTH * index for index, start in enumerate(starts)}
    rows = [first_row[start_of[step]] + (step - start_of[step]) for step in steps]
    return _rows_of(counts.reshape(-1, 256), np.array(rows))


def of_bytes(data: bytes, steps: Sequence[int]) -> Array:
    return _entropy(histograms(data, steps), len(data))
