"""The step on whole numbers: each value less the one before it.

It is the paper's step in a larger radix. Smooth samples become small residuals.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import bounded
from dunary._archive.format.plans import Link
from dunary._archive.stages.stage import Stage, check_shape
from dunary._bits.checks import counted
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_STEPS


@dataclass
class Steps(Stage):
    NAME = "steps"

    count: int

    @classmethod
    def read(cls, link: Link, count: int, width: int) -> Self:
        check_shape(link, numbers=1)
        return cls(bounded(link.numbers[0], "a count of steps", 1, MOST_STEPS))

    def numbers(self) -> tuple[int, ...]:
        return (self.count,)

    def describe(self) -> str:
        return counted(self.count, "step")

    def forward(self, column: Array) -> Array:
        residuals = np.empty_like(column)
        _kernels.active.differences(residuals, column, column.itemsize, self.count)
        return residuals

    def back(self, column: Array, sides: Sequence[Array]) -> Array:
        for _ in range(self.count):
            _kernels.active.running_sums(column, column.itemsize)
        return column
