"""Proposes the near predictor: chooses its references and its rows, and has its weights fitted."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dunary import _kernels
from dunary._archive.layouts.rows import of_column
from dunary._archive.search import fitting
from dunary._archive.search.candidates import Candidate, Child, Effort, Proposal, Role, SearchState
from dunary._archive.search.terms import FULL_REFERENCES, Terms
from dunary._archive.stages import samples
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.near import WIDTHS, Grid, Near, from_lowest
from dunary._archive.stages.predict import Predict
from dunary._archive.stages.stage import SIGNED, largest
from dunary._archive.stages.steps import Steps
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels.limits import BAND_ROWS, FIT_BATCH, LEAST_ROW, NEAR_ROWS

_BAND_STRIPES = (
    4  # a picture changes more slowly than sound, so a set takes so many stripes' values
)
_GRID_SAMPLES = 4  # times those of the quicker predictor, which has far fewer terms
_GLANCE = 1024  # values
_WIDE_ROW = 128  # values; a fit leaves out the margins, so it overrates a narrower grid
_CENTRE_PICKS = 255


class _Inputs(NamedTuple):
    own: Array  # this and the references are counted from their lowest values, at one width
    references: Sequence[Array]
    dependencies: Sequence[Array]  # the references as they were
    lowests: Sequence[int]
    centre: int | None
    rival: Array


class _Fitted(NamedTuple):
    gain: float  # in bits for each value of the sample, over the best so far
    stage: Near


def _range(column: Array) -> tuple[int, int]:
    """Return the lowest value and the span, as signed if that is less."""
    low, high = int(column.min()), int(column.max())
    if 2 * high > largest(column.itemsize):
        signed = column.view(SIGNED[column.itemsize])
        signed_low, signed_high = int(signed.min()), int(signed.max())
        low, high = min((low, high), (signed_low, signed_high), key=lambda pair: pair[1] - pair[0])
    return low & largest(column.itemsize), high - low


def _references(state: SearchState) -> list[Array]:
    """Return those that the quicker predictor has found, or at a high effort the nearest too."""
    stage, length = state.best.stage, len(state.column.values)
    found = {id(each): each for each in stage.dependencies}
    if found or state.effort.most_references > FULL_REFERENCES:
        for earlier in reversed(state.column.earlier[-state.effort.most_references :]):
            values = earlier.integers.column.values
            if len(values) == length and earlier.children:
                found.setdefault(id(values), values)
    return list(found.values())[: max(len(stage.dependencies), state.effort.most_references)]


def _shape(
    length: int, width: int, rows: Sequence[int], stripe: int, effort: Effort
) -> tuple[int, int]:
    """Return the length of a row, and the rows in a set."""
    if not rows:
        at_once = BAND_ROWS * (2 if width == 1 else 1)  # so that NumPy restores 32 bytes a step
        return ceil_divide(length, at_once * ceil_divide(length, at_once * stripe)), 1
    has_bands = len(effort.stripes) > 1
    return rows[0], ceil_divide(_BAND_STRIPES * stripe if has_bands else length, rows[0])


def _places(length: int, row: int, rows_per_set: int, margin: int, per_set: int) -> Array:
    """Return some places in each set, clear of the margins."""
    inner = row - margin - NEAR_ROWS
    firsts = np.arange(0, length, row * rows_per_set)
    picks = np.resize(samples.spread(rows_per_set * inner, per_set), per_set)
    within = ((picks // inner) * row) + (picks % inner) + margin
    places: Array = np.minimum(np.add.outer(firsts, within), length - 1)
    return places


def _middle(width: int) -> int:
    return (largest(width) + 1) // 2


def _rival_residuals(best: Candidate, width: int) -> Array:
    """Return what the best so far leaves to its coder, centred on the middle of the width."""
    coded = best.children[-1] if best.children else best
    centre = coded.stage.centre if isinstance(coded.stage, Bins) else 0
    values = coded.column.values
    return from_lowest(values, (centre - _middle(width)) & largest(values.itemsize), width)


def _inputs(state: SearchState) -> _Inputs | None:
    """Return None if the values are too far apart."""
    column, best = state.column.values, state.best
    lowest, span = _range(column)
    width = next((each for each in WIDTHS if span <= largest(each)), None)
    if width is None:
        return None
    ranges = [(each, *_range(each)) for each in _references(state)]
    dependencies = [(each, low) for each, low, its_span in ranges if its_span <= largest(width)]
    own, *references = (
        from_lowest(each, low, width) for each, low in [(column, lowest), *dependencies]
    )
    # Noise is foretold by its centre more than by the value before it.
    is_smooth = not isinstance(best.stage, Bins) and best.stage.parameters()[0] > 0
    centre = None if is_smooth else int(np.median(samples.picks(own, _CENTRE_PICKS)))
    lowests = [lowest, *(low for _, low in dependencies)]
    rival = _rival_residuals(best, width)
    return _Inputs(own, references, [each for each, _ in dependencies], lowests, centre, rival)


def _fitted(inputs: _Inputs, rows: Sequence[int], stripe: int, effort: Effort) -> _Fitted:
    own, references, dependencies, lowests, centre, rival = inputs
    width = own.itemsize
    row, rows_per_set = _shape(len(own), width, rows, stripe, effort)
    sets = ceil_divide(len(own), row * rows_per_set)
    wanted = min((row * rows_per_set) // effort.fitted_share, _GRID_SAMPLES * effort.fitted_values)
    per_set = FIT_BATCH * ceil_divide(max(1, min(wanted, len(own) // sets)), FIT_BATCH)
    terms = Terms(rows, len(references), effort.order, centre)

    features = terms.features(row, rival=(1 + len(references), _middle(width)))
    products = np.empty((sets, len(features), len(features)), np.int64)
    places = _places(len(own), row, rows_per_set, NEAR_ROWS if rows else effort.order, per_set)
    _kernels.active.sum_products(
        products, own, width, (*references, rival), features, places, per_set
    )
    fit = fitting.solved(products[:, :-1, :-1], terms.base_count, per_set, len(own))
    gain = fitting.bits_of(int((products[:, -1, -1] // sets).sum())) - fit.bits

    grid = Grid(
        row, rows_per_set if len(fit.weights) > 1 else ceil_divide(len(own), row), fit.shift
    )
    kept = terms.listed[: fit.weights.shape[1]]
    return _Fitted(gain, Near(width, grid, lowests, kept, dependencies, terms.weights(fit)))


def _proposal(stage: Near, rows: Sequence[int]) -> Proposal:
    return Proposal(stage, [Child(Role.FIELD), Child(Role.RESIDUALS, rows)])


def near(state: SearchState) -> Iterator[Proposal]:
    column, best, effort = state.column, state.best, state.effort
    length = len(column.values)
    if not isinstance(best.stage, Steps | Predict | Bins) or length < effort.fewest_for_near:
        return
    inputs = _inputs(state)
    if inputs is None:
        return
    rows = column.rows if column.rows is not None else of_column(column.values)
    rows = rows if rows and LEAST_ROW <= rows[0] <= length // BAND_ROWS else ()
    least_gain = (effort.least_expected_gain * 8 * best.cost) / length
    needs_a_glance = isinstance(best.stage, Bins)  # what seems noise may be a tone
    if rows and (as_a_grid := _fitted(inputs, rows, effort.stripes[0], effort)).gain > least_gain:
        yield _proposal(as_a_grid.stage, rows)
        if rows[0] >= _WIDE_ROW:  # what seems a row may still be only a cycle
            least_gain, needs_a_glance = as_a_grid.gain, True
    glancing = effort._replace(fitted_share=length // _GLANCE)
    if needs_a_glance and _fitted(inputs, (), length, glancing).gain <= least_gain:
        return
    as_lines = (_fitted(inputs, (), stripe, effort) for stripe in effort.stripes)
    gain, stage = max(as_lines, key=lambda fitted: fitted.gain)
    if gain > least_gain:
        yield _proposal(stage, rows=())
