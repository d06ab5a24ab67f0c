"""Finds the row of a grid, and the plane of a volume.

The row is the lag at which a field's differences most often have one sign. The plane is the count
of rows at which its values are nearest.
"""

import sys

import numpy as np

from dunary._archive.layouts import lags
from dunary._archive.stages import samples
from dunary._archive.stages.grids import LINE, Grid
from dunary._archive.stages.predict import LEAST_OWN_LAG
from dunary._archive.stages.records import Field, Records, read_field
from dunary._archive.stages.stage import SIGNED
from dunary._bits.values import Array

_LONGEST_ROW = 8192  # records
_FEWEST_ROWS = 16  # with fewer, the first row's cost hides the gain
_PROBE = 512  # records
_PROBES = 8  # one for each bit of a byte
_STANDS_OUT = 5  # times the usual deviation; chance reaches about 4 among this many lags
_CYCLIC_PERCENT = 50  # of the mean; a cycle is below it at so many lags that none stands out
_NEARLY_PERCENT = 25  # of the way from the best lag to the mean, for a divisor of that lag

_FEWEST_PLANE_ROWS = 18  # so that a reader has restored all of a neighbour's rows
_MOST_PLANE_ROWS = 1024
_FEWEST_PLANES = 4
_PLANE_PICKS = 192  # values
_NEARER_PERCENT = 85  # of the distance to the rows a little way up, for the plane before


def _first_field(data: Array, records: Records, first: int, count: int) -> Array:
    probe = data[records.head + (first * records.size) :][: count * records.size]
    return read_field(probe, records.size, 0, records.fields[0])


def _rises(data: Array, records: Records, length: int) -> Array:
    """Return where the first field rises, in some probes. Each has one bit of every byte."""
    count = (len(data) - records.head) // records.size
    rises = np.zeros(length, np.uint8)
    for index in range(_PROBES):
        first = (((2 * index) + 1) * (count - length - 1)) // (2 * _PROBES)
        values = _first_field(data, records, first, length + 1)
        rises += rises
        rises += ((values[1:] - values[:-1]).view(SIGNED[values.itemsize]) > 0).view(np.uint8)
    return rises


def _likely_row(data: Array, records: Records) -> int | None:
    longest = min(_LONGEST_ROW, len(data) // (records.size * _FEWEST_ROWS))
    if longest <= 4 * LEAST_OWN_LAG:
        return None
    total = lags.costs(_rises(data, records, longest + _PROBE), longest, _PROBE, by_ones=True)
    candidates = total[LEAST_OWN_LAG:]  # from the least row whose neighbours may be read too
    best = LEAST_OWN_LAG + 1 + int(candidates.argmin())
    least, mean = total.item(best - 1), int(candidates.sum()) // len(candidates)
    deviation = int(abs(candidates - mean).sum()) / len(candidates)
    if mean - least <= _STANDS_OUT * deviation and 100 * least >= _CYCLIC_PERCENT * mean:
        return None
    # The plane before may be nearer still than the row above.
    shorter = np.arange(LEAST_OWN_LAG + 1, 1 + (best // _FEWEST_PLANE_ROWS))
    shorter = shorter[best % shorter == 0]
    is_near = 100 * (total[shorter - 1] - least) < _NEARLY_PERCENT * (mean - least)
    return int(shorter[is_near][0]) if is_near.any() else best


def _likely_plane(data: Array, records: Records, row: int) -> int | None:
    """Return the rows in a plane."""
    count = (len(data) - records.head) // records.size
    most = min(_MOST_PLANE_ROWS, count // (_FEWEST_PLANES * row))
    if most <= _FEWEST_PLANE_ROWS:
        return None
    field = records.fields[0]
    size = 2 if field.size == 3 else field.size  # of which the two high bytes will do
    start = records.head + (field.size == 3 and not field.is_big_endian)
    dtype = np.dtype(f"{'>' if field.is_big_endian else '<'}u{size}")
    values: Array = np.ndarray(count, dtype, data, start, (records.size,))
    places = (most * row) + samples.spread(count - (most * row), _PLANE_PICKS)
    taken = values[places - (row * np.arange(most + 1))[:, np.newaxis]]
    differences = (taken[1:] - taken[0]).view(SIGNED[size])
    bits = np.frexp(differences.astype(np.float32))[1].sum(axis=1)
    best = _FEWEST_PLANE_ROWS + int(bits[_FEWEST_PLANE_ROWS - 1 :].argmin())
    a_little_way_up = bits.item(_FEWEST_PLANE_ROWS // 2)
    return best if 100 * bits.item(best - 1) < _NEARER_PERCENT * a_little_way_up else None


def likely_grid(data: Array, records: Records) -> Grid:
    """Return the records in a row and the rows in a plane, as far as they stand out."""
    if (row := _likely_row(data, records)) is None:
        return LINE
    return Grid(row, _likely_plane(data, records, row) or 0)


def of_column(column: Array) -> Grid:
    field = Field(column.itemsize, is_big_endian=sys.byteorder == "big")
    return likely_grid(column.view(np.uint8), Records(0, (field,)))
