"""Proposes the stages that split a part of the input, from what ``layouts`` finds in it."""

from collections.abc import Iterator
from itertools import islice

from dunary._archive.layouts import boundaries, float_runs, likeness
from dunary._archive.layouts import points as point_layouts
from dunary._archive.layouts import records as record_layouts
from dunary._archive.layouts.hints import Hint
from dunary._archive.layouts.text import dialects
from dunary._archive.search import gaps
from dunary._archive.search.candidates import Child, Proposal, Role, SearchState
from dunary._archive.stages.cells import Cells
from dunary._archive.stages.due import Due
from dunary._archive.stages.grids import LINE, Grid
from dunary._archive.stages.plain import Bytes
from dunary._archive.stages.points import Points
from dunary._archive.stages.records import Field, Records
from dunary._archive.stages.regions import Regions, covering
from dunary._archive.stages.stage import UNSIGNED

_WORTH_A_PLAN = 256  # bytes; fewer cannot repay one
_WORTH_A_SEARCH = 1024  # bytes; fewer show no records
_SPARSE_SHARE = 16  # of its bytes; a part that costs less has under a bit for each short number
_FEW_CHANNELS = 4  # as a pixel has
_EVEN_COSTS = 1.5  # of the dearest field over the cheapest
_BITMAP_FIELDS = 16  # at most; a bitmap's rows look like long records, and are slow to search
_LOOSE_SHARE = 8  # of some text; if so much fits no column, it may be of another kind
_WORTH_A_NAME = 2.5  # bytes that a point must cost now; cheaper ones would repeat by chance
_RUNS_SHARE = 4  # of a part, that runs of floats must fill
_MANY_REGIONS = 128


def records(state: SearchState) -> Iterator[Proposal]:
    data, hint = state.column.values, state.column.hint
    if len(data) < (_WORTH_A_PLAN if hint else _WORTH_A_SEARCH):
        return
    if not hint and (text := dialects.sniffed(data)):
        for lexing in text.lexings:
            from dunary._archive.layouts.text import columns  # slow to import, and only for text

            for split in columns.likely_splits(data, lexing):
                grids = [LINE, *map(Grid, split.rows)]
                children = [Child(Role.CELLS, grid, earlier=None) for grid in grids]
                yield Proposal(split.cells, children, outputs=split.outputs)
        if not text.may_be_records or isinstance(state.best.stage, Cells):
            return
    for stage, grid in islice(record_layouts.likely_layouts(data, hint), state.effort.most_layouts):
        if isinstance(state.best.stage, Due) and len(stage.fields) > _BITMAP_FIELDS:
            continue
        grids = [Grid(channels=n) if n > 1 else grid for _, _, n in stage.fields]
        yield Proposal(stage, [Child(Role.FIELD, each, earlier=None) for each in grids])
    if not hint:
        yield from _whole_numbers_with_gaps(state)


def _whole_numbers_with_gaps(state: SearchState) -> Iterator[Proposal]:
    """A fill value makes numbers seem rough, so that they may have been cut into their bytes."""
    stage = state.best.stage
    if not isinstance(stage, Records) or len(stage.fields) == 1 or stage.size not in UNSIGNED:
        return
    data = state.column.values
    head = stage.head % stage.size
    words = data[head : len(data) - ((len(data) - head) % stage.size)].view(UNSIGNED[stage.size])
    if gaps.likely_fill(words) is not None:
        for is_big_endian in (False, True):
            whole = Records(head, (Field(stage.size, is_big_endian),))
            yield Proposal(whole, [Child(Role.FIELD, grid=None)])


def _is_one_text(state: SearchState) -> bool:
    """Say whether it is all prose, or nearly all in columns. Regions would only double the time."""
    data, best = state.column.values, state.best
    if isinstance(best.stage, Cells):
        return _LOOSE_SHARE * len(best.children[0].column.values) < len(data)
    return dialects.is_text(data)


def regions(state: SearchState) -> Iterator[Proposal]:
    column = state.column
    data = column.values
    if column.hint or column.is_joined or _is_one_text(state):
        return
    stage = state.best.stage
    if isinstance(stage, Regions) and sum(map(len, stage.places)) > _MANY_REGIONS:
        return  # floats and headers take turns all through it
    if len(parts := boundaries.parts(data)) > 1:
        groups = likeness.grouped(data, parts, most_size=len(data))
        stage, numbers = covering(0, len(data), [group.places for group in groups])
        yield Proposal(stage, [Child(Role.PART)] * len(numbers))


def points(state: SearchState) -> Iterator[Proposal]:
    data, best = state.column.values, state.best
    if not isinstance(best.stage, Records):
        return
    if not (layout := point_layouts.likely_layout(data, best.stage)):
        return
    if best.cost < _WORTH_A_NAME * layout.per_record * layout.record_count(len(data)):
        return
    new, others = Child(Role.PART, hint=Hint(layout.size)), Child(Role.PART)
    yield Proposal(Points(layout), [Child(Role.BITMAP), Child(Role.FIELD), new, others])


def floats_among_headers(state: SearchState) -> Iterator[Proposal]:
    data = state.column.values
    if state.column.hint or len(data) < _WORTH_A_SEARCH or dialects.is_text(data):
        return
    for width in (4, 8):  # floats would pass for doubles too
        runs = float_runs.runs_of(data, width)
        if runs and _RUNS_SHARE * runs.size >= len(data):
            if len(runs.places) > 1 and width >= state.effort.narrowest_run:
                stage, numbers = covering(0, len(data), [runs.places])
                hint = Hint(width, (runs.field,))
                yield Proposal(
                    stage, [Child(Role.PART, hint=hint if n == 0 else None) for n in numbers]
                )
            return


def one_channel(state: SearchState) -> Iterator[Proposal]:
    """A tone looks like records of one period, and only the near predictor does better on it.

    Its fields are then all of one type and about one cost, and depend on those before.
    """
    stage, fields = state.best.stage, state.best.children
    hint = state.column.hint
    is_flat = not hint or (
        hint.may_be_flattened and hint.is_aligned and len(hint.fields) == 1 and not hint.axes
    )
    if not is_flat or not isinstance(stage, Records) or len(fields) <= _FEW_CHANNELS:
        return
    costs = sorted([field.cost for field in fields])
    is_even = len(set(stage.fields)) == 1 and costs[-1] < _EVEN_COSTS * costs[0]
    if is_even and fields[-1].integers.references:
        field = stage.fields[0]
        yield Proposal(Records(stage.head % field.size, (field,)), [Child(Role.FIELD)])


def sparse_numbers(state: SearchState) -> Iterator[Proposal]:
    """Bins spend a bit on each value, so they may lose to zstd where contexts would win."""
    data, best = state.column.values, state.best
    if not isinstance(best.stage, Bytes) or _SPARSE_SHARE * best.cost > len(data):
        return
    if len(data) >= state.effort.fewest_for_contexts and not dialects.is_text(data):
        stage, _ = next(record_layouts.likely_layouts(data, state.column.hint))
        if len(stage.fields) == 1 and stage.size > 1:
            yield Proposal(stage, [Child(Role.FIELD)])
