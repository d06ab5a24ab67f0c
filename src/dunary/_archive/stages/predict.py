"""Some steps, and then each value less a weighted sum: of the row above, or of earlier fields.

An earlier column that a term reads is a *reference channel*, and it takes the same steps first. No
term reads the few values just before its own, so a reader restores a vector of them at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.envelope import MAX_BLOCK
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.numbers import unzigzag, zigzag
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.grids import Grid
from dunary._archive.stages.stage import (
    Choices,
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
    Unfit,
)
from dunary._archive.stages.steps import stepped, undo_steps
from dunary._bits.checks import counted
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_STEPS, MOST_TERMS

LEAST_OWN_LAG = 16
MOST_WEIGHT = 1023  # in 32nds


class Term(NamedTuple):
    source: int  # 0 is the column itself, 1 is its first reference channel, and so on
    lag: int  # in values
    weight: int


class GridTerm(NamedTuple):
    """A term whose lag is so many rows and so many values."""

    source: int
    up: int
    left: int
    weight: int


def _stepped(references: Sequence[Array], order: int) -> tuple[Array, ...]:
    return tuple([stepped(reference, order) for reference in references])


@dataclass(frozen=True)
class Predict(Stage):
    NAME = "predict"
    MOST_REFERENCES = MOST_TERMS

    order: int  # of the differences that are taken first
    grid: Grid
    terms: tuple[GridTerm, ...]

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        order = choices.take("a count of steps", 0, MOST_STEPS)
        grid = Grid.chosen(choices)
        terms = []
        while choices:
            source = choices.take("a term's source", 0, MOST_TERMS)
            up = choices.take("the rows up to a term", 0, MAX_BLOCK)
            left = choices.take("a term's place", -MAX_BLOCK, MAX_BLOCK)
            weight = choices.take("a weight", -MOST_WEIGHT, MOST_WEIGHT)
            terms.append(GridTerm(source, up, left, weight))
        bounded(len(terms), "a count of terms", 1, MOST_TERMS)
        return cls(order, grid, tuple(terms))

    def choices(self) -> tuple[int, ...]:
        return (self.order, *self.grid, *[number for term in self.terms for number in term])

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        if any(len(each) != len(column) or each.dtype != column.dtype for each in references):
            raise Unfit
        row = self.grid.row_in(len(column))
        terms = []
        parameters = [self.order]
        for source, up, left, weight in self.terms:
            lag = (up * row) + left
            if source > len(references) or not (0 if source else LEAST_OWN_LAG) <= lag <= MAX_BLOCK:
                raise Unfit
            terms.append((source, lag, weight))
            parameters += [source, lag, zigzag(weight)]
        residuals = np.empty_like(column)
        own, others = stepped(column, self.order), _stepped(references, self.order)
        listed = np.array(terms, np.int64)
        _kernels.active.subtract_prediction(residuals, own, column.itemsize, others, listed)
        return Outputs(self.NAME, tuple(parameters), [residuals])


@dataclass(frozen=True)
class PredictInverse(Inverse):
    NAME = "predict"
    IS_SERIAL = True

    order: int
    terms: Sequence[Term]

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        term_count = bounded(len(header.parameters) // 3, "a count of terms", 1, MOST_TERMS)
        references = bounded(len(header.dependencies), "a count of references", 0, term_count)
        header.expect(parameters=1 + (3 * term_count), dependencies=references)
        if any(shape != header.shape for shape in header.dependencies):
            raise Malformed(
                "a reference channel differs in length or width from the column that depends on it"
            )
        terms = []
        for start in range(1, len(header.parameters), 3):
            source, lag, weight_code = header.parameters[start : start + 3]
            bounded(source, "a term's source", 0, references)
            bounded(lag, "a lag", 0 if source else LEAST_OWN_LAG, MAX_BLOCK)
            weight = bounded(unzigzag(weight_code), "a weight", -MOST_WEIGHT, MOST_WEIGHT)
            terms.append(Term(source, lag, weight))
        return cls(bounded(header.parameters[0], "a count of steps", 0, MOST_STEPS), terms)

    def describe(self) -> str:
        own = [term for term in self.terms if not term.source]
        references = {term.source for term in self.terms if term.source}
        sources = [counted(len(references), "driver")] if references else []
        if own:
            strongest = max(own, key=lambda term: abs(term.weight))
            sources.insert(0, f"lag {strongest.lag}")
        steps = f"{counted(self.order, 'step')}, " if self.order else ""
        return f"{steps}predict by {' and '.join(sources)}"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape]

    def back(self, out: Array, inputs: Inputs) -> None:
        inputs.fill(0, out)
        references = _stepped(inputs.dependencies, self.order)
        listed = np.array(self.terms, np.int64)
        _kernels.active.add_prediction(out, out.itemsize, references, listed)
        undo_steps(out, self.order)
