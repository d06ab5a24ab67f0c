"""The table of rounds, and the table of how hard each level searches."""

from typing import NamedTuple

from dunary._archive.search import (
    coders,
    contexts,
    floats,
    gaps,
    neighbours,
    numbers,
    splitters,
    text,
    words,
)
from dunary._archive.search.candidates import Effort, Role, Round, WordsEffort
from dunary._archive.stages.words import Bzip2, Lzma

_SAMPLING_TOLERANCE = (
    0.2  # a sample overstates the cost of bins by up to this, as it has too few classes
)

# How many budgets of work a search may have spent, and still play a round.
_OPTIONAL = 1
_USEFUL = 1.5
_NEEDFUL = 2.5  # beyond this a column gets only steps, and the slow rounds, whose time goes by size

_NUMBERS = (Role.FIELD, Role.INTEGERS)
_CODED = (*_NUMBERS, Role.RESIDUALS, Role.PART, Role.LANE, Role.STEPPED_LANE)
_OF_BYTES = (Role.PART, Role.CELLS, Role.TEXT, Role.LANE, Role.STEPPED_LANE)

# The columns that a stage makes go through the rounds above its own at once, and through those
# below only if it has won.
_ROUNDS = (
    Round(coders.without_matches, (Role.LANE, Role.BITMAP, Role.STEPPED_LANE)),
    Round(coders.due, (Role.LANE, Role.BITMAP, Role.PART)),
    Round(numbers.steps, _NUMBERS),
    Round(floats.decimal, (Role.FIELD,), budgets=_NEEDFUL),
    Round(floats.linear, (Role.FIELD,), budgets=_NEEDFUL),
    Round(numbers.factor, _NUMBERS, budgets=_NEEDFUL),
    # Fixed point gains most under the predictors, whose turn comes later. So any gain will do.
    Round(floats.fixed, (Role.FIELD,), margin=0, budgets=_NEEDFUL),
    Round(numbers.dictionary, (Role.FIELD, Role.RESIDUALS), budgets=_USEFUL),
    Round(numbers.predict, _NUMBERS, budgets=_NEEDFUL),
    Round(coders.lanes, (*_NUMBERS, Role.RESIDUALS), budgets=_USEFUL),
    Round(gaps.missing, (Role.FIELD,), budgets=_OPTIONAL),
    Round(text.patterns, (Role.CELLS,)),
    Round(splitters.records, (Role.PART,), budgets=_USEFUL),
    Round(splitters.points, (Role.PART,), budgets=_OPTIONAL),
    # No sample stands for bytes that change their layout.
    Round(splitters.floats_among_headers, (Role.PART,), is_exact=True, budgets=_USEFUL),
    Round(splitters.regions, (Role.PART,), is_exact=True),
)
_NOT_QUICK = (
    floats.linear,
    gaps.missing,  # a short sample overrates it, and it spoils a column as a reference channel
    splitters.points,
    splitters.floats_among_headers,
    splitters.regions,
)
_QUICK_ROUNDS = tuple(each for each in _ROUNDS if each.propose not in _NOT_QUICK)


def _slow_rounds(margin: float, for_words: float) -> tuple[Round, ...]:
    """These are slower to read. They come last, so that only the layout that has won pays."""
    return (
        Round(
            neighbours.near, _NUMBERS, is_exact=True, tolerance=_SAMPLING_TOLERANCE, margin=margin
        ),
        Round(splitters.one_channel, (Role.PART,), is_exact=True, tolerance=_SAMPLING_TOLERANCE),
        Round(contexts.contexts, _CODED, is_exact=True, margin=margin),
        Round(splitters.sparse_numbers, (Role.PART,), is_exact=True),
        Round(words.slow_coders, _OF_BYTES, is_exact=True, margin=for_words),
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
    least_budget=200,
    bytes_per_work=4096,
)
_USUAL = Effort(
    _ROUNDS + _slow_rounds(margin=0.005, for_words=0.08),
    sample_share=32,
    shortest_sample=2048,
    longest_sample=8192,
    fitted_values=1024,
    most_layouts=6,
    slight_share=256,
    least_budget=200,
    bytes_per_work=4096,
    fewest_for_contexts=65_536 + 1,
    rates=(5,),
    fewest_for_near=65_536 + 1,
    least_expected_gain=0.015,
    order=16,
    most_references=2,
    stripes=(5120,),
    fitted_share=8,
    narrowest_run=8,
    for_words=WordsEffort((Bzip2(),), sparsest=32, densest=0.5, best_ratio=0.55, least_promise=0.1),
)
_PATIENT = _USUAL._replace(
    least_budget=1000,
    bytes_per_work=1024,
    narrowest_run=4,
    for_words=WordsEffort((Bzip2(),), sparsest=256, densest=0.9, best_ratio=0.55),
)
_THOROUGH = Effort(
    _ROUNDS + _slow_rounds(margin=0.0005, for_words=0.002),
    sample_share=8,
    shortest_sample=8192,
    longest_sample=32768,
    fitted_values=8192,
    most_layouts=6,
    slight_share=4096,
    skips_noise=False,
    least_budget=4000,
    bytes_per_work=512,
    fewest_for_contexts=2048,
    rates=(3, 4, 5, 6),
    fewest_for_near=4096,
    least_expected_gain=0.001,
    order=32,
    most_references=8,
    stripes=(5120, 2560, 10240),
    fitted_share=2,
    for_words=WordsEffort((Bzip2(), Lzma()), densest=0.995, best_ratio=0.45, least_promise=-0.1),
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
    3: Level(_USUAL, _SHORT, _HASTY),
    8: Level(_PATIENT, _SHORT, _HASTY),
    22: Level(_THOROUGH, _THOROUGH, _USUAL),
}


def of_level(level: int) -> Level:
    return next(row for highest, row in _BY_HIGHEST_LEVEL.items() if level <= highest)


def for_a_member(has_records: bool) -> Effort:
    """A member of a cycle was chosen for zstd's sake, so only a given record is worth a look."""
    return _USUAL._replace(rounds=_ROUNDS if has_records else ())
