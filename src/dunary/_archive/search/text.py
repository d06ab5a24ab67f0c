"""Proposes what to do with a column of cells."""

from collections.abc import Iterator, Sequence

from dunary._archive.search.candidates import Candidate, Child, Column, Proposal, Role, SearchState
from dunary._archive.stages.patterns import Patterns, most_cells
from dunary._archive.stages.predict import LEAST_OWN_LAG
from dunary._archive.stages.stage import Outputs
from dunary._kernels.limits import MOST_PATTERNS

_NEW_PERCENT = 75  # of the cells at most; with more patterns, the table costs what the column did
_FEW_PATTERNS = 24  # are spellings of numbers; more may be names that have digits in them


def _filled(columns: Sequence[Candidate]) -> list[Candidate]:
    """Return the candidates of the slots of some columns."""
    return [
        slot for each in columns if isinstance(each.stage, Patterns) for slot in each.children[2:]
    ]


def _proposal(stage: Patterns, outputs: Outputs, column: Column) -> Proposal:
    ids = Child(Role.STEPPED_LANE if outputs.columns[1].itemsize == 1 else Role.FIELD)
    grid = column.grid if column.grid and column.grid.row > LEAST_OWN_LAG else None
    numbers = Child(Role.FIELD, grid, _filled(column.earlier))
    return Proposal(stage, [Child(Role.TEXT), ids, *[numbers] * len(stage.slots)], (), outputs)


def patterns(state: SearchState) -> Iterator[Proposal]:
    from dunary._archive.layouts.text import slots  # slow to import, and only for text

    cells = state.column.values
    count = most_cells(cells)
    most = min(MOST_PATTERNS, 1 + ((_NEW_PERCENT * count) // 100))
    likely = tuple(slots.likely_slots(slots.sample_of(cells, count)))
    as_numbers = Patterns(likely).with_at_most(most, cells) if likely else None
    if likely and not as_numbers:
        return  # with its numbers left in, it would have more patterns still
    is_plain = as_numbers and as_numbers.parameters[1] <= _FEW_PATTERNS and likely[0].is_full
    # Strings go first, as they are the quicker to read.
    if not is_plain and (as_strings := Patterns(()).with_at_most(most, cells)):
        yield _proposal(Patterns(()), as_strings, state.column)
    if as_numbers:
        yield _proposal(Patterns(likely), as_numbers, state.column)
