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
# Each band of lags offers its cheapest. Runs of one byte make lag 1 cheap, so the second is apart.
_BANDS = [(0, SHORT_RECORD), (SHORT_RECORD, _MIDDLING_RECORD), (0, MAX_RECORD)]

# A grid's row looks like a long record, but does better as a row of short ones. So a record that is
# not short must be this much cheaper: about what predicting from the row above gains.
_ROW_GAIN_PERCENT = 15
# A multiple of the record is nearly as good as the record, and a sample flatters its lanes.
_MULTIPLE_PERCENT = 10

_PROBE = 256  # bytes
_PROBES = 4
_FLAT_BYTES_PER_PROBE = 64 << 10  # of an array, which may be too short to afford more
_LEAN = 2048  # a lag's cost grows by one part in this many for each byte, to favour short ones
_SAMPLE_RECORDS = 64  # of each long size, so that a sample flatters them all alike
_SAMPLE_BYTES = 8192  # of short records


class _Record(NamedTuple):
    cost: int
    size: int


def with_handicap(cost: int, record: int) -> int:
    return cost if record <= SHORT_RECORD else (cost * 100) // (100 - _ROW_GAIN_PERCENT)


def _gains(cost: int, other: int, percent: int) -> bool:
    return 100 * cost < (100 - percent) * other


def _leaning(lag_costs: Array) -> Array:
    leaning: Array = (lag_costs + 1) * np.arange(_LEAN + 1, _LEAN + 1 + len(lag_costs))
    return leaning


def _by_lanes(data: memoryview, record: int) -> _Record:
    size = _SAMPLE_BYTES if record <= SHORT_RECORD else _SAMPLE_RECORDS * record
    sample = samples.windows(data, size, record)
    entropy = int(costs.lane_entropies(sample, record).min(axis=1).sum())
    return _Record((entropy * len(data)) // (8 * costs.BIT * record), record)


def _with_divisors(lag: int, lag_costs: Array) -> set[int]:
    """A long lag has too many to try. Take the cheapest, and the least that is nearly as cheap."""
    least = 2 if lag <= SHORT_RECORD else SHORT_RECORD + 1  # the short have their own band
    divisors = [each for each in range(least, (lag // 2) + 1) if lag % each == 0]
    if lag <= SHORT_RECORD or not divisors:
        return {lag, *divisors}
    cost_of = {each: lag_costs.item(each - 1) for each in (*divisors, lag)}
    near = (each for each in cost_of if not _gains(cost_of[lag], cost_of[each], _MULTIPLE_PERCENT))
    return {lag, min(divisors, key=cost_of.__getitem__), next(near)}


class Likely(NamedTuple):
    short: int
    long: int | None  # if one may be better
    is_clear: bool  # that it is better, unless it is a grid's row


def likely_records(data: memoryview) -> Likely:
    lag_costs = _leaning(
        lags.costs(data, min(MAX_RECORD, len(data) // FEWEST_RECORDS), _PROBE, _PROBES)
    )
    sizes = {1, 2, 4}  # the commonest, which probes miss if they fall in silence
    for shorter, longest in _BANDS:
        if shorter >= len(lag_costs):
            break
        lag = shorter + 1 + int(lag_costs[shorter:longest].argmin())
        sizes |= _with_divisors(lag, lag_costs)
    first, *rivals = [_by_lanes(data, size) for size in sorted(sizes)]
    short = costs.cheapest(first, [rival for rival in rivals if rival.size <= SHORT_RECORD])
    best = short
    for rival in (rival for rival in rivals if rival.size > SHORT_RECORD):
        stands_out = _gains(lag_costs[rival.size - 1], lag_costs[short.size - 1], _MULTIPLE_PERCENT)
        if best is not short:
            percent = _MULTIPLE_PERCENT
        elif stands_out and rival.size <= _MIDDLING_RECORD:
            percent = costs.MARGIN_PERCENT  # a table of decimals is mostly noise, however it is cut
        else:
            percent = _ROW_GAIN_PERCENT
        if _gains(rival.cost, best.cost, percent):
            best = rival
    is_clear = _gains(best.cost, short.cost, _ROW_GAIN_PERCENT)
    return Likely(short.size, None if best is short else best.size, is_clear)


def likely_channels(data: memoryview, item_size: int) -> int:
    """Guess how many items of a flat array lie in each record."""
    longest = min(MAX_RECORD, len(data) // _FEWEST_FLAT_RECORDS)
    if longest < 2 * item_size:
        return 1
    probes = min(1 + (len(data) // _FLAT_BYTES_PER_PROBE), _PROBES)
    of_items = lags.costs(data, longest, _PROBE, probes)[item_size - 1 :: item_size]
    near_enough = (100 * of_items.item(of_items.argmin())) // (100 - _MULTIPLE_PERCENT)
    if of_items.item(0) <= near_enough:
        return 1
    return 1 + int((of_items <= near_enough).argmax())
