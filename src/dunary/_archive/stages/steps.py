"""The step on whole numbers, or delta coding: each value less the one before it.

It is the paper's step in a larger radix. Smooth samples become small residuals.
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
)
from dunary._bits.checks import counted
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_STEPS


def stepped(column: Array, order: int) -> Array:
    if not order:
        return column
    residuals = np.empty_like(column)
    _kernels.active.differences(residuals, column, column.itemsize, order)
    return residuals


def undo_steps(column: Array, order: int) -> None:
    for _ in range(order):
        _kernels.active.running_sums(column, column.itemsize)


@dataclass(frozen=True)
class Steps(Stage, Inverse):
    NAME = "steps"

    order: int  # of the differences

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=1)
        return cls.chosen(Choices(header.parameters))

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(choices.take("a count of steps", 1, MOST_STEPS))

    def choices(self) -> tuple[int, ...]:
        return (self.order,)

    def describe(self) -> str:
        return counted(self.order, "step")

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape]

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        return Outputs(self.NAME, self.choices(), [stepped(column, self.order)])

    def back(self, out: Array, inputs: Inputs) -> None:
        inputs.fill(0, out)
        undo_steps(out, self.order)
