"""Proposes the stages that make a column's numbers smaller.

Each looks at a few values first, and proposes nothing if it sees no sign of its kind of data.
"""

import math
from collections.abc import Iterator
from operator import sub

import numpy as np

from dunary._archive.layouts import rows
from dunary._archive.search import predictions
from dunary._archive.search.candidates import (
    Candidate,
    Child,
    Column,
    Proposal,
    Role,
    SearchState,
    side_and_integers,
)
from dunary._archive.search.predictions import Source
from dunary._archive.stages import dictionary as dictionary_stage
from dunary._archive.stages import samples
from dunary._archive.stages.dictionary import Census, Dictionary, Order
from dunary._archive.stages.factor import Factor
from dunary._archive.stages.grids import LINE, Grid
from dunary._archive.stages.predict import LEAST_OWN_LAG
from dunary._archive.stages.stage import SIGNED
from dunary._archive.stages.steps import Steps
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_ENTRIES, MOST_STEPS

_SAMPLE_SHARE = 32  # of a column, so that looking at it takes less time than coding it
_FEWEST_SAMPLED = 256  # values; they show a table's repeats, and fix a weight to about a 32nd

STEP_PICKS = 256  # values
_STEP_TOLERANCE = STEP_PICKS // 6  # bits in all of them, by which the sample may mislead
_EARLIER = np.arange(MOST_STEPS + 1)[:, np.newaxis]

_VOTERS = 7  # differences whose divisor is one vote; by chance they share one once in 100

_VALUES_PER_ENTRY = 2  # at least; with fewer, the table costs what the column did
_EARLY_PERCENT = 75  # of the entries; values in a random order show more in a column's first half
_MOST_COUNTED = 1024  # values, in the sample that shows whether they come again
_FEW_SHARE = 4  # of a sample of residuals; if more are distinct, their gaps are only chance
_WORTH_A_SECOND_TABLE = 16 << 10  # bytes of residuals, which seldom have gaps

_FURTHEST_REFERENCE = 8  # fields back; an ECG's derived leads read the first two of six
_WORTH_A_FIT = 1024  # bytes; for less, a fit takes longer than all the rest


def _steps_taken(candidate: Candidate) -> int:
    stage = candidate.integers.stage
    return stage.order if isinstance(stage, Steps) else 0


def sampled_steps(values: Array) -> tuple[Array, list[int]]:
    """Return some values after each count of steps from 0, and about how many bits they have."""
    places = samples.spread(len(values), STEP_PICKS) - _EARLIER
    taken = values.take(places, mode="clip").view(SIGNED[values.itemsize])
    for count in range(MOST_STEPS):
        taken[count + 1 :] = taken[count:-1] - taken[count + 1 :]
    spreads = taken[:, 1:] - taken[:, :-1]  # from pick to pick, as a steady offset costs nothing
    return taken, np.frexp(spreads.astype(np.float32))[1].sum(axis=1).tolist()


def steps(state: SearchState) -> Iterator[Proposal]:
    """Propose the first two counts that leave the shortest numbers, or nearly."""
    _, (_, *bits) = sampled_steps(state.column.values)
    likely = [count for count, each in enumerate(bits, 1) if each <= min(bits) + _STEP_TOLERANCE]
    for count in likely[:2]:
        yield Proposal(Steps(count), [Child(Role.RESIDUALS)])


