"""A common factor: each value is ``base + (factor * quotient) + remainder``.

Times in nanoseconds that are whole minutes lose 36 bits each. The remainders are a column too, so a
stray value costs only itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Shape, Stage, largest
from dunary._bits.values import Array


@dataclass
class Factor(Stage):
    NAME = "factor"

    base: int
    factor: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=2)
        base, factor = header.parameters
        most = largest(header.shape.width)
        return cls(bounded(base, "a base", 0, most), bounded(factor, "a factor", 1, most))

    def parameters(self) -> tuple[int, ...]:
        return (self.base, self.factor)

    def describe(self) -> str:
        return f"factor {self.factor}"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape, shape]

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        quotients = np.empty_like(column)
        remainders = np.empty_like(column)
        width = column.itemsize
        _kernels.active.divide(quotients, remainders, column, width, self.base, self.factor)
        return Outputs([remainders, quotients])

    def back(self, out: Array, inputs: Inputs) -> None:
        remainders = inputs.column(0)
        inputs.fill(1, out)
        _kernels.active.multiply_add(out, remainders, out.itemsize, self.base, self.factor)
