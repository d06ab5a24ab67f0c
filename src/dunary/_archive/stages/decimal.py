"""Floats that were written as decimals: each is ``integer / divisor``, and a correction.

The correction is the difference of two bit patterns, so any float at all comes back exactly. It is
a side column, and nearly always 0. The idea is ALP's and Pcodec's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import bounded
from dunary._archive.format.plans import Link
from dunary._archive.stages.stage import Stage, check_shape
from dunary._bits.values import Array

MOST_DIVISOR = 2**53  # so that it is exact as a float


@dataclass
class Decimal(Stage):
    NAME = "decimal"

    divisor: int

    @classmethod
    def read(cls, link: Link, count: int, width: int) -> Self:
        check_shape(link, numbers=1, sides=1)
        bounded(width, "the width of a float", 4, 8)
        return cls(bounded(link.numbers[0], "a divisor", 1, MOST_DIVISOR))

    def numbers(self) -> tuple[int, ...]:
        return (self.divisor,)

    def describe(self) -> str:
        return f"decimal /{self.divisor}"

    def forward(self, column: Array) -> tuple[Array, Array]:
        integers = np.empty_like(column)
        corrections = np.empty_like(column)
        _kernels.active.to_decimals(integers, corrections, column, column.itemsize, self.divisor)
        return integers, corrections

    def back(self, column: Array, sides: Sequence[Array]) -> Array:
        [corrections] = sides
        _kernels.active.from_decimals(column, corrections, column.itemsize, self.divisor)
        return column
