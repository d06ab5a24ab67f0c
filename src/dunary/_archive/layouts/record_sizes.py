"""Finds how long some data's records may be.

The costs of all lags suggest a few sizes. The entropy of each size's byte lanes then ranks them.
"""

import numpy as np

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.layouts import entropies, lags
from dunary._archive.stages import samples
from dunary._bits.values import Array

FEWEST_RECORDS = 32  # with fewer, a field's stages cost more than they can save
SHORT_RECORD = 16  # bytes; up to here it may be a pixel, or a frame of samples
_MIDDLING_RECORD = 256  # bytes; beyond here a lag may stand out by chance, or be a grid's row
# Each band of lags offers its cheapest. Runs of one byte make lag 1 cheap, so the second is apart.
_BANDS = [(0, SHORT_RECORD), (SHORT_RECORD, _MIDDLING_RECORD), (0, MAX_RECORD)]
_COMMONEST = {1, 2, 4, 8}  # sizes that are always ranked, as the probes may all fall in silence

# A multiple of the true size looks about as good, so a longer size must be better by a margin.
_SHORT_PERCENT = 1
_LONG_PERCENT = 10
_CLEAR_PERCENT = 15  # by which a long size must beat the short one, for that not to be tried too

_PROBE = 256  # bytes
_PROBES = 4
_LEAN = 2048  # a lag's cost grows by one part in this many for each byte, to favour short ones
_SAMPLE_RECORDS = 64  # at least, for the entropy of their lanes
_SAMPLE_BYTES = 8192  # at least
_WINDOWS = 4

_FEWEST_FLAT_RECORDS = 256  # in an array that does not say that it has any
_FLAT_BYTES_PER_PROBE = 64 << 10  # of an array, which may be too short to afford more


def _gains(cost: float, other: float, percent: int) -> bool:
    return 100 * cost < (100 - percent) * other


def leaning(lag_costs: Array) -> Array:
    leaned: Array = (lag_costs + 1) * np.arange(_LEAN + 1, _LEAN + 1 + len(lag_costs))
    return leaned


def _entropy_of_a_byte(data: Array, record: int) -> float:
    size = max(_SAMPLE_BYTES, _SAMPLE_RECORDS * record)
    return entropies.of_lanes(samples.windows(data, size, _WINDOWS, record), record) / record


def _with_divisors(lag: int, lag_costs: Array) -> set[int]:
    """A long lag has too many to try. Take the cheapest, and the least that is nearly as cheap."""
    least = 2 if lag <= SHORT_RECORD else SHORT_RECORD + 1  # the short have their own band
    all_divisors = np.flatnonzero(lag % np.arange(least, (lag // 2) + 1) == 0) + least
    divisors = all_divisors.tolist()
    if lag <= SHORT_RECORD or not divisors:
        return {lag, *divisors}
    cost_of = {each: lag_costs.item(each - 1) for each in (*divisors, lag)}
    near = (each for each in cost_of if not _gains(cost_of[lag], cost_of[each], _LONG_PERCENT))
    return {lag, min(divisors, key=cost_of.__getitem__), next(near)}


def _best(sizes: list[int], entropy_of: dict[int, float], percent: int) -> int:
    best, *rivals = sizes
    for rival in rivals:
        if _gains(entropy_of[rival], entropy_of[best], percent):
            best = rival
    return best


def likely_sizes(data: Array) -> list[int]:
    """Return the likeliest size, and then a short one if that may be as good."""
    longest = min(MAX_RECORD, len(data) // FEWEST_RECORDS)
    as_found = lags.costs(data, longest, _PROBE, _PROBES)
    lag_costs = leaning(as_found)
    sizes = set(_COMMONEST)
    cheapest = {
        shorter + 1 + int(lag_costs[shorter:most].argmin())
        for shorter, most in _BANDS
        if shorter < longest
    }
    for lag in cheapest:
        sizes |= _with_divisors(lag, lag_costs)
    # A long size's entropy takes long to find, so its lag must first stand out from the usual.
    usual = int(as_found.sum()) / longest
    sizes = {n for n in sizes if n <= SHORT_RECORD or _gains(as_found[n - 1], usual, _LONG_PERCENT)}
    entropy_of = {size: _entropy_of_a_byte(data, size) for size in sorted(sizes)}
    short = _best([size for size in entropy_of if size <= SHORT_RECORD], entropy_of, _SHORT_PERCENT)

    def is_clearly_better(size: int) -> bool:
        return _gains(entropy_of[size], entropy_of[short], _CLEAR_PERCENT)

    def may_be_better(size: int) -> bool:
        """A table of floats is mostly noise however it is cut, so its lag may be the only sign."""
        stands_out = _gains(lag_costs[size - 1], lag_costs[short - 1], _LONG_PERCENT)
        is_simpler = _gains(entropy_of[size], entropy_of[short], _SHORT_PERCENT)
        return is_clearly_better(size) or (stands_out and is_simpler and size <= _MIDDLING_RECORD)

    long_sizes = [size for size in entropy_of if size > SHORT_RECORD and may_be_better(size)]
    if not long_sizes:
        return [short]
    long = _best(long_sizes, entropy_of, _LONG_PERCENT)
    is_a_record_too = short not in _COMMONEST and long % short == 0  # and not just one number
    return [long] if is_clearly_better(long) and not is_a_record_too else [long, short]


def likely_channels(data: Array, item_size: int) -> int:
    """Guess how many items of a flat array lie in each record."""
    longest = min(MAX_RECORD, len(data) // _FEWEST_FLAT_RECORDS)
    if longest < 2 * item_size:
        return 1
    probes = min(1 + (len(data) // _FLAT_BYTES_PER_PROBE), _PROBES)
    of_items = lags.costs(data, longest, _PROBE, probes)[item_size - 1 :: item_size]
    near_enough = (100 * of_items.item(of_items.argmin())) // (100 - _LONG_PERCENT)
    if of_items.item(0) <= near_enough:
        return 1
    return 1 + int((of_items <= near_enough).argmax())


def gain_of_channels(data: Array, item_size: int, record: int) -> int:
    """Return by what percentage the record before foretells an item better than its neighbour."""
    lag_costs: list[int] = lags.costs(data, record, _PROBE, _PROBES).tolist()
    return 100 - ((100 * lag_costs[record - 1]) // (lag_costs[item_size - 1] + 1))
