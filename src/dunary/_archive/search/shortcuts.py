"""A short array of smooth integers needs no search, which would take longer than coding it.

That is the commonest chunk of a Zarr or HDF5 array.
"""

from dunary._archive.layouts import records
from dunary._archive.search import numbers
from dunary._archive.search.candidates import Column
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.grids import LINE
from dunary._archive.stages.recipes import Recipe
from dunary._archive.stages.records import columns_of
from dunary._archive.stages.steps import Steps

_WIDTH = 2  # wider numbers may be floats, and bytes may be a bitmap
_CLEAR_BITS = numbers.STEP_PICKS  # that steps must save in the sample: one for each value
_FEWEST_PAIRS = 8  # of residuals that differ by 1; a factor or a sparse table would leave none


def _is_dense(residuals: list[int]) -> bool:
    distinct = set(residuals)
    return sum([each + 1 in distinct for each in distinct]) >= _FEWEST_PAIRS


def recipe_for(column: Column) -> Recipe | None:
    """Return None if the array needs the chooser."""
    hint = column.hint
    if not hint or not hint.is_aligned or hint.axes or hint.item_size != _WIDTH:
        return None
    (layout, grid), *others = records.likely_layouts(column.values, hint)
    if others or grid != LINE or layout.size != _WIDTH or layout.fields[0].size != _WIDTH:
        return None
    [values] = columns_of(column.values[layout.head :], layout.fields)
    taken, bits = numbers.sampled_steps(values)
    order = bits.index(min(bits))
    if bits[0] - bits[order] < _CLEAR_BITS or not _is_dense(taken[order].tolist()):
        return None
    return Recipe(layout, (Recipe(Steps(order), (Recipe(Bins()),)),))
