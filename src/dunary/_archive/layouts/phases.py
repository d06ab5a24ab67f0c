"""Finds which field a record starts with.

Tiling cannot tell: after a header, the blue of one pixel and the red and green of the next tile as
well as a pixel does. But a field can predict only those of its own record. So the record is taken
to start where its fields rise and fall together the most.
"""

from collections.abc import Sequence

import numpy as np

from dunary._archive.layouts.record_sizes import FEWEST_RECORDS
from dunary._archive.stages import samples
from dunary._archive.stages.records import Field, columns_of, record_size
from dunary._archive.stages.stage import SIGNED
from dunary._bits.values import Array

_WINDOWS = 4
_RECORDS = 1024  # in the sample
_CHANCE = 8  # a squared correlation of this many parts in the sample's length may be chance


def _first_field(records: Array, fields: Sequence[Field]) -> int:
    """Return its index. ``records`` start with field 0, and no field has channels."""
    record = record_size(fields)
    columns = columns_of(samples.windows(records, _RECORDS * record, _WINDOWS, record), fields)
    rises = np.array([np.diff(each).view(SIGNED[each.itemsize]) > 0 for each in columns])
    count = rises.shape[1] - 1
    two_records = np.packbits(np.concatenate([rises[:, :-1], rises[:, 1:]]), axis=1)
    both_rise = np.bitwise_count(two_records[:, np.newaxis] & two_records).sum(axis=2, dtype=float)
    sums = both_rise.diagonal()
    covariances = (count * both_rise) - (sums * sums[:, np.newaxis])
    variances = np.maximum(covariances.diagonal(), 1)
    squared = (count * covariances**2) / (variances * variances[:, np.newaxis])
    together = np.triu(squared, 1).astype(np.int64)
    together[together < _CHANCE] = 0
    size = len(fields)
    totals = [int(together[i : i + size, i : i + size].sum()) for i in range(size)]
    return totals.index(max(totals))


def in_phase(data: Array, head: int, fields: Sequence[Field]) -> tuple[int, Sequence[Field]]:
    """Turn a head and some fields, so that the record starts with its true first field."""
    record = record_size(fields)
    if len(fields) == 1 or len(data) < FEWEST_RECORDS * record:
        return head, fields
    first = _first_field(data[head:], fields)
    return (head + record_size(fields[:first])) % record, [*fields[first:], *fields[:first]]
