"""Finds the size of some data's records."""

from typing import NamedTuple

import numpy as np

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.planning import costs, lags, samples
from dunary._bits.values import Array

FEWEST_RECORDS = 32  # with fewer, a field's chain costs more than it can save
_FEWEST_FLAT_RECORDS = 256  # in an array that does not say that it has any
SHORT_RECORD = 16  # bytes; up to here it may be a pixel, or a frame of samples
_MIDDLING_RECORD = 256  # bytes; beyond here a lag may stand out by chance, or be a grid's row

# A grid's row looks like a long record, but does better as a row of short ones. So a record that is
# not short must be this much cheaper: about what predicting from the row above gains.
_ROW_GAIN_PERCENT = 15
# A multiple of the record is nearly as good as the record, and a sample flatters its lanes.
_MULTIPLE_PERCENT = 10

_PROBE = 256  # bytes
_BYTES_PER_PROBE = 64 << 10
_MOST_PROBES = 4
_LEAN = 2048  # a lag's cost grows by one part in this many for each byte, to favour short ones
_DIVISORS_TRIED = 2  # of a long lag, which has too many to try them all
_SAMPLE_RECORDS = 64  # at least, to see a lane's entropy by
_SAMPLE_BYTES = 8192  # at least


class _Record(NamedTuple):
    cost: int
    size: int


def with_handicap(cost: int, record: int) -> int:
    return cost if record <= SHORT_RECORD else (cost * 100) // (100 - _ROW_GAIN_PERCENT)


def _lag_costs(data: memoryview, longest: int) -> Array:
    probes = min(1 + (len(data) // _BYTES_PER_PROBE), _MOST_PROBES)
    return lags.costs(data, longest, _PROBE, probes)


def _leaning(lag_costs: Array) -> Array:
    leaning: Array = (lag_costs + 1) * np.arange(_LEAN + 1, _LEAN + 1 + len(lag_costs))
    return leaning


def _by_lanes(data: memoryview, record: int) -> _Record:
    sample = samples.windows(data, max(_SAMPLE_BYTES, _SAMPLE_RECORDS * record), record)
    entropy = int(costs.lane_entropies(sample, record).min(axis=1).sum())
    return _Record((entropy * len(data)) // (8 * costs.BIT * record), record)


def likely_records(data: memoryview) -> tuple[int, int]:
    """Return the likeliest record, and the likeliest short one."""
    lag_costs = _leaning(_lag_costs(data, min(MAX_RECORD, len(data) // FEWEST_RECORDS)))
    sizes = {1}
    for longest in (SHORT_RECORD, _MIDDLING_RECORD, MAX_RECORD):
        lag = 1 + int(lag_costs[:longest].argmin())
        divisors = [each for each in range(2, (lag // 2) + 1) if lag % each == 0]
        divisors.sort(key=lambda each: lag_costs[each - 1])
        sizes |= {lag, *(divisors if lag <= SHORT_RECORD else divisors[:_DIVISORS_TRIED])}
    first, *rivals = [_by_lanes(data, size) for size in sorted(sizes)]
    short = costs.cheapest(first, [rival for rival in rivals if rival.size <= SHORT_RECORD])
    best = short
    for rival in (rival for rival in rivals if rival.size > SHORT_RECORD):
        percent = _ROW_GAIN_PERCENT if best is short else _MULTIPLE_PERCENT
        if 100 * rival.cost < (100 - percent) * best.cost:
            best = rival
    return best.size, short.size


def likely_channels(data: memoryview, item_size: int) -> int:
    """Guess how many items of a flat array lie in each record."""
    longest = min(MAX_RECORD, len(data) // _FEWEST_FLAT_RECORDS)
    if longest < 2 * item_size:
        return 1
    of_items = _lag_costs(data, longest)[item_size - 1 :: item_size]
    near_enough = (100 * of_items.item(of_items.argmin())) // (100 - _MULTIPLE_PERCENT)
    if of_items.item(0) <= near_enough:
        return 1
    return 1 + int((of_items <= near_enough).argmax())
