"""Some steps, and then each value less a weighted sum: of the row above, or of earlier fields.

An earlier column that a term reads is a *driver*, and it takes the same steps first. No term reads
the few values just before its own, so a reader restores a vector of them at a time.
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
from dunary._archive.stages.stage import Made, Shape, Stage, Stated, Stored
from dunary._archive.stages.steps import stepped, undo_steps
from dunary._bits.checks import counted
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_STEPS, MOST_TERMS

LEAST_OWN_LAG = 16
MOST_WEIGHT = 1023  # in 32nds


class Term(NamedTuple):
    source: int  # 0 is the column itself, 1 is its first driver, and so on
    lag: int  # in values
    weight: int


@dataclass
class Predict(Stage):
    NAME = "predict"
    IS_SERIAL = True

    steps: int
    terms: Sequence[Term]
    leans: Sequence[Array] = ()

    def __post_init__(self) -> None:
        self._listed = np.array(self.terms, np.int64)

    @classmethod
    def read(cls, stated: Stated) -> Self:
        term_count = bounded(len(stated.numbers) // 3, "a count of terms", 1, MOST_TERMS)
        drivers = bounded(len(stated.leans), "a count of drivers", 0, term_count)
        stated.expect(numbers=1 + (3 * term_count), leans=drivers)
        if any(shape != stated.shape for shape in stated.leans):
            raise Malformed("a driver differs in length or width from the column that it drives")
        terms = []
        for start in range(1, len(stated.numbers), 3):
            source, lag, weight_code = stated.numbers[start : start + 3]
            bounded(source, "a term's source", 0, drivers)
            bounded(lag, "a lag", 0 if source else LEAST_OWN_LAG, MAX_BLOCK)
            weight = bounded(unzigzag(weight_code), "a weight", -MOST_WEIGHT, MOST_WEIGHT)
            terms.append(Term(source, lag, weight))
        return cls(bounded(stated.numbers[0], "a count of steps", 0, MOST_STEPS), terms)

    def numbers(self) -> tuple[int, ...]:
        terms = ((source, lag, zigzag(weight)) for source, lag, weight in self.terms)
        return (self.steps, *(number for term in terms for number in term))

    def describe(self) -> str:
        own = [term for term in self.terms if not term.source]
        drivers = {term.source for term in self.terms if term.source}
        sources = [counted(len(drivers), "driver")] if drivers else []
        if own:
            strongest = max(own, key=lambda term: abs(term.weight))
            sources.insert(0, f"lag {strongest.lag}")
        steps = f"{counted(self.steps, 'step')}, " if self.steps else ""
        return f"{steps}predict by {' and '.join(sources)}"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape]

    def _stepped(self, drivers: Sequence[Array]) -> tuple[Array, ...]:
        return tuple([stepped(driver, self.steps) for driver in drivers])

    def forward(self, column: Array, zstd: Compressor) -> Made:
        residuals = np.empty_like(column)
        drivers = self._stepped(self.leans)
        own = stepped(column, self.steps)
        _kernels.active.subtract_prediction(residuals, own, column.itemsize, drivers, self._listed)
        return Made([residuals])

    def back(self, out: Array, stored: Stored) -> None:
        stored.fill(0, out)
        _kernels.active.add_prediction(out, out.itemsize, self._stepped(stored.leans), self._listed)
        undo_steps(out, self.steps)
