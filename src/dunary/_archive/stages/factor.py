"""A common factor: each value is ``base + (factor * quotient) + remainder``.

Times in nanoseconds that are whole minutes lose 36 bits each. The remainders are a column too, so a
stray value costs only itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    Choices,
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
    Unfit,
    largest,
)
from dunary._bits.values import Array


@dataclass(frozen=True)
class Factor(Stage, Inverse):
    NAME = "factor"

    base: int
    factor: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=2)
        return cls.chosen(Choices(header.parameters), header.shape.width)

    @classmethod
    def chosen(cls, choices: Choices, width: int = 8) -> Self:
        most = largest(width)
        return cls(choices.take("a base", 0, most), choices.take("a factor", 1, most))

    def choices(self) -> tuple[int, ...]:
        return (self.base, self.factor)

    def describe(self) -> str:
        return f"factor {self.factor}"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape, shape]

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        width = column.itemsize
        if max(self.base, self.factor) > largest(width):
            raise Unfit
        quotients = np.empty_like(column)
        remainders = np.empty_like(column)
        _kernels.active.divide(quotients, remainders, column, width, self.base, self.factor)
        return Outputs(self.NAME, self.choices(), [remainders, quotients])

    def back(self, out: Array, inputs: Inputs) -> None:
        remainders = inputs.column(0)
        inputs.fill(1, out)
        _kernels.active.multiply_add(out, remainders, out.itemsize, self.base, self.factor)
