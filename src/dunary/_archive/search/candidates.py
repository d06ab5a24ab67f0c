"""The few types that the chooser and the proposals share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from math import inf
from typing import NamedTuple

from dunary._archive.layouts.hints import Hint
from dunary._archive.search.margin import MARGIN
from dunary._archive.stages.grids import LINE, Grid
from dunary._archive.stages.recipes import Place, Recipe
from dunary._archive.stages.stage import Outputs, Stage
from dunary._archive.stages.words import SlowCoder
from dunary._bits.values import Array

_REGION_SHARE = 12  # of the least budget, as a part may have a hundred regions


class Role(Enum):
    """What a column is. That settles which stages are proposed for it."""

    PART = "bytes of the input, whose layout is not known yet"
    CELLS = "one column of some text"
    TEXT = "bytes that only zstd can shrink"
    FIELD = "numbers as they were found"
    INTEGERS = "numbers that a stage has turned into smaller ones"
    RESIDUALS = "what steps or a prediction leave"
    LANE = "one byte of each number"
    BITMAP = "a flag for each value of another column"
    STEPPED_LANE = "bytes that have had their steps, of either kind"


class Column(NamedTuple):
    values: Array
    role: Role
    grid: Grid | None = LINE  # None if it has not been sought
    earlier: Sequence[Candidate] = ()  # the fields before it, which may be its reference channels
    place: Place = ()  # in the recipe
    least_cost: int = 0  # for it to get any rounds; its part sets that
    hint: Hint | None = None  # about a part
    plain_cost: int = 0  # under its plain coder, if it is of bytes
    is_joined: bool = False  # of a part: if it is several that were found to be alike


class Child(NamedTuple):
    """What the chooser should know of a column that a stage makes."""

    role: Role
    grid: Grid | None = LINE
    earlier: Sequence[Candidate] | None = ()  # None stands for the stage's earlier children
    hint: Hint | None = None


def side_and_integers(column: Column) -> list[Child]:
    """Most stages on numbers make a minor column, and then the column's smaller integers."""
    return [Child(Role.FIELD), Child(Role.INTEGERS, column.grid, column.earlier)]


class Proposal(NamedTuple):
    stage: Stage
    children: Sequence[Child] = ()
    references: Sequence[Column] = ()
    outputs: Outputs | None = None  # if the stage had to be run, to see that it is worth proposing


class Candidate(NamedTuple):
    """A column, the stage that is chosen for it so far, and a candidate for each that it makes."""

    cost: int  # bytes in the archive, for all of them
    column: Column
    stage: Stage
    outputs: Outputs | None  # None if only a sample has been coded
    children: Sequence[Candidate] = ()
    references: Sequence[Column] = ()

    def recipe(self) -> Recipe:
        children = tuple([child.recipe() for child in self.children])
        return Recipe(self.stage, children, tuple([each.place for each in self.references]))

    def tree(self) -> Iterator[Candidate]:
        yield self
        for child in self.children:
            yield from child.tree()

    def work_done(self) -> dict[Place, Outputs]:
        """Return the outputs of each stage that has been run on all of its column."""
        done = {self.column.place: self.outputs} if self.outputs else {}
        for child in self.children:
            done |= child.work_done()
        return done

    @property
    def integers(self) -> Candidate:
        """The candidate of this column's numbers, once they are as small as stages make them."""
        if self.children and self.children[-1].column.role is Role.INTEGERS:
            return self.children[-1].integers
        return self


@dataclass(slots=True)
class SearchState:
    """One round's contest for one column. A proposal may look at ``best`` as it changes."""

    column: Column
    effort: Effort
    best: Candidate


class Round(NamedTuple):
    propose: Callable[[SearchState], Iterator[Proposal]]
    roles: tuple[Role, ...]  # of the columns that it is for
    is_exact: bool = False  # if its contests are settled on whole columns, and not on samples
    tolerance: float = 0  # the share by which a rival's samples may lose, and it still be run whole
    margin: float = MARGIN
    budgets: float = inf  # it is left out once the search has spent so many times its budget


class WordsEffort(NamedTuple):
    """When a column is worth a trial of bzip2 or LZMA. Both take many times as long as zstd."""

    coders: tuple[SlowCoder, ...] = ()
    sparsest: float = inf  # its size over its cost; the time goes by the one, the gain by the other
    densest: float = 1  # zstd's size over its own; near 1 it is noise
    best_ratio: float = 0  # the coder's size over zstd's, at the very best
    least_promise: float = 0  # the share of its cost that a sample must save, for a whole run


class Effort(NamedTuple):
    """One row of the table in ``efforts``."""

    rounds: tuple[Round, ...]
    sample_share: int  # a coder's sample is one part in this many of its column,
    shortest_sample: int  # but has this many values at least,
    longest_sample: int  # and this many at most
    fitted_values: int  # in the sample that a prediction's weights come from
    most_layouts: int  # that are costed for a part
    slight_share: int  # a column gets no rounds if its cost is a smaller share of its part's
    least_budget: int  # units of work, for a part of any size,
    bytes_per_work: int  # and one more for so many of its bytes
    takes_shortcuts: bool = False
    skips_noise: bool = True
    narrowest_run: int = 4  # bytes in a float; `regions` finds most of what runs of floats gain
    # These are for the slow rounds.
    fewest_for_contexts: int = 0  # values in a column
    rates: tuple[int, ...] = ()  # of the running means that are tried as contexts
    fewest_for_near: int = 0
    least_expected_gain: float = (
        0  # the share of the cost that a fit must save on its sample, to be run
    )
    order: int = 0  # the earlier values that the near predictor may read in a line
    most_references: int = 0
    stripes: tuple[int, ...] = ()  # the lengths that are tried; with several, a grid has bands too
    fitted_share: int = 1  # one value in so many is in the sample for a set's weights
    for_words: WordsEffort = WordsEffort()

    def budget(self, size: int, is_whole: bool) -> int:
        least = self.least_budget if is_whole else self.least_budget // _REGION_SHARE
        return least + (size // self.bytes_per_work)
