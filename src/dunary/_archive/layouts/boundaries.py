"""Cuts data where its layout changes: between a mesh's vertices and its faces, say."""

from itertools import groupby, pairwise

import numpy as np

from dunary._archive.layouts import lags
from dunary._bits.values import Array

_LONGEST_LAG = 256  # longer records are rare, and are found within a part
_SECTION = 64 << 10  # bytes that a probe stands for
_FEWEST_SECTIONS = 4
_SHORTEST_SECTION = 4096  # bytes; a shorter part would not repay its own plan
_PROBE = 1024  # bytes
_CHANGE_COST = 2 * _PROBE  # bits; a change of layout must save this much in the probes
_STANDS_OUT_EIGHTHS = 7  # of the mean cost of all lags; one that costs less marks records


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


def parts(data: Array) -> list[slice]:
    count = max(_FEWEST_SECTIONS, len(data) // _SECTION)
    if len(data) < count * _SHORTEST_SECTION:
        return [slice(0, len(data))]
    cuts = [(index * len(data)) // count for index in range(count + 1)]
    sections = (data[start:stop] for start, stop in pairwise(cuts))
    costs = np.array([lags.costs(section, _LONGEST_LAG, _PROBE) for section in sections])
    # One more layout is "no records", as in text. It wins where no lag stands out.
    without_records = (_STANDS_OUT_EIGHTHS * costs.sum(axis=1)) // (8 * _LONGEST_LAG)
    found = []
    first = 0
    for _, run in groupby(_cheapest_layouts(np.column_stack([costs, without_records]))):
        stop = first + len(list(run))
        found.append(slice(cuts[first], cuts[stop]))
        first = stop
    return found
