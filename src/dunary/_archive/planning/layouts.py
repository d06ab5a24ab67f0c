"""Finds how some data is laid out: by a search, from a given record, or from an array's type."""

from collections.abc import Sequence
from itertools import accumulate, groupby
from operator import mul
from typing import NamedTuple

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.format.plans import Field, record_size
from dunary._archive.planning import costs, phases, records, tiling
from dunary._archive.planning.hints import Hint
from dunary._archive.stages import fields as field_stage

_BYTES_PER_FIELD = 4096  # with less, a field's share of the time and of the plan is too large
_FEWEST_FIELDS = 8  # that are allowed, however short the data
_MOST_FIELDS = 64
_MOST_MIXED_FIELDS = 32  # are allowed in any table, as its columns want different chains
_TABLE_WORD = 8  # bytes; a few such numbers side by side are a table, and not samples or pixels

_WORTH_A_ROW_SEARCH = 128 << 10  # bytes of a flat array, which is seldom a grid


class Layout(NamedTuple):
    head: int  # bytes before the first record
    fields: Sequence[Field]
    rows: Sequence[int] | None = None  # records in a grid's row and in its plane; None if unknown


def _most_fields(size: int) -> int:
    return min(size // _BYTES_PER_FIELD, _MOST_FIELDS)


def _shared(fields: Sequence[Field], size: int) -> Sequence[Field]:
    """Where there are too many fields, let neighbours of one type be channels of one field."""
    if len(fields) <= _FEWEST_FIELDS or len(fields) <= _most_fields(size):
        return fields
    runs = [field._replace(channels=len(list(run))) for field, run in groupby(fields)]
    is_a_table = len(runs) > 1 or fields[0].size == _TABLE_WORD
    return fields if is_a_table and len(fields) <= _MOST_MIXED_FIELDS else runs


class Found(NamedTuple):
    cost: int
    least_cost: int
    layouts: list[Layout]  # one, or a few that only a closer look can choose between


def _tiled(data: memoryview, record: int, is_aligned: bool = False) -> Found:
    if len(data) < tiling.least_size(record):
        return Found(len(data), len(data), [Layout(0, [Field(1, channels=min(record, len(data)))])])
    most_runs = max(_MOST_MIXED_FIELDS, _most_fields(len(data)))
    cost, least_cost, tilings = tiling.tiled(data, record, most_runs, is_aligned)
    layouts = [Layout(each.head, _shared(each.fields, len(data))) for each in tilings]
    return Found(cost, least_cost, layouts)


def in_phase(data: memoryview, layout: Layout) -> Layout:
    """Turn a layout that was found by tiling, so that it starts with its true first field."""
    head, fields, rows = layout
    is_short = len(data) < records.FEWEST_RECORDS * record_size(fields)
    if len(fields) == 1 or is_short or any(field.channels > 1 for field in fields):
        return layout
    first = phases.first_field(data[head:], fields)
    head = (head + record_size(fields[:first])) % record_size(fields)
    return Layout(head, [*fields[first:], *fields[:first]], rows)


def of_record(data: memoryview, record: int) -> list[Layout]:
    return [in_phase(data, layout) for layout in _tiled(data, record).layouts]


def _types(found: Found) -> set[Field]:
    return {field._replace(channels=1) for field in found.layouts[0].fields}


def searched(data: memoryview) -> Found:
    short, long, is_clear = records.likely_records(data)
    record = long or short
    likeliest = _tiled(data, record)
    types = _types(likeliest)
    shorter = set() if is_clear else {short}
    if len(types) == 1:  # it may be a stretch of one channel, or a row of short records
        shorter |= {min(types).size, short}
    found = [_tiled(data, each) for each in sorted(shorter - {record})]
    if not found:
        return likeliest
    best = costs.cheapest(found[0], found[1:])
    if _types(best) == types and min(types).size != _TABLE_WORD:
        likeliest = likeliest._replace(cost=records.with_handicap(likeliest.cost, record))
    return costs.cheapest(best, [likeliest])


def _in_likely_order(data: memoryview, hint: Hint) -> Sequence[Field]:
    def cost(fields: Sequence[Field]) -> int:
        return sum(costs.of_column(each).cost for each in field_stage.columns_of(data, fields))

    little = [Field(field.size, is_big_endian=False) for field in hint.fields]
    big = [Field(field.size, is_big_endian=field.size > 1) for field in hint.fields]
    return big if cost(big) < costs.to_beat(cost(little)) else little


def _has_channels(data: memoryview, item: Sequence[Field], channels: int, hint: Hint) -> bool:
    record = channels * hint.item_size
    if record > MAX_RECORD or len(data) < record * records.FEWEST_RECORDS:
        return False
    if hint.axes and record <= records.SHORT_RECORD:
        return True
    column = field_stage.columns_of(data, item)[0]
    as_channels = records.with_handicap(costs.of_column(column, stride=channels).cost, record)
    return as_channels < costs.to_beat(costs.of_column(column).cost)


def of_hint(data: memoryview, hint: Hint) -> list[Layout]:
    """The last axis of an array is a row, or else channels. A flat array may have channels too."""
    if not 0 < len(hint.fields) <= _MOST_FIELDS:
        return _tiled(data, hint.item_size, is_aligned=True).layouts
    fields = hint.fields if hint.knows_byte_order else _in_likely_order(data, hint)
    axes = hint.axes
    channels = axes[0] if axes else records.likely_channels(data, hint.item_size)
    if channels > 1 and _has_channels(data, fields, channels, hint):
        fields = [*fields] * channels
        axes = axes[1:]
    is_searched = not hint.axes and len(data) > _WORTH_A_ROW_SEARCH
    rows = None if is_searched else list(accumulate(axes[:2], mul))
    return [Layout(0, _shared(fields, len(data)), rows)]
