"""Finds the fields of a record, and where a record starts.

Every type is costed at every offset, on a sample. Dynamic programming then tiles the record.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from dunary import _kernels
from dunary._archive.layouts import entropies, floats
from dunary._archive.layouts.entropies import BIT
from dunary._archive.stages import samples
from dunary._archive.stages.records import FIELD_SIZES, Field
from dunary._bits.values import Array
from dunary._kernels.limits import FIELD_TYPES, FIELD_WAYS, MOST_PROBED

_TYPES = [Field(size, is_big_endian) for size, is_big_endian in FIELD_TYPES]
_SIZES = np.array([field.size for field in _TYPES])
_LONGEST_TYPE = max(FIELD_SIZES)
# For each size, the index of its little-endian type and of its big-endian one.
_BY_SIZE = [[_TYPES.index(Field(n, big and n > 1)) for big in (False, True)] for n in FIELD_SIZES]
_UNREACHED = 1 << 29  # more than any tiling costs

_PROBED_BYTES = 8192  # of records in the sample, which bounds the time
_PROBED_SHARE = 64  # of short data
_FEWEST_PROBED = 64  # records; fewer cannot tell the types apart
_DECIMAL_RECORDS = 24  # enough to hold the few witnesses that a decimal needs

_SHORTEST_WHOLE = 4  # bytes; the parts of a shorter number lose little by being apart
# Fields of one type are the likelier truth, and can predict one another, which no cost here shows.
_MIXED_PERCENT = 1  # that fields of several types must save over those of one
_WORDS_PERCENT = 3  # and over words with odd bytes
_LONGEST_ODD_RECORD = 256  # bytes, as a mesh has them
# In a slow signal of 2 bytes, the other byte order at the next offset differs only at a carry.
_NEAR_PERCENT = 5  # of the best cost, within which such a rival is tried too
_ALL_FLOATS_PERCENT = 95  # of a record's words, for it to be channels of floats
_FIELD_BYTES = 48  # of a field's stages and Huffman tables, roughly
# These are added for each value, to settle near ties.
_FIELD_PENALTY = BIT // 8  # fewer fields are quicker
_NOISE_PENALTY = BIT // 2  # noise costs the same alone as in the number whose low bytes it is
_ASTRIDE_PENALTY = BIT // 16  # most numbers lie at a multiple of their size
_UNSEEN_PENALTY = 4 * BIT  # a value that the sample has once is rarer than it seems
_ENTRY_SHARE = 8  # of its cost as a number, at least, for the table; it also tells the byte order


class Tiling(NamedTuple):
    cost: int  # of a record, in ``BIT``
    head: int  # bytes before the first record
    fields: Sequence[Field]


def least_size(record: int) -> int:
    """Return the fewest bytes that can be tiled: three records, and a number that overhangs."""
    return (3 * record) + _LONGEST_TYPE


def _starts(data: Array, record: int, count: int) -> Array:
    return record * samples.spread(1 + ((len(data) - least_size(record)) // record), count)


def _decimal_floats(data: Array, record: int) -> Array:
    """Say, for each offset and each type, whether it is surely a float that was a decimal."""
    found = np.zeros((record, len(_TYPES)), bool)
    for size in (size for size in (4, 8) if size <= record):
        places = np.arange(record)[:, np.newaxis] + _starts(data, record, _DECIMAL_RECORDS)
        at_every_byte = np.ndarray(len(data) - size + 1, f"<u{size}", data, strides=(1,))
        little = at_every_byte[places].astype(f"u{size}", copy=False)
        both = floats.are_surely_decimals(np.concatenate([little, little.byteswap()]))
        found[:, _BY_SIZE[FIELD_SIZES.index(size)]] = both.reshape(2, record).T
    return found


def _value_costs(data: Array, record: int) -> Array:
    """Return what a value would cost in ``BIT``, for each offset and each type."""
    probed_bytes = min(len(data) // _PROBED_SHARE, _PROBED_BYTES)
    wanted = min(max(_FEWEST_PROBED, probed_bytes // record), MOST_PROBED)
    starts = _starts(data, record, wanted).astype(np.uint64)
    count = len(starts)
    weights = entropies.weights()
    totals = np.empty((record, len(_TYPES), FIELD_WAYS + 1, 2), np.int64)
    _kernels.active.weigh_fields(totals, data, starts, weights)
    of_ways = np.maximum(weights.item(count) - totals[..., 0], 0)
    as_numbers = (of_ways + (BIT * totals[..., 1]))[..., :FIELD_WAYS].min(axis=2)
    seen_once = totals[..., FIELD_WAYS, 1]
    as_entries = of_ways[..., FIELD_WAYS] + (_UNSEEN_PENALTY * seen_once)
    # Trust that as far as the sample has seen the whole table: not at all, if half of it is new.
    doubt = np.clip(((2 * seen_once) ** 2) // count, count // _ENTRY_SHARE, count)
    saving = (np.maximum(as_numbers - as_entries, 0) * (count - doubt)) // count
    found: Array = (as_numbers - saving) // count
    return found


def _with_penalties(value_costs: Array, size: int) -> Array:
    record = len(value_costs)
    found = value_costs.copy()
    is_noise = found + _NOISE_PENALTY > 8 * BIT * _SIZES
    is_astride = (np.arange(record)[:, np.newaxis] % _SIZES != 0) & (record % _SIZES == 0)
    found += (_NOISE_PENALTY * is_noise) + (_ASTRIDE_PENALTY * is_astride)
    found += _FIELD_PENALTY + ((8 * BIT * _FIELD_BYTES * record) // size)
    return found


def _totals(by_size: list[list[int]]) -> list[int]:
    """Return the least cost of tiling the bytes from each offset to the end."""
    totals = ([_UNREACHED] * _LONGEST_TYPE) + [0]  # from the end backwards, and none beyond it
    for one, two, three, four, eight in reversed(by_size):
        totals.append(
            min(
                one + totals[-1],
                two + totals[-2],
                three + totals[-3],
                four + totals[-4],
                eight + totals[-8],
            )
        )
    return totals[::-1]


def _mixed(type_costs: Array, heads: range) -> Tiling:
    """Return the cheapest tiling of one record, from any of the heads."""
    record = len(type_costs)
    by_order = type_costs[:, _BY_SIZE]  # by offset, size and byte order
    least_costs = by_order.min(axis=2).tolist()
    found = [_totals(least_costs[head:] + least_costs[:head]) for head in heads]
    head = min(heads, key=lambda each: found[each][0])
    totals = found[head]
    orders = by_order.argmin(axis=2).tolist()
    fields = []
    offset = 0
    while offset < record:
        place = (head + offset) % record
        ways = [
            cost + totals[offset + size]
            for size, cost in zip(FIELD_SIZES, least_costs[place], strict=True)
        ]
        which = ways.index(totals[offset])
        fields.append(_TYPES[_BY_SIZE[which][orders[place][which]]])
        offset += FIELD_SIZES[which]
    return Tiling(totals[0], head, fields)


def _words_and_bytes(type_costs: Array) -> Iterator[Tiling]:
    """Yield, for each byte order, the best run of 4-byte numbers that leaves under 4 odd bytes."""
    record = len(type_costs)
    words, odd = divmod(record, 4)
    if words < 2 or not odd or record > _LONGEST_ODD_RECORD:
        return
    heads = np.arange(record)[:, np.newaxis]
    of_bytes = type_costs[(heads + np.arange(4 * words, record)) % record, 0].sum(axis=1)
    for index in _BY_SIZE[FIELD_SIZES.index(4)]:
        totals = of_bytes + type_costs[(heads + (4 * np.arange(words))) % record, index].sum(axis=1)
        head = int(totals.argmin())
        yield Tiling(int(totals[head]), head, ([_TYPES[index]] * words) + ([Field(1)] * odd))


def _uniform(type_costs: Array, heads: range) -> Iterator[Tiling]:
    """Yield each tiling by one type."""
    record = len(type_costs)
    for index, field in enumerate(_TYPES):
        if record % field.size == 0:
            by_head = type_costs[:, index].reshape(-1, field.size).sum(axis=0).tolist()
            for head, cost in zip(heads, by_head, strict=False):
                yield Tiling(cost, head, [field] * (record // field.size))


def _may_be_floats(data: Array, tiling: Tiling) -> bool:
    field = tiling.fields[0]
    words = data[tiling.head :][: field.size * ((len(data) - tiling.head) // field.size)]
    dtype = f"{'>' if field.is_big_endian else '<'}u{field.size}"
    picks = samples.picks(words.view(dtype)).astype(f"u{field.size}")
    return (
        floats.are_usual(picks, _ALL_FLOATS_PERCENT)
        if tiling.fields[1:]
        else floats.are_usual(picks)
    )


def likely_tilings(data: Array, record: int, most_runs: int, is_aligned: bool) -> list[Tiling]:
    """Return the best tiling. If the record may be one number, return its likely types too.

    A sample cannot show that a number has only some thousands of values, while its parts have few.
    """
    if record == 1:
        return [Tiling(0, 0, [Field(1)])]
    # Decimals count as free, since no other type at their place would show what they are.
    value_costs = np.where(_decimal_floats(data, record), 0, _value_costs(data, record))
    type_costs = _with_penalties(value_costs, len(data))
    heads = range(1 if is_aligned else min(record, _LONGEST_TYPE))  # a field starts in any 8 bytes
    uniform = list(_uniform(type_costs, heads))
    best = min(uniform)
    mixed = _mixed(type_costs, heads)
    gains = 100 * mixed.cost < (100 - _MIXED_PERCENT) * best.cost
    if gains and len(list(groupby(mixed.fields))) <= most_runs:
        best = mixed
    words = None if is_aligned else min(_words_and_bytes(type_costs), default=None)
    if words and best is mixed and 100 * mixed.cost >= (100 - _WORDS_PERCENT) * words.cost:
        best = words
    whole = sorted(tiling for tiling in uniform if len(tiling.fields) == 1)
    found = [best]
    if len(best.fields) == 1 and record == 2:
        near = (100 + _NEAR_PERCENT) * best.cost
        found += [tiling for tiling in whole[1:2] if 100 * tiling.cost <= near]
    elif len(best.fields) > 1 and record >= _SHORTEST_WHOLE:
        found += whole[:1]
    # An exponent may be the first byte or the last. Channels of floats are tried if they are split.
    is_split = not whole and any(field.size < _SHORTEST_WHOLE for field in best.fields)
    wide = [each for each in (sorted(uniform) if is_split else whole) if each.fields[0].size >= 4]
    as_floats = list(
        islice((each for each in wide if _may_be_floats(data, each)), 1 if is_split else 2)
    )
    if best not in as_floats:
        found += [tiling for tiling in as_floats if tiling not in found]
    return found
