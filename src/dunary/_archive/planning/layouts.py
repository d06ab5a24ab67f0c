"""Finds where a file's layout changes, and the size of the records in each part.

If records have ``r`` bytes, a byte is like the one ``r`` before it, so their XOR is a short number.
The *cost* of a lag is the total bit length of those XORs, in a probe of a few bytes.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from dunary import _kernels
from dunary._archive.planning import estimates
from dunary._bits.values import Array

LONGEST_LAG = 256
SMALLEST = 1024  # bytes in which records are looked for

_SECTION = 64 << 10  # bytes that a probe stands for
_FEWEST_SECTIONS = 4
_PROBE = 1024
_CHANGE_COST = 2 * _PROBE  # bits; a change of layout must save this much in the probes
_SAMPLE_RECORDS = 192
_LEAST_SAMPLE = 8192
_LANE_OVERHEAD = 60  # bytes of headers and tables, roughly


class Part(NamedTuple):
    start: int
    stop: int
    lag_costs: Array  # for the lags from 1


def _probe_costs(data: memoryview, starts: list[int]) -> Array:
    """Return the cost of each lag in the middle of each section."""
    size = LONGEST_LAG + min(_PROBE, 64 * ((len(data) - LONGEST_LAG) // 64))
    costs = np.zeros((len(starts), LONGEST_LAG), np.uint64)
    for row, start, stop in zip(costs, starts, [*starts[1:], len(data)], strict=True):
        first = min(max(0, (start + stop - size) // 2), len(data) - size)
        _kernels.active.lag_costs(row.data, data[first : first + size], False)
    return costs.view(np.int64)


def _cheapest_layouts(costs: Array) -> list[int]:
    """Return a column for each row, so that they cost least in all when a change costs too.

    This is Viterbi's algorithm.
    """
    if costs.sum(axis=0).min() <= costs.min(axis=1).sum() + _CHANGE_COST:
        return [0] * len(costs)  # no change could pay
    totals = costs.copy()  # of the cheapest way to reach each row in each column
    for previous, row in pairwise(totals):
        row += np.minimum(previous, previous.min() + _CHANGE_COST)
    columns = [int(totals[-1].argmin())]
    for row in totals[-2::-1]:
        column = columns[-1]
        cheapest = int(row.argmin())
        columns.append(column if row[column] <= row[cheapest] + _CHANGE_COST else cheapest)
    return columns[::-1]


def parts(data: memoryview) -> Iterator[Part]:
    """Cut at least ``SMALLEST`` bytes where their layout changes."""
    count = max(_FEWEST_SECTIONS, len(data) // _SECTION)
    cuts = [(index * len(data)) // count for index in range(count + 1)]
    costs = _probe_costs(data, cuts[:-1])
    # One more layout is "no records", as in text. It wins where no lag stands out.
    without_records = (7 * costs.sum(axis=1)) // (8 * LONGEST_LAG)
    layouts = _cheapest_layouts(np.column_stack([costs, without_records]))
    first = 0
    for _, sections in groupby(layouts):
        stop = first + len(list(sections))
        yield Part(cuts[first], cuts[stop], costs[first:stop].sum(axis=0))
        first = stop


def _candidates(lag_costs: Array, size: int) -> set[int]:
    lags = np.arange(1, LONGEST_LAG + 1)
    # A multiple of the record is nearly as good as the record, so lean toward short lags.
    leaning = (lag_costs + 1) * (2048 + lags)
    best, *others = (np.argsort(leaning, kind="stable")[:3] + 1).tolist()
    divisors = [lag for lag in range(2, best) if best % lag == 0]
    divisors.sort(key=lambda lag: leaning[lag - 1])
    if best <= 4:  # a channel of few bytes may be one of several
        others = others[:1]
    found = {1, best, *divisors[:2], *(lag for lag in others if lag % best or lag <= 16)}
    return {record for record in found if record == 1 or 16 * record <= size}


def record_size(data: memoryview, lag_costs: Array, guess: int | None) -> int:
    """Return the likely record whose lanes have the least entropy."""
    candidates = _candidates(lag_costs, len(data))
    if guess is not None and guess <= min(LONGEST_LAG, len(data)):
        candidates.add(guess)
    sample_size = max(_LEAST_SAMPLE, _SAMPLE_RECORDS * max(candidates))

    def cost(record: int) -> int:
        size = min(sample_size, estimates.MOST_RECORDS * record)
        lanes = estimates.entropies(estimates.sample(data, size, record), record).min(axis=1)
        packed = (int(lanes.sum()) * len(data)) // (8 * estimates.BIT * record)
        return packed + (_LANE_OVERHEAD * record)

    costs = {record: cost(record) for record in sorted(candidates)}
    good_enough = (102 * min(costs.values())) // 100
    return next(record for record, cost in costs.items() if cost <= good_enough)
