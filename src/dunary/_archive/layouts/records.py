"""Finds how some bytes may be laid out as records: from a hint, or from the bytes alone."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.layouts import entropies, phases, record_sizes, rows, tiling
from dunary._archive.layouts.hints import Hint
from dunary._archive.stages import samples
from dunary._archive.stages.grids import LINE, Grid
from dunary._archive.stages.records import Field, Records, record_size
from dunary._bits.values import Array

_BYTES_PER_FIELD = 4096  # with less, a field's share of the time and of the plan is too large
_FEWEST_FIELDS = 8  # that are allowed, however short the data
_MOST_FIELDS = 128
_MOST_FOUND_FIELDS = 64
_BYTES_PER_CHANNEL = 16384  # of wide numbers, for more than those; each may have its own gain
_MOST_MIXED_FIELDS = 32  # are allowed in any table, as its columns want different stages
_TABLE_WORD = 8  # bytes; a few such numbers side by side are a table, and not samples or pixels
_MOST_GRID_FIELDS = 4  # red, green, blue and alpha; more make a table, which has no rows
_WORTH_A_ROW_SEARCH = 128 << 10  # bytes of a flat array, which is seldom a grid

_COLOURS = 3
_PIXEL_SIZES = {_COLOURS, _COLOURS + 1}  # without alpha, and with it
_LANE_SAMPLE = 2048  # records, for the entropy of each of their bytes
_LANE_WINDOWS = 8

# How much the gain of channels must be, for them to be tried, and for nothing else to be.
_LIKELY_CHANNELS_PERCENT = 5
_SURE_CHANNELS_PERCENT = 30


class Layout(NamedTuple):
    records: Records
    grid: Grid  # of the records, as far as it is known


def _most_fields(size: int) -> int:
    return min(size // _BYTES_PER_FIELD, _MOST_FOUND_FIELDS)


def _shared(fields: Sequence[Field], size: int) -> Sequence[Field]:
    """Where there are too many fields, let neighbours of one type be channels of one field."""
    if len(fields) <= _FEWEST_FIELDS or len(fields) <= _most_fields(size):
        return fields
    runs = [field._replace(channels=len(list(run))) for field, run in groupby(fields)]
    if (
        len(runs) == 1
        and fields[0].size >= 4
        and len(fields) <= min(size // _BYTES_PER_CHANNEL, _MOST_FIELDS)
    ):
        return fields
    is_a_table = len(runs) > 1 or fields[0].size == _TABLE_WORD
    return fields if is_a_table and len(fields) <= _MOST_MIXED_FIELDS else runs


def _layout(data: Array, head: int, fields: Sequence[Field], known: Grid | None = None) -> Layout:
    records = Records(head, tuple(_shared(fields, len(data))))
    if len(records.fields) > _MOST_GRID_FIELDS or records.fields[0].channels > 1:
        return Layout(records, LINE)
    return Layout(records, rows.likely_grid(data, records) if known is None else known)


def _tiled(data: Array, record: int, is_aligned: bool = False) -> Iterator[Layout]:
    if len(data) < tiling.least_size(record):
        yield Layout(Records(0, (Field(1, channels=min(record, len(data))),)), LINE)
        return
    most_runs = max(_MOST_MIXED_FIELDS, _most_fields(len(data)))
    for _, head, fields in tiling.likely_tilings(data, record, most_runs, is_aligned):
        if not is_aligned and len(fields) <= _MOST_FOUND_FIELDS:
            head, fields = phases.in_phase(data, head, fields)
        yield _layout(data, head, fields)


def _may_be_pixels(data: Array, size: int) -> bool:
    """Colours change by about as much as each other, and the bytes of a number do not."""
    sample = samples.windows(data, _LANE_SAMPLE * size, _LANE_WINDOWS, size)
    lanes = entropies.of_each_lane(sample, size).tolist()
    changes = [of_changes for as_they_are, of_changes in lanes if of_changes < as_they_are]
    colours = sorted(changes)[-_COLOURS:]
    return len(colours) == _COLOURS and colours[-1] - colours[0] < entropies.BIT


def _searched(data: Array) -> Iterator[Layout]:
    likeliest, *shorter = record_sizes.likely_sizes(data)
    layouts = _tiled(data, likeliest)
    first = next(layouts)
    types = {field._replace(channels=1) for field in first.records.fields}
    item_size = min(types).size
    # What seems a record of one type may be a stretch of one channel, or a row of a grid.
    if (
        len(types) == 1
        and item_size < likeliest
        and record_sizes.gain_of_channels(data, item_size, likeliest) < _SURE_CHANNELS_PERCENT
    ):
        shorter.append(item_size)
    for size in sorted(set(shorter) - {likeliest}):
        yield next(_tiled(data, size))
    yield first
    for size in sorted({likeliest, *shorter} & _PIXEL_SIZES) or sorted(_PIXEL_SIZES):
        is_known = first.records.fields == (Field(1),) * size
        if not is_known and likeliest <= max(_PIXEL_SIZES) and _may_be_pixels(data, size):
            yield _layout(data, 0, [Field(1)] * size)
    yield from layouts


def _of_array(data: Array, item: Sequence[Field], axes: Sequence[int]) -> Iterator[Layout]:
    """The last axis of an array is a row, or else channels. A flat array may have channels too."""
    item_size = record_size(item)

    def grid_of(lengths: Sequence[int]) -> Grid | None:
        is_searched = not axes and len(data) > _WORTH_A_ROW_SEARCH
        return None if is_searched else Grid.of(*lengths[:2])

    channels = axes[0] if axes else record_sizes.likely_channels(data, item_size)
    record = channels * item_size
    if channels == 1 or record > min(MAX_RECORD, len(data) // record_sizes.FEWEST_RECORDS):
        gain = 0
    elif axes and record <= record_sizes.SHORT_RECORD:  # a pixel, a point or a frame of samples
        gain = _SURE_CHANNELS_PERCENT
    else:
        gain = record_sizes.gain_of_channels(data, item_size, record)
    if gain < _SURE_CHANNELS_PERCENT:
        yield _layout(data, 0, item, grid_of(axes))
    if gain >= _LIKELY_CHANNELS_PERCENT:
        yield _layout(data, 0, [*item] * channels, grid_of(axes[1:]))


def likely_layouts(data: Array, hint: Hint | None) -> Iterator[Layout]:
    """Yield one layout, or a few that only their real costs can choose between."""
    if hint is None:
        yield from _searched(data)
    elif not 0 < len(hint.fields) <= _MOST_FIELDS or len(data) < hint.item_size:
        yield from _tiled(data, hint.item_size, hint.is_aligned)
    elif not hint.may_be_flattened:
        yield _layout(data, 0, hint.fields, LINE)
    elif hint.knows_byte_order:
        yield from _of_array(data, hint.fields, hint.axes)
    else:
        for is_big_endian in (False, True):
            item = [Field(size, is_big_endian and size > 1) for size, _, _ in hint.fields]
            yield from _of_array(data, item, hint.axes)
