"""Finishes a field's chain: its steps, its prediction and its coder."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dunary._archive.format.plans import Chain, Link, Payload
from dunary._archive.planning import binning, costs, lane_steps, predictions, repeats
from dunary._archive.planning.costs import Estimate
from dunary._archive.planning.drafts import Draft
from dunary._archive.planning.lane_steps import Lanes
from dunary._archive.planning.predictions import Source
from dunary._archive.stages import constant
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.predict import LEAST_OWN_LAG, Predict
from dunary._archive.stages.stage import Coded
from dunary._archive.stages.steps import Steps
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array

_LINK_BYTES = 8  # of a plan, roughly
_TERM_BYTES = 4
_PAYLOAD_BYTES = 4  # of its entry

_FURTHEST_DRIVER = 8  # fields back; an ECG's derived leads read the first two of six
_WORTH_A_FIT = 1024  # bytes; in less, a fit takes longer than all the rest

# Floats of either sign gather about two centres, and bins about one. If bins leave this much of a
# column, the entropy of its bytes is a rival.
_NOISY_THIRDS = 2

# Otherwise lanes are tried only on a column that costs something, and repeats in order.
_WORTH_LANES = 1024  # bytes; in less, their frames would take most of any gain
_SPARSEST_SHARE = 64  # of a column; under that, its tokens have been given matches already
_SHORT_COLUMN = 64 << 10  # bytes; here the search for repeats is slow beside the rest, and so ...
_SPARSE_SHARE = 4  # ... it is made only if bins leave less than this share
_WORTH_A_MATCH = 6  # bytes that a repeat must cost in bins, to be cheaper as a match
_LONGEST_KEY = 64  # bytes
_OUT_OF_REACH = 2  # times; lanes that gain so much leave a prediction no chance
_LEAST_REPEATED = 60  # percent; the guess errs high, so less than this is little


class Finished(NamedTuple):
    cost: int
    chain: Chain
    payloads: list[Payload]
    driver: Array  # the field as a later one's prediction reads it
    steps: int  # that it has taken there


class _Residuals(NamedTuple):
    cost: int
    stepped: Array
    estimate: Estimate
    prediction: Predict | None = None


def _finished(
    coded: Coded,
    driver: Array,
    steps: int = 0,
    links: Sequence[Link] = (),
    of_sides: Sequence[Payload] = (),
) -> Finished:
    payloads = [*of_sides, *coded.payloads]
    cost = (_LINK_BYTES * len(links)) + sum([_PAYLOAD_BYTES + len(data) for _, data in payloads])
    return Finished(cost, (*links, coded.link), payloads, driver, steps)


def of_lanes(lanes: Lanes) -> Finished:
    return _finished(lanes.coded(), lanes.column)


def _stepped(column: Array, steps: int) -> Array:
    return Steps(steps).forward(column) if steps else column


def _sources(column: Array, drivers: Sequence[Array], rows: Sequence[int]) -> list[Source]:
    alike = [
        back
        for back, driver in enumerate(reversed(drivers[-_FURTHEST_DRIVER:]), start=1)
        if (driver.shape, driver.dtype) == (column.shape, column.dtype)
    ]
    sources = [Source(back, 0) for back in alike]
    if rows:
        row, *planes = rows
        own = [row - 1, row, row + 1, 2 * row, *planes, *(plane + row for plane in planes)]
        sources += [Source(0, lag) for lag in own if LEAST_OWN_LAG <= lag < len(column)]
        sources += [Source(back, row) for back in alike[:1]]
    return sources


def _predicted(
    draft: Draft, usual: _Residuals, earlier: Sequence[Finished], rows: Sequence[int]
) -> Iterator[_Residuals]:
    drivers = [field.driver for field in earlier]
    sources = _sources(draft.column, drivers, rows)
    if not sources:
        return
    counts = {draft.rest.steps}
    if sources[0].back:  # a driver helps only if both have taken the same steps
        counts.add(earlier[-sources[0].back].steps)
    if rows:  # the row above does some of the work of further steps
        counts.add(1)
    for steps in sorted(counts):
        stepped = usual.stepped if steps == draft.rest.steps else _stepped(draft.column, steps)
        if fit := predictions.fitted(stepped, steps, sources, drivers):
            cost = fit.estimate.cost + (_TERM_BYTES * len(fit.terms))
            yield _Residuals(cost, stepped, fit.estimate, Predict(fit.terms))


def _is_better_as_bytes(column: Array, cost: int) -> bool:
    is_noisy = 3 * cost > _NOISY_THIRDS * column.nbytes
    return is_noisy and column.itemsize > 1 and costs.of_lanes(column) < costs.to_beat(cost)


def _may_gain_by_lanes(column: Array, cost: int) -> bool:
    if cost < max(_WORTH_LANES, column.nbytes // _SPARSEST_SHARE):
        return False
    return column.nbytes > _SHORT_COLUMN or _SPARSE_SHARE * cost < column.nbytes


def _promising_lanes(
    column: Array, counts: Sequence[int], cost: int, compressor: Compressor
) -> Lanes | None:
    """Bins cannot see that values repeat in order. Return the lanes, if they may beat ``cost``."""
    key_values = ceil_divide(_WORTH_A_MATCH * len(column), cost)
    key_size = min(8 * ceil_divide(key_values * column.itemsize, 8), _LONGEST_KEY)
    if repeats.percent(column.data.cast("B"), key_size) < _LEAST_REPEATED:
        return None
    lanes = Lanes(column, compressor, counts)
    return lanes if lanes.estimate < costs.to_beat(cost) else None


def finish(
    draft: Draft, compressor: Compressor, earlier: Sequence[Finished] = (), rows: Sequence[int] = ()
) -> Finished:
    untouched = draft.untouched
    if not draft.cost and (untouched == untouched[0]).all():
        return _finished(constant.coded(untouched.item(0)), untouched)

    lanes = None
    if not draft.applied and _may_gain_by_lanes(untouched, draft.cost):  # or that explains repeats
        lanes = _promising_lanes(untouched, lane_steps.FOR_A_FIELD, draft.cost, compressor)
    if lanes and _OUT_OF_REACH * lanes.estimate < draft.cost:
        return of_lanes(lanes)

    chosen = _Residuals(draft.rest.cost, _stepped(draft.column, draft.rest.steps), draft.rest)
    if (earlier or rows) and chosen.cost >= _WORTH_A_FIT:
        chosen = costs.cheapest(chosen, _predicted(draft, chosen, earlier, rows))
    _, stepped, estimate, prediction = chosen

    if _is_better_as_bytes(untouched, draft.spent + chosen.cost):
        return of_lanes(Lanes(untouched, compressor, lane_steps.FOR_A_FIELD))

    links = []
    of_sides: list[Payload] = []
    for stage, side_draft in draft.applied:
        side = finish(side_draft, compressor)
        links.append(Link(stage.NAME, stage.numbers(), sides=(side.chain,)))
        of_sides += side.payloads
    residuals = stepped
    if estimate.steps:
        links.append(Link(Steps.NAME, (estimate.steps,)))
    if prediction:
        links.append(Link(Predict.NAME, prediction.numbers()))
        residuals = prediction.forward(stepped, [field.driver for field in earlier])

    before_the_coder = (stepped, estimate.steps, links, of_sides)
    best = _finished(binning.coded(residuals, estimate.bins, compressor), *before_the_coder)
    if lanes and lanes.estimate < best.cost:
        best = costs.cheapest(best, [of_lanes(lanes)])
    if len(best.chain) > 1 and _may_gain_by_lanes(untouched, best.cost):
        lanes = _promising_lanes(residuals, lane_steps.NO_STEPS, best.cost, compressor)
        best = costs.cheapest(best, [_finished(lanes.coded(), *before_the_coder)] if lanes else [])
    return best