def _likely_factor(values: list[int]) -> int:
    """Let groups of differences vote, so that a stray spoils only its own group."""
    differences = list(filter(None, map(sub, values[1:], values)))
    starts = range(0, max(1, len(differences) - _VOTERS + 1), _VOTERS)
    votes = sorted([math.gcd(*differences[start : start + _VOTERS]) for start in starts])
    return votes[len(votes) // 2]


def factor(state: SearchState) -> Iterator[Proposal]:
    if state.best.integers is not state.best:
        return  # its integers have had their turn
    picks = samples.picks(state.column.values)
    as_unsigned = picks.tolist()
    if len(set(as_unsigned)) <= _VOTERS:
        return  # so few share a factor by chance, and a table suits them better
    modulus = 1 << (8 * picks.itemsize)
    as_signed = picks.view(SIGNED[picks.itemsize]).tolist()
    is_signed = max(as_signed) - min(as_signed) < max(as_unsigned) - min(as_unsigned)
    lowest, values = (-modulus // 2, as_signed) if is_signed else (0, as_unsigned)
    common = _likely_factor(values)
    if common > 1:
        usual_remainder = sorted((value - lowest) % common for value in values)[len(values) // 2]
        stage = Factor((lowest + usual_remainder) % modulus, common)
        yield Proposal(stage, side_and_integers(state.column))


def _keeps_growing(found: Census) -> bool:
    """A mesh has new points all through it, and names the newest most often."""
    in_first_half = 1 + int(found.indices[: 1 + (len(found.indices) // 2)].max())
    return 100 * in_first_half < _EARLY_PERCENT * len(found.table)


def dictionary(state: SearchState) -> Iterator[Proposal]:
    """A table can close the gaps between values, or bring the commonest ones together."""
    values = state.column.values
    if state.column.role is Role.RESIDUALS and state.best.cost < _WORTH_A_SECOND_TABLE:
        return
    most = min(MOST_ENTRIES, len(values) // _VALUES_PER_ENTRY)
    counted = min(max(len(values) // _SAMPLE_SHARE, _FEWEST_SAMPLED), _MOST_COUNTED)
    ordered = np.sort(samples.picks(state.best.integers.column.values, counted))
    gaps = ordered[1:] - ordered[:-1]
    distinct = 1 + int(np.count_nonzero(gaps))
    repeated = len(ordered) - distinct
    # n draws from `most` equally likely values repeat about n**2 / (2 most) times. Ask for half.
    if not most or 4 * most * repeated < len(ordered) * min(len(ordered), most):
        return
    if state.column.role is Role.RESIDUALS and _FEW_SHARE * distinct > len(ordered):
        return
    # Where neighbouring values both occur, there are no gaps to close.
    has_gaps = 2 * int(np.count_nonzero(gaps == 1)) < min(repeated, distinct - 1)
    is_smooth = _steps_taken(state.best) > 0
    may_be_lumpy = (
        state.column.role is Role.FIELD and not is_smooth and values.itemsize > 1
    )  # bins already tell all bytes apart
    if not (has_gaps or may_be_lumpy) or not (found := dictionary_stage.census(values, most)):
        return

    def listed(order: Order) -> Proposal:
        stage = Dictionary(order)
        return Proposal(stage, side_and_integers(state.column), outputs=stage.listing(found))

    if has_gaps:
        yield listed(Order.BY_VALUE)
    if has_gaps and _keeps_growing(found):
        yield listed(Order.AS_FIRST_SEEN)
    if not _steps_taken(state.best) and (len(found.table) > 256 or not has_gaps):
        yield listed(Order.COMMONEST_FIRST)


def _sources(column: Column, grid: Grid) -> list[Source]:
    """Return the nearest fields that are like this one, and the neighbours in the row above."""
    length, dtype = len(column.values), column.values.dtype
    nearest = [each.integers for each in reversed(column.earlier[-_FURTHEST_REFERENCE:])]
    dear = [each.column for each in nearest if each.cost >= _WORTH_A_FIT]
    references = [each for each in dear if (len(each.values), each.values.dtype) == (length, dtype)]
    sources = [Source(reference) for reference in references]
    if row := grid.row_in(length):
        own = [(1, -1), (1, 0), (1, 1), (2, 0)]
        if grid.plane:
            own += [(grid.plane, 0), (grid.plane + 1, 0)]
        sources += [
            Source(None, up, left)
            for up, left in own
            if LEAST_OWN_LAG <= (up * row) + left < length
        ]
        sources += [Source(reference, up=1) for reference in references[:1]]
    return sources


def predict(state: SearchState) -> Iterator[Proposal]:
    column, best = state.column, state.best
    if best.integers is not best or best.cost < _WORTH_A_FIT:
        return
    grid = column.grid
    if grid is None:
        grid = rows.of_column(column.values) if _steps_taken(best) else LINE  # noise has no rows
    if not (sources := _sources(column, grid)):
        return
    counts = {_steps_taken(best)}
    # The row above does the work of further steps, and one step shows what noisy fields share.
    if grid != LINE or counts == {0}:
        counts.add(1)
    length = min(
        max(len(column.values) // _SAMPLE_SHARE, _FEWEST_SAMPLED), state.effort.fitted_values
    )
    for count in sorted(counts):
        stage, references = predictions.fitted(column.values, count, grid, sources, length)
        if stage.terms:
            yield Proposal(stage, [Child(Role.RESIDUALS, grid)], references)
