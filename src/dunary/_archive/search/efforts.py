"""The table of rounds, and the table of how hard each level searches."""

from dunary._archive.search import coders, numbers, splitters
from dunary._archive.search.drafts import Effort, Role, Round

_NUMBERS = (Role.FIELD, Role.INTEGERS)

# The columns that a stage makes go through the rounds above its own at once, and through those
# below only if it has won.
_ROUNDS = (
    Round(coders.without_matches, (Role.LANE, Role.STEPPED_LANE)),
    Round(coders.due, (Role.LANE, Role.PART)),
    Round(numbers.steps, _NUMBERS),
    Round(numbers.decimal, (Role.FIELD,)),
    Round(numbers.factor, _NUMBERS),
    Round(numbers.dictionary, (Role.FIELD,)),
    Round(numbers.predict, _NUMBERS),
    Round(coders.lanes, (*_NUMBERS, Role.RESIDUALS)),
    Round(splitters.records, (Role.PART,)),
    Round(splitters.regions, (Role.PART,)),
)

# Each row serves the levels up to its own. Shorter samples are quicker, and err more often.
_BY_HIGHEST_LEVEL = {
    2: Effort(
        _ROUNDS, sample_share=64, shortest_sample=1024, longest_sample=4096, fitted_values=512
    ),
    8: Effort(
        _ROUNDS, sample_share=32, shortest_sample=2048, longest_sample=16384, fitted_values=1024
    ),
    22: Effort(
        _ROUNDS, sample_share=4, shortest_sample=16384, longest_sample=65536, fitted_values=8192
    ),
}


def of_level(level: int) -> Effort:
    return next(effort for highest, effort in _BY_HIGHEST_LEVEL.items() if level <= highest)


def for_a_member(has_records: bool) -> Effort:
    """A member of a cycle was chosen for zstd's sake, so only a given record is worth a look."""
    return of_level(3)._replace(rounds=_ROUNDS if has_records else ())
