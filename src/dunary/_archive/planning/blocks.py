"""Plans one block: as fields, as one lane of bytes, or not at all if plain zstd seems best."""

from collections.abc import Sequence

import numpy as np

from dunary._archive.format import plans
from dunary._archive.format.envelope import Method
from dunary._archive.format.plans import Field, Plan
from dunary._archive.format.version2 import Block
from dunary._archive.planning import candidates, chains, costs, lane_steps, layouts, rows
from dunary._archive.planning.chains import Finished
from dunary._archive.planning.drafts import Draft
from dunary._archive.planning.lane_steps import Lanes
from dunary._archive.planning.layouts import Layout
from dunary._archive.planning.settings import Reach, Settings
from dunary._archive.stages import fields
from dunary._archive.stages.frames import Compressor
from dunary._bits.values import Array

_MOST_GRID_FIELDS = 4  # red, green, blue and alpha; more make a table, which has no rows
_SPARSE_SHARE = 4  # data that zstd shrinks this many times may be a bitmap, or a logic trace
_UNSEEN_PERCENT = 20  # that records may save beyond their estimate, which sees no repeats


def _stop(data: memoryview, layout: Layout) -> int:
    """Return where the last whole record ends."""
    return len(data) - ((len(data) - layout.head) % plans.record_size(layout.fields))


def _columns(data: memoryview, layout: Layout) -> list[Array]:
    return fields.columns_of(data[layout.head :], layout.fields)


def _body(data: memoryview, layout: Layout, finished: Sequence[Finished]) -> bytes:
    plan = Plan(layout.head, tuple(layout.fields), tuple([each.chain for each in finished]))
    payloads = [payload for each in finished for payload in each.payloads]
    return plans.joined(plan, payloads, loose=[data[: layout.head], data[_stop(data, layout) :]])


def _total(drafts: Sequence[Draft]) -> int:
    return sum(draft.cost for draft in drafts)


def _as_numbers(data: memoryview, likely: list[Layout], compressor: Compressor) -> bytes:
    layout = likely[0]
    drafts = list(map(candidates.chosen, _columns(data, layout)))
    for other in likely[1:]:
        rivals = list(map(candidates.chosen, _columns(data, other)))
        if _total(rivals) < costs.to_beat(_total(drafts)):
            layout, drafts = other, rivals
    grid_rows = layout.rows if len(drafts) <= _MOST_GRID_FIELDS else ()
    finished: list[Finished] = []
    for field, draft in zip(layout.fields, drafts, strict=True):
        if field.channels > 1:  # each channel is a row
            own_rows: Sequence[int] = [len(draft.column) // field.channels]
        else:
            if grid_rows is None and draft.cost:
                grid_rows = rows.likely_rows(draft.column)
            own_rows = grid_rows or ()
        finished.append(chains.finish(draft, compressor, finished, own_rows))
    return _body(data, layout, finished)


def _as_fields(
    data: memoryview, likely: list[Layout], reach: Reach, compressor: Compressor
) -> bytes:
    if reach is Reach.EVERYTHING:
        return _as_numbers(data, likely, compressor)
    counts = lane_steps.FOR_A_FIELD if reach is Reach.DUE_STEPS else lane_steps.NO_STEPS
    lanes = [Lanes(column, compressor, counts) for column in _columns(data, likely[0])]
    return _body(data, likely[0], [chains.of_lanes(each) for each in lanes])


def _one_lane(data: memoryview, reach: Reach, compressor: Compressor) -> Lanes:
    column = np.frombuffer(data, np.uint8)
    plain = Lanes(column, compressor, lane_steps.NO_STEPS)
    if reach is Reach.LANES or _SPARSE_SHARE * plain.estimate >= len(data):
        return plain
    return Lanes(column, compressor, lane_steps.FOR_A_BLOCK)


def _searched(data: memoryview, reach: Reach, compressor: Compressor) -> bytes | None:
    """Build the candidates that their estimates leave in the running, but for plain zstd."""
    _, estimate, likely = layouts.searched(data)
    record = plans.record_size(likely[0].fields)
    lane = _one_lane(data, reach, compressor)
    bodies = []
    cost = lane.estimate
    if lane.ways[0].steps:
        bodies.append(_body(data, Layout(0, [Field(1)]), [chains.of_lanes(lane)]))
        cost = len(bodies[0])
    elif record > 1:
        estimate -= (estimate * _UNSEEN_PERCENT) // 100
    may_be_one_number = record > 1 and any(len(layout.fields) == 1 for layout in likely)
    if may_be_one_number or costs.to_beat(estimate) < cost:  # a table of its values is unseen too
        likely = [layouts.in_phase(data, layout) for layout in likely]
        bodies.append(_as_fields(data, likely, reach, compressor))
    return min(bodies, key=len, default=None)


def planned(data: memoryview, settings: Settings, compressor: Compressor) -> Block | None:
    body: bytes | None
    if settings.record is not None:
        likely = layouts.of_record(data, settings.record)
        body = _as_fields(data, likely, settings.reach, compressor)
    elif settings.hint is not None:
        body = _as_numbers(data, layouts.of_hint(data, settings.hint), compressor)
    else:
        body = _searched(data, settings.reach, compressor)
    if body is None or len(body) >= costs.to_beat(len(data)):
        return None
    return Block(len(data), Method.FIELDS, body)
