"""Finds the row of a grid: the lag at which a field's differences most often have one sign."""

import sys

import numpy as np

from dunary._archive.layouts import lags
from dunary._archive.stages.predict import LEAST_OWN_LAG
from dunary._archive.stages.records import Field, Records, read_field
from dunary._archive.stages.stage import SIGNED
from dunary._bits.values import Array

_LONGEST_ROW = 8192  # records
_FEWEST_ROWS = 16  # with fewer, the first row's cost hides the gain
_PROBE = 512  # records
_PROBES = 8  # one for each bit of a byte
_STANDS_OUT = 5  # times the usual deviation; chance reaches about 4 among this many lags


def _rises(data: Array, records: Records, length: int) -> Array:
    """Return where the first field rises, in some probes. Each has one bit of every byte."""
    count = (len(data) - records.head) // records.size
    rises = np.zeros(length, np.uint8)
    for index in range(_PROBES):
        first = (((2 * index) + 1) * (count - length - 1)) // (2 * _PROBES)
        probe = data[records.head + (first * records.size) :][: (length + 1) * records.size]
        values = read_field(probe, records.size, 0, records.fields[0])
        rises += rises
        rises += ((values[1:] - values[:-1]).view(SIGNED[values.itemsize]) > 0).view(np.uint8)
    return rises


def likely_rows(data: Array, records: Records) -> list[int]:
    """Return the row, if one stands out."""
    longest = min(_LONGEST_ROW, len(data) // (records.size * _FEWEST_ROWS))
    if longest <= 4 * LEAST_OWN_LAG:
        return []
    total = lags.costs(_rises(data, records, longest + _PROBE), longest, _PROBE, by_ones=True)
    candidates = total[LEAST_OWN_LAG:]  # from the least row whose neighbours may be read too
    best = int(candidates.argmin())
    mean = int(candidates.sum()) // len(candidates)
    deviation = int(abs(candidates - mean).sum()) / len(candidates)
    if mean - candidates[best] <= _STANDS_OUT * deviation:
        return []
    return [LEAST_OWN_LAG + 1 + best]


def of_column(column: Array) -> list[int]:
    field = Field(column.itemsize, is_big_endian=sys.byteorder == "big")
    return likely_rows(column.view(np.uint8), Records(0, (field,)))
