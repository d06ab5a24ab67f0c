"""A short array of smooth integers needs no search, which would take longer than coding it.

That is the commonest chunk of a Zarr or HDF5 array.
"""

from dunary._archive.layouts import records
from dunary._archive.search import coders, numbers
from dunary._archive.search.candidates import Candidate, Column, Role
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.samples import PICKS
from dunary._archive.stages.steps import Steps

_WIDTH = 2  # wider numbers may be floats, and bytes may be a bitmap
_CLEAR_BITS = numbers.STEP_PICKS  # that steps must save in the sample: one for each value
_FEWEST_PAIRS = 8  # of residuals that differ by 1; a factor or a sparse table would leave none


def _is_dense(residuals: list[int]) -> bool:
    distinct = set(residuals)
    return sum([each + 1 in distinct for each in distinct]) >= _FEWEST_PAIRS


def candidate_of(column: Column, zstd: Compressor) -> Candidate | None:
    """Return an unfinished candidate, or None if the array needs the chooser."""
    hint = column.hint
    if not hint or not hint.is_aligned or hint.axes or hint.item_size != _WIDTH:
        return None
    (layout, rows), *others = records.likely_layouts(column.values, hint)
    if (
        others
        or rows
        or [field.size for field in layout.fields] != [_WIDTH]
        or layout.size != _WIDTH
    ):
        return None
    [values], loose = layout.forward(column.values, zstd)
    taken, bits = numbers.sampled_steps(values)
    count = bits.index(min(bits))
    if bits[0] - bits[count] < _CLEAR_BITS or not _is_dense(taken[count].tolist()):
        return None
    steps = Steps(count)
    [residuals], _ = steps.forward(values, zstd)
    bins = coders.bins_for(taken[count, :: max(1, taken.shape[1] // PICKS)])
    coded = Candidate(0, Column(residuals, Role.RESIDUALS), bins, (), None)
    field = Candidate(0, Column(values, Role.FIELD), steps, [coded], ())
    return Candidate(0, column, layout, [field], loose)
