"""The table of rounds, and the table of how hard each level searches."""

from dunary._archive.search import coders, numbers, splitters, text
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
    Round(text.patterns, (Role.CELLS,)),
    Round(splitters.records, (Role.PART,)),
    # No sample stands for bytes that change their layout.
    Round(splitters.regions, (Role.PART,), is_exact=True),
)

# Each row serves the levels up to its own. Shorter samples are quicker, and err more often.
# The columns are those of ``Effort``.
_BY_HIGHEST_LEVEL = {
    2: Effort(_ROUNDS, 64, 1024, 4096, 512, 2, 32),
    8: Effort(_ROUNDS, 32, 2048, 8192, 1024, 6, 256),
    22: Effort(_ROUNDS, 4, 16384, 65536, 8192, 6, 4096),
}


def of_level(level: int) -> Effort:
    return next(effort for highest, effort in _BY_HIGHEST_LEVEL.items() if level <= highest)


def for_a_member(has_records: bool) -> Effort:
    """A member of a cycle was chosen for zstd's sake, so only a given record is worth a look."""
    return of_level(3)._replace(rounds=_ROUNDS if has_records else ())


def for_a_crowd(effort: Effort) -> Effort:
    """Return the row above, for a block with so many groups that their searches would be slow."""
    rows = list(_BY_HIGHEST_LEVEL.values())
    return rows[max(0, rows.index(effort) - 1)] if effort in rows else effort
