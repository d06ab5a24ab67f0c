"""The step on whole numbers: each value less the one before it.

It is the paper's step in a larger radix. Smooth samples become small residuals.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Shape, Stage
from dunary._bits.checks import counted
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_STEPS


def stepped(column: Array, count: int) -> Array:
    if not count:
        return column
    residuals = np.empty_like(column)
    _kernels.active.differences(residuals, column, column.itemsize, count)
    return residuals


def undo_steps(column: Array, count: int) -> None:
    for _ in range(count):
        _kernels.active.running_sums(column, column.itemsize)


@dataclass
class Steps(Stage):
    NAME = "steps"

    count: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=1)
        return cls(bounded(header.parameters[0], "a count of steps", 1, MOST_STEPS))

    def parameters(self) -> tuple[int, ...]:
        return (self.count,)

    def describe(self) -> str:
        return counted(self.count, "step")

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape]

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        return Outputs([stepped(column, self.count)])

    def back(self, out: Array, inputs: Inputs) -> None:
        inputs.fill(0, out)
        undo_steps(out, self.count)
