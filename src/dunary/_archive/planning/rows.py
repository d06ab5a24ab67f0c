"""Finds the row of a grid: the lag at which a column's differences most often have one sign."""

import numpy as np

from dunary._archive.planning import lags
from dunary._archive.stages.predict import LEAST_OWN_LAG
from dunary._archive.stages.stage import SIGNED
from dunary._bits.values import Array

_LONGEST_ROW = 8192  # values
_FEWEST_ROWS = 16  # with fewer, the first row's cost hides the gain
_PROBE = 512  # values
_PROBES = 8
_STANDS_OUT = 5  # times the usual deviation; chance reaches about 4 among this many lags


def likely_rows(column: Array) -> list[int]:
    """Return the row, if one stands out."""
    longest = min(_LONGEST_ROW, len(column) // _FEWEST_ROWS)
    if longest <= 4 * LEAST_OWN_LAG:
        return []
    size = longest + _PROBE + 1
    rises = np.zeros(size - 1, np.uint8)  # a bit for each probe, so that one pass costs them all
    for index in range(_PROBES):
        start = (((2 * index) + 1) * (len(column) - size)) // (2 * _PROBES)
        values = column[start : start + size]
        rises += rises
        rises += ((values[1:] - values[:-1]).view(SIGNED[column.itemsize]) > 0).view(np.uint8)
    total = lags.costs(rises.data, longest, _PROBE, by_ones=True)
    candidates = total[LEAST_OWN_LAG:]  # from the least row whose neighbours may be read too
    best = int(candidates.argmin())
    mean = int(candidates.sum()) // len(candidates)
    deviation = int(abs(candidates - mean).sum()) / len(candidates)
    if mean - candidates[best] <= _STANDS_OUT * deviation:
        return []
    return [LEAST_OWN_LAG + 1 + best]
