"""Proposes linear prediction: chooses its reference channels, and whether it reads rows."""

from collections.abc import Iterator
from dataclasses import replace

from dunary._archive.format.envelope import MAX_BLOCK
from dunary._archive.layouts import rows
from dunary._archive.search.candidates import Candidate, Child, Column, Proposal, Role, SearchState
from dunary._archive.stages.bins import Bins, centre_of
from dunary._archive.stages.grids import LINE
from dunary._archive.stages.near.inverse import from_lowest
from dunary._archive.stages.near.stage import Fitted, Near, channels_of, has_rows, middle, range_of
from dunary._archive.stages.near.terms import FULL_REFERENCES
from dunary._archive.stages.predict import Predict
from dunary._archive.stages.stage import Unfit, largest
from dunary._archive.stages.steps import Steps
from dunary._bits.values import Array

_BAND_STRIPES = 4  # a picture changes more slowly than sound, so a set is so many stripes' values
_GRID_SAMPLES = 4  # times those of the quicker predictor, which has far fewer terms
_GLANCE = 1024  # values
_WIDE_ROW = 128  # values; a fit leaves out the margins, so it overrates a narrower grid


def _references(state: SearchState) -> list[Column]:
    """Return those that the quicker predictor has found, or at a high effort the nearest too."""
    most, length = state.effort.most_references, len(state.column.values)
    found = {each.place: each for each in state.best.references}
    if found or most > FULL_REFERENCES:
        for earlier in reversed(state.column.earlier[-most:]):
            column = earlier.integers.column
            if len(column.values) == length and earlier.children:
                found.setdefault(column.place, column)
    return list(found.values())[: max(len(state.best.references), most)]


def _rival_residuals(best: Candidate, width: int) -> Array:
    """Return what the best so far leaves to its coder, centred on the middle of the width."""
    coded = best.children[-1] if best.children else best
    values = coded.column.values
    centre = centre_of(values) if isinstance(coded.stage, Bins) else 0
    return from_lowest(values, (centre - middle(width)) & largest(values.itemsize), width)


def near(state: SearchState) -> Iterator[Proposal]:
    column, best, effort = state.column, state.best, state.effort
    length = len(column.values)
    if not isinstance(best.stage, Steps | Predict | Bins) or length < effort.fewest_for_near:
        return
    try:
        channels = channels_of(column.values)
    except Unfit:
        return
    width = channels.own.itemsize
    references = [each for each in _references(state) if range_of(each.values)[1] <= largest(width)]
    channels = channels.beside([each.values for each in references])
    rival = _rival_residuals(best, width)

    def proposal(stage: Near, fitted: Fitted) -> Proposal:
        children = [Child(Role.FIELD), Child(Role.RESIDUALS, stage.grid)]
        return Proposal(stage, children, references, stage.subtracted(channels, fitted))

    # Noise is foretold by its centre more than by the value before it.
    is_noise = isinstance(best.stage, Bins) or not best.stage.order
    most_fitted = _GRID_SAMPLES * effort.fitted_values
    lines = [
        Near(LINE, effort.order, is_noise, stripe, effort.fitted_share, most_fitted)
        for stripe in effort.stripes
    ]
    least_gain = (effort.least_expected_gain * 8 * best.cost) / length
    needs_a_glance = isinstance(best.stage, Bins)  # what seems noise may be a tone

    grid = rows.of_column(column.values) if column.grid is None else column.grid
    if has_rows(grid, length):
        has_bands = len(effort.stripes) > 1
        set_size = _BAND_STRIPES * effort.stripes[0] if has_bands else MAX_BLOCK
        in_rows = replace(lines[0], grid=grid, set_size=set_size)
        if (fitted := in_rows.fit(channels, rival)).gain > least_gain:
            yield proposal(in_rows, fitted)
            if grid.row_in(length) >= _WIDE_ROW:  # what seems a row may still be only a cycle
                least_gain, needs_a_glance = fitted.gain, True

    glance = replace(lines[0], set_size=length, fitted_share=length // _GLANCE)
    if needs_a_glance and glance.fit(channels, rival).gain <= least_gain:
        return
    fits = ((stage, stage.fit(channels, rival)) for stage in lines)
    stage, fitted = max(fits, key=lambda pair: pair[1].gain)
    if fitted.gain > least_gain:
        yield proposal(stage, fitted)
