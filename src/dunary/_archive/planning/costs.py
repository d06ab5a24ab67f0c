"""The one cost, which is bytes in the archive, and the one margin.

Estimates are integers, so that every machine chooses alike.
"""

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from dunary import _kernels
from dunary._archive.format.numbers import Data
from dunary._archive.planning import samples
from dunary._archive.stages.bins import Bins
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_PRECISION

MARGIN_PERCENT = 1  # a gain that is smaller may be chance, and does not repay a reader's time

BIT = 256  # entropies count in these parts of a bit
MOST_COUNTED = 8192  # things in one histogram
_LANE_VALUES = 1024  # in a sample, which is four for each byte that may occur

# By width, the finest bins that cover every magnitude. Finer ones with a shift gained
# less than the margin on every real file that was tried.
_PRECISION = {1: MOST_PRECISION, 2: 2, 4: 2, 8: 1}


class Costed(Protocol):
    @property
    def cost(self) -> int: ...


Candidate = TypeVar("Candidate", bound=Costed)


def to_beat(cost: int) -> int:
    """Return what a rival must cost less than."""
    return cost - ((cost * MARGIN_PERCENT) // 100)


def cheapest(first: Candidate, rivals: Iterable[Candidate]) -> Candidate:
    """Choose among candidates that are listed from the simplest. Each must gain by the margin."""
    best = first
    for rival in rivals:
        if rival.cost < to_beat(best.cost):
            best = rival
    return best


@cache
def weights() -> Array:
    """Return ``n G(n)`` for each count ``n``, plus ``2 n`` bits so that none is negative.

    Entropy is ``N log N`` less the sum of ``n log n`` over the counts, but a small sample then
    seems simpler than it is. Grassberger's ``G(n)`` in place of ``log n`` corrects that
    (arXiv:physics/0307138).
    """
    counts = np.arange(MOST_COUNTED + 1)
    increments = np.where((counts % 2 == 0) & (counts > 0), 2 / np.maximum(counts - 1, 1), 0)
    in_nats = np.cumsum(increments) - np.euler_gamma - math.log(2)
    in_bits = np.rint(BIT * in_nats / math.log(2)).astype(np.int64)
    table: Array = (counts * (in_bits + (2 * BIT))).astype(np.uint64)
    return table


def lane_entropies(data: Data, record: int) -> Array:
    """Return each lane's order-0 entropy a byte, in ``BIT``: as it is, and after 8 steps."""
    records = min(len(data) // record, MOST_COUNTED)
    totals = np.empty((record, 2), np.uint64)
    whole_records = memoryview(data)[: records * record]
    _kernels.active.weigh_lanes(totals.data, whole_records, weights().data)
    entropies: Array = np.maximum(weights().item(records) - totals.view(np.int64), 0)
    return entropies // records


def of_lanes(column: Array) -> int:
    """Estimate a column as byte lanes, without matches."""
    sample = samples.windows(column.data.cast("B"), _LANE_VALUES * column.itemsize, column.itemsize)
    entropy = int(lane_entropies(sample, column.itemsize).min(axis=1).sum())
    return (entropy * len(column)) // (8 * BIT)


class Estimate(NamedTuple):
    """What a column would cost in bins, after some steps."""

    cost: int
    steps: int
    bins: Bins
    divisor: int  # of some of its differences; unless that is over 1, it has no common factor


def _estimate(weighing: tuple[int, ...], precision: int, sampled: int, count: int) -> Estimate:
    weight, extra_bits, centre, steps, divisor = weighing
    entropy = max(0, weights().item(sampled) - weight)
    cost = ((entropy + (BIT * extra_bits)) * count) // (8 * BIT * sampled)
    return Estimate(cost, steps, Bins(centre, 0, precision), divisor)


def of_residuals(sample: Array, count: int, steps: int) -> Estimate:
    """Estimate ``count`` residuals from a sample of them."""
    precision = _PRECISION[sample.itemsize]
    weighing = _kernels.active.weigh_bins(sample, sample.itemsize, precision, weights())
    return _estimate(weighing, precision, len(sample), count)._replace(steps=steps)


def of_column(column: Array, stride: int = 1) -> Estimate:
    """Estimate a column. It takes steps, between values a stride apart, while they gain."""
    width = column.itemsize
    precision = _PRECISION[width]
    places = samples.places(len(column))
    weighing = _kernels.active.weigh_steps(
        column, width, places, stride, precision, BIT, MARGIN_PERCENT, weights()
    )
    return _estimate(weighing, precision, len(places), len(column))
