"""Floats that were written as decimals: each is ``integer / divisor``, and a correction.

The correction is the difference of two bit patterns, so any float at all comes back exactly. It is
nearly always 0. The idea is ALP's and Pcodec's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import bounded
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
from dunary._bits.values import Array

MOST_DIVISOR = 2**53  # so that it is exact as a float


@dataclass(frozen=True)
class Decimal(Stage, Inverse):
    NAME = "decimal"
    WIDTHS = (4, 8)

    divisor: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=1)
        bounded(header.shape.width, "the width of a float", 4, 8)
        return cls.chosen(Choices(header.parameters))

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(choices.take("a divisor", 1, MOST_DIVISOR))

    def choices(self) -> tuple[int, ...]:
        return (self.divisor,)

    def describe(self) -> str:
        return f"decimal /{self.divisor}"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape, shape]

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        integers = np.empty_like(column)
        corrections = np.empty_like(column)
        _kernels.active.to_decimals(integers, corrections, column, column.itemsize, self.divisor)
        return Outputs(self.NAME, self.choices(), [corrections, integers])

    def back(self, out: Array, inputs: Inputs) -> None:
        corrections = inputs.column(0)
        inputs.fill(1, out)
        _kernels.active.from_decimals(out, corrections, out.itemsize, self.divisor)
