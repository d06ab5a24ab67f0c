"""The table of rounds, and the table of how hard each level searches."""

from typing import NamedTuple

from dunary._archive.search import coders, contexts, floats, neighbours, numbers, splitters, text
from dunary._archive.search.candidates import Effort, Role, Round

_SAMPLING_TOLERANCE = (
    0.2  # a sample overstates the cost of bins by up to this, as it has too few classes
)

_NUMBERS = (Role.FIELD, Role.INTEGERS)
_CODED = (*_NUMBERS, Role.RESIDUALS, Role.PART, Role.LANE, Role.STEPPED_LANE)

# The columns that a stage makes go through the rounds above its own at once, and through those
# below only if it has won.
_ROUNDS = (
    Round(coders.without_matches, (Role.LANE, Role.STEPPED_LANE)),
    Round(coders.due, (Role.LANE, Role.PART)),
    Round(numbers.steps, _NUMBERS),
    Round(floats.decimal, (Role.FIELD,)),
    Round(floats.linear, (Role.FIELD,)),
    Round(numbers.factor, _NUMBERS),
    # Fixed point gains most under the predictors, whose turn comes later. So any gain will do.
    Round(floats.fixed, (Role.FIELD,), margin=0),
    Round(numbers.dictionary, (Role.FIELD,)),
    Round(numbers.predict, _NUMBERS),
    Round(coders.lanes, (*_NUMBERS, Role.RESIDUALS)),
    Round(text.patterns, (Role.CELLS,)),
    Round(splitters.records, (Role.PART,)),
    # No sample stands for bytes that change their layout.
    Round(splitters.regions, (Role.PART,), is_exact=True),
)
_QUICK_ROUNDS = tuple(
    each for each in _ROUNDS if each.propose not in (floats.linear, splitters.regions)
)


def _slow_rounds(margin: float) -> tuple[Round, ...]:
    """These are slower to read. They come last, so that only the layout that has won pays."""
    return (
        Round(
            neighbours.near, _NUMBERS, is_exact=True, tolerance=_SAMPLING_TOLERANCE, margin=margin
        ),
        Round(splitters.one_channel, (Role.PART,), is_exact=True, tolerance=_SAMPLING_TOLERANCE),
        Round(contexts.contexts, _CODED, is_exact=True, margin=margin),
        Round(splitters.sparse_numbers, (Role.PART,), is_exact=True),
    )


# Shorter samples are quicker, and err more often.
_QUICK = Effort(
    _QUICK_ROUNDS,
    sample_share=64,
    shortest_sample=1024,
    longest_sample=4096,
    fitted_values=512,
    most_layouts=2,
    slight_share=96,
)
_USUAL = Effort(
    _ROUNDS + _slow_rounds(margin=0.005),
    sample_share=32,
    shortest_sample=2048,
    longest_sample=8192,
    fitted_values=1024,
    most_layouts=6,
    slight_share=256,
    fewest_for_contexts=65_536 + 1,
    rates=(5,),
    fewest_for_near=65_536 + 1,
    least_expected_gain=0.015,
    order=16,
    most_references=2,
    stripes=(5120,),
    fitted_share=8,
)
_THOROUGH = Effort(
    _ROUNDS + _slow_rounds(margin=0.0005),
    sample_share=8,
    shortest_sample=8192,
    longest_sample=32768,
    fitted_values=8192,
    most_layouts=6,
    slight_share=4096,
    fewest_for_contexts=2048,
    rates=(3, 4, 5, 6),
    fewest_for_near=4096,
    least_expected_gain=0.001,
    order=32,
    most_references=8,
    stripes=(5120, 2560, 10240),
    fitted_share=2,
)
_HASTY = _QUICK._replace(most_layouts=1, slight_share=24)
_SHORT = _USUAL._replace(rounds=_ROUNDS, takes_shortcuts=True)


class Level(NamedTuple):
    usual: Effort
    for_a_short_input: Effort  # on which the slow rounds would take longer than all the rest
    for_a_crowd: Effort  # a block with so many groups that their searches would be slow


# Each row serves the levels up to its own.
_BY_HIGHEST_LEVEL = {
    2: Level(_QUICK, _SHORT, _HASTY),
    8: Level(_USUAL, _SHORT, _HASTY),
    22: Level(_THOROUGH, _THOROUGH, _USUAL),
}


def of_level(level: int) -> Level:
    return next(row for highest, row in _BY_HIGHEST_LEVEL.items() if level <= highest)


def for_a_member(has_records: bool) -> Effort:
    """A member of a cycle was chosen for zstd's sake, so only a given record is worth a look."""
    return _USUAL._replace(rounds=_ROUNDS if has_records else ())
