"""The estimates that plan an archive. Counts and weights are native 64-bit words.

To *weigh* a histogram is to add up ``weights[count]`` over its counts. That gives an entropy.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dunary._kernels.limits import (
    FACTOR_VOTERS,
    FIELD_TYPES,
    FIELD_WAYS,
    HASH_MULTIPLIER,
    MOST_REPEAT_SLOT_BITS,
    VALUE_SLOT_BITS,
)
from dunary._kernels.python.archive.values import BYTE_LENGTHS, Column, bit_lengths, unsigned
from dunary._kernels.python.vector import Array

_MULTIPLIER = np.uint64(HASH_MULTIPLIER)


def lag_costs(costs: Column, probe: Column, by_ones: bool) -> None:
    """For each lag from 1, add to its cost the bit lengths of each byte XOR the byte that far back.

    The probe's first bytes, one for each lag, are only looked back at. The rest must be a
    multiple of 64. With ``by_ones``, a byte counts by its ones and not by its length.
    """
    totals = unsigned(costs, 8)
    lags = len(totals)
    windows = sliding_window_view(unsigned(probe, 1), len(probe) - lags)[::-1]  # by their lag
    changes = windows[0] ^ windows[1:]
    totals += (np.bitwise_count(changes) if by_ones else BYTE_LENGTHS.take(changes)).sum(axis=1)


def weigh_lanes(totals: Column, src: Column, weights: Column) -> None:
    """Write two totals for each lane: the ``weights`` of the counts in a histogram, added up.

    The first is of its bytes. The second is of each byte XOR the one before it, or 0.
    """
    rows = unsigned(totals, 8).reshape(-1, 2)
    record = len(rows)
    data = unsigned(src, 1)
    changes = data.copy()
    changes[record:] ^= data[:-record]
    first_bin_of_lane = 256 * (np.arange(len(data)) % record)
    for column, values in enumerate((data, changes)):
        counts = np.bincount(first_bin_of_lane + values, minlength=256 * record)
        rows[:, column] = unsigned(weights, 8)[counts].reshape(record, 256).sum(axis=1)


def _counts(rows: Array) -> Array:
    """Return, once for each distinct value in a row, how often it occurs there. The rest are 0."""
    ordered = np.sort(rows, axis=1)
    is_first = np.ones(rows.shape, bool)
    is_first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    firsts = np.flatnonzero(is_first)
    counts = np.zeros(rows.size, np.intp)
    counts[firsts] = np.diff(firsts, append=rows.size)
    return counts.reshape(rows.shape)


def _weigh_residuals(residuals: Array, weights: Array) -> tuple[Array, Array]:
    any_set = np.bitwise_or.reduce(residuals, axis=1, keepdims=True)
    zeros = np.maximum(bit_lengths(any_set & -any_set) - 1, 0)
    signed = residuals.view(np.int64) >> zeros
    lengths = bit_lengths(((signed << 1) ^ (signed >> 63)).view(np.uint64))
    return weights[_counts(lengths)].sum(axis=1), np.maximum(lengths - 1, 0).sum(axis=1)


def _vote(odd_parts: Array) -> Array:
    """Return, for each row, the greatest divisor of its first few values that are not 0."""
    is_voter = np.cumsum(odd_parts != 0, axis=1) <= FACTOR_VOTERS
    vote: Array = np.gcd.reduce(np.where(is_voter, odd_parts, 0), axis=1, keepdims=True)
    return vote


def _over_a_factor(differences: Array, offsets: Array) -> Array:
    """Divide each row's multiples of an odd factor, which the first or last offsets vote for."""
    signed = differences.view(np.int64)
    sizes = abs(offsets.view(np.int64)).view(np.uint64)
    odd_parts = sizes // np.maximum(sizes & -sizes, 1)
    factor = np.maximum(np.maximum(_vote(odd_parts), _vote(odd_parts[:, ::-1])), 1).view(np.int64)
    return np.where(signed % factor == 0, signed // factor, signed).view(np.uint64)


def _weigh_values(values: Array, weights: Array) -> tuple[Array, Array]:
    counts = _counts(((values ^ (values >> 32)) * _MULTIPLIER) >> (64 - VALUE_SLOT_BITS))
    return weights[counts].sum(axis=1), (counts == 1).sum(axis=1)


def weigh_fields(totals: Column, data: Column, starts: Column, weights: Column) -> None:
    """Write five pairs of totals for each offset in a record, and each of ``FIELD_TYPES`` there.

    It reads three records from each of ``starts``. Four pairs are for the residuals of 0, 1 and 2
    steps, and of 1 step over a common factor: the weight of their bit lengths, and the bits below
    their leading ones. Zeros that end every residual do not count. The last pair is for the values:
    the weight of their hashes, and how many of those occur once. ``weights[0]`` must be 0.
    A type that is longer than the record gets zeros.
    """
    pairs = unsigned(totals, 8).reshape(-1, len(FIELD_TYPES), FIELD_WAYS + 1, 2)
    record = len(pairs)
    table = unsigned(weights, 8)
    places = np.arange(3 * record)[:, np.newaxis] + unsigned(starts, 8).astype(np.intp)
    eight_bytes = sliding_window_view(unsigned(data, 1), 8)[places]
    for index, (size, is_big_endian) in enumerate(FIELD_TYPES):
        if size > record:
            pairs[:, index] = 0
            continue
        unused = 64 - (8 * size)  # a value is held in the high bits, where differences wrap
        if is_big_endian:
            numbers = (eight_bytes.view(">u8") >> unused) << unused
        else:
            numbers = eight_bytes.view("<u8") << unused
        oldest, previous, values = numbers.reshape(3, record, -1)
        middle = values[:, [values.shape[1] // 2]]
        residuals = [values - middle, values - previous, (values - previous) - (previous - oldest)]
        residuals.append(_over_a_factor(values - previous, values - middle))
        found = [_weigh_residuals(each, table) for each in residuals]
        found.append(_weigh_values(values, table))
        for way, (weight, count) in enumerate(found):
            pairs[:, index, way, 0] = weight
            pairs[:, index, way, 1] = count


def _slots(keys: Array, slot_bits: int) -> Array:
    hashes = np.zeros(len(keys), np.uint64)
    for words in np.ascontiguousarray(keys).view("<u8").T:
        hashes = (hashes ^ words) * _MULTIPLIER
    return hashes >> (64 - slot_bits)


def count_repeats(
    src: Column,
    noted_stop: int,
    sought_start: int,
    key_size: int,
    noted_stride: int,
    sought_stride: int,
) -> int:
    """Count the sought keys, of ``key_size`` bytes, that were noted at some other offset.

    Keys are noted every ``noted_stride`` bytes up to ``noted_stop``, each replacing any that has
    its slot. They are sought every ``sought_stride`` bytes from ``sought_start``. A run of one
    byte does not count.
    """
    if len(unsigned(src, 1)) < key_size:
        return 0
    slot_bits = min((noted_stop // noted_stride).bit_length() + 1, MOST_REPEAT_SLOT_BITS)
    keys = sliding_window_view(unsigned(src, 1), key_size)
    noted_at = np.arange(0, noted_stop - key_size + 1, noted_stride)
    noted = np.full(1 << slot_bits, -1)
    np.maximum.at(noted, _slots(keys[noted_at], slot_bits), noted_at)
    sought_at = np.arange(sought_start, len(keys), sought_stride)
    sought = keys[sought_at]
    found_at = noted[_slots(sought, slot_bits)]
    is_elsewhere = (found_at >= 0) & (found_at != sought_at)
    is_equal = (keys[found_at] == sought).all(axis=1)
    is_run = (sought == sought[:, :1]).all(axis=1)
    return int(np.count_nonzero(is_elsewhere & is_equal & ~is_run))
