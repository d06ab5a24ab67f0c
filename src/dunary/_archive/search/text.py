"""Proposes what to do with a column of cells."""

from collections.abc import Iterator, Sequence

import numpy as np

from dunary._archive.search.candidates import Candidate, Child, Column, Proposal, Role, SearchState
from dunary._archive.stages.patterns import Patterns
from dunary._archive.stages.predict import LEAST_OWN_LAG
from dunary._kernels.limits import MOST_PATTERNS

_NEW_PERCENT = 75  # of the cells at most; with more patterns, the table costs what the column did
_FEW_PATTERNS = 24  # are spellings of numbers; more may be names that have digits in them


def _filled(columns: Sequence[Candidate]) -> list[Candidate]:
    """Return the candidates of the slots of some columns."""
    return [
        slot for each in columns if isinstance(each.stage, Patterns) for slot in each.children[2:]
    ]


def _proposal(stage: Patterns, column: Column) -> Proposal:
    ids = Child(Role.STEPPED_LANE if stage.pattern_count <= 255 else Role.FIELD)
    rows = column.rows if column.rows and column.rows[0] > LEAST_OWN_LAG else None
    numbers = Child(Role.FIELD, rows, _filled(column.earlier))
    return Proposal(stage, [Child(Role.TEXT), ids, *[numbers] * len(stage.fillings)])


def patterns(state: SearchState) -> Iterator[Proposal]:
    from dunary._archive.layouts.text import slots  # slow to import, and only for text

    cells = state.column.values
    count = len(cells) - int(np.count_nonzero(cells))  # at most
    most = min(MOST_PATTERNS, 1 + ((_NEW_PERCENT * count) // 100))
    likely = slots.likely_slots(slots.sample_of(cells, count))
    as_numbers = Patterns.of(cells, count, likely, most) if likely else None
    if likely and not as_numbers:
        return  # with its numbers left in, it would have more patterns still
    is_plain = as_numbers and as_numbers.pattern_count <= _FEW_PATTERNS and likely[0].is_full
    as_strings = None if is_plain else Patterns.of(cells, count, (), most)
    for stage in filter(None, (as_strings, as_numbers)):  # strings are the quicker to read
        yield _proposal(stage, state.column)
