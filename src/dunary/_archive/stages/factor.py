"""A common factor: each value is ``base + (factor * quotient) + remainder``.

Times in nanoseconds that are whole minutes lose 36 bits each. The remainders are a side column, so
a stray value costs only itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import bounded
from dunary._archive.format.plans import Link
from dunary._archive.stages.stage import Stage, check_shape, largest
from dunary._bits.values import Array


@dataclass
class Factor(Stage):
    NAME = "factor"

    base: int
    factor: int

    @classmethod
    def read(cls, link: Link, count: int, width: int) -> Self:
        check_shape(link, numbers=2, sides=1)
        base, factor = link.numbers
        most = largest(width)
        return cls(bounded(base, "a base", 0, most), bounded(factor, "a factor", 1, most))

    def numbers(self) -> tuple[int, ...]:
        return (self.base, self.factor)

    def describe(self) -> str:
        return f"factor {self.factor}"

    def forward(self, column: Array) -> tuple[Array, Array]:
        quotients = np.empty_like(column)
        remainders = np.empty_like(column)
        width = column.itemsize
        _kernels.active.divide(quotients, remainders, column, width, self.base, self.factor)
        return quotients, remainders

    def back(self, column: Array, sides: Sequence[Array]) -> Array:
        [remainders] = sides
        _kernels.active.multiply_add(column, remainders, column.itemsize, self.base, self.factor)
        return column
