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
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Shape, Stage
from dunary._archive.stages.steps import stepped, undo_steps
from dunary._bits.checks import counted
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_STEPS, MOST_TERMS

LEAST_OWN_LAG = 16
MOST_WEIGHT = 1023  # in 32nds


class Term(NamedTuple):
    source: int  # 0 is the column itself, 1 is its first reference, and so on
    lag: int  # in values
    weight: int


@dataclass
class Predict(Stage):
    NAME = "predict"
    IS_SERIAL = True

    steps: int
    terms: Sequence[Term]
    dependencies: Sequence[Array] = ()

    def __post_init__(self) -> None:
        self._listed = np.array(self.terms, np.int64)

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

    def parameters(self) -> tuple[int, ...]:
        terms = ((source, lag, zigzag(weight)) for source, lag, weight in self.terms)
        return (self.steps, *(number for term in terms for number in term))

    def describe(self) -> str:
        own = [term for term in self.terms if not term.source]
        references = {term.source for term in self.terms if term.source}
        sources = [counted(len(references), "driver")] if references else []
        if own:
            strongest = max(own, key=lambda term: abs(term.weight))
            sources.insert(0, f"lag {strongest.lag}")
        steps = f"{counted(self.steps, 'step')}, " if self.steps else ""
        return f"{steps}predict by {' and '.join(sources)}"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape]

    def _stepped(self, references: Sequence[Array]) -> tuple[Array, ...]:
        return tuple([stepped(reference, self.steps) for reference in references])

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        residuals = np.empty_like(column)
        references = self._stepped(self.dependencies)
        own = stepped(column, self.steps)
        _kernels.active.subtract_prediction(
            residuals, own, column.itemsize, references, self._listed
        )
        return Outputs([residuals])

    def back(self, out: Array, inputs: Inputs) -> None:
        inputs.fill(0, out)
        _kernels.active.add_prediction(
            out, out.itemsize, self._stepped(inputs.dependencies), self._listed
        )
        undo_steps(out, self.steps)
