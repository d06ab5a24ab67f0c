"""A column that is part of the way along its chain."""

from typing import NamedTuple

from dunary._archive.planning import costs
from dunary._archive.planning.costs import Estimate
from dunary._archive.stages.stage import Stage
from dunary._bits.values import Array

_STAGE_COST = 32  # bytes, roughly, for a stage's name and numbers and its side column's


class Applied(NamedTuple):
    stage: Stage
    side: "Draft"


class Draft(NamedTuple):
    untouched: Array
    applied: tuple[Applied, ...]
    spent: int  # on those stages and their side columns
    column: Array  # what they leave
    rest: Estimate  # of that column
    cost: int

    def then(self, stage: Stage, column: Array, side: "Draft") -> "Draft":
        applied = (*self.applied, Applied(stage, side))
        spent = self.spent + _STAGE_COST + side.cost
        rest = costs.of_column(column)
        return Draft(self.untouched, applied, spent, column, rest, spent + rest.cost)


def started(column: Array) -> Draft:
    rest = costs.of_column(column)
    return Draft(column, (), 0, column, rest, rest.cost)
