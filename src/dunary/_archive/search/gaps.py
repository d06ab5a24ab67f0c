"""Proposes taking missing values out of a column."""

from collections.abc import Iterator

import numpy as np

from dunary._archive.search.candidates import Child, Proposal, Role, SearchState
from dunary._archive.stages import samples
from dunary._archive.stages.grids import LINE
from dunary._archive.stages.missing import Missing
from dunary._archive.stages.stage import SIGNED
from dunary._bits.values import Array

_PICKS = 512
_LEAST_SHARE = 128  # of the values; rarer strays cost little beside the bitmap
_FEWEST_OTHERS = 16  # distinct values; with fewer, a dictionary brings the fill value near them
_FAR_BITS = 3  # by which a step to the fill value must be longer than the usual one
_WORTH_A_BITMAP = 8192  # bytes; on less, the look for a fill value takes longer than the coding


def _usual_bits(differences: Array) -> int:
    signed = differences.view(SIGNED[differences.itemsize]).astype(np.float32)
    return int(np.sort(np.frexp(signed)[1])[len(signed) // 2])


def likely_fill(values: Array) -> int | None:
    """Return the commonest value, if it lies far from the others."""
    places = samples.spread(len(values) - 1, _PICKS)
    picks, following = values.take(places), values.take(places + 1)
    ordered = np.sort(picks)
    [starts] = (ordered[1:] != ordered[:-1]).nonzero()
    if len(starts) < _FEWEST_OTHERS:
        return None
    bounds = np.concatenate([[0], starts + 1, [len(ordered)]])
    counts = bounds[1:] - bounds[:-1]
    if _LEAST_SHARE * counts.max() < max(len(picks), _PICKS):
        return None
    fill = ordered[bounds[counts.argmax()]]
    are_present = (picks != fill) & (following != fill)
    if not are_present.any():
        return None
    picks, following = picks[are_present], following[are_present]
    is_far = _usual_bits(picks - fill) >= _usual_bits(following - picks) + _FAR_BITS
    is_at_an_end = not (picks < fill).any() or not (picks > fill).any()
    has_neighbours = ((picks - fill == 1) | (fill - picks == 1)).any()
    return int(fill) if is_far and (is_at_an_end or not has_neighbours) else None


def missing(state: SearchState) -> Iterator[Proposal]:
    column = state.column
    if state.best.cost < _WORTH_A_BITMAP or (fill := likely_fill(column.values)) is None:
        return
    yield Proposal(Missing(fill, False), [Child(Role.BITMAP), Child(Role.FIELD)])
    if column.grid != LINE or column.earlier:
        rest = Child(Role.FIELD, column.grid, column.earlier)
        yield Proposal(Missing(fill, True), [Child(Role.BITMAP), rest])
