"""Missing values: a bitmap of where one *fill value* lies, such as NaN or -9999, and the rest.

The rest is the other values alone. In a grid that would break up the rows, so there the rest may
keep every place, with the last value before each gap repeated in it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary._archive.format.errors import Malformed
from dunary._archive.stages import bitmaps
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
class Missing(Stage):
    NAME = "missing"

    fill: int
    keeps_places: bool

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        fill = choices.take("a fill value", 0, largest(8))
        return cls(fill, choices.take_flag("whether places are kept"))

    def choices(self) -> tuple[int, ...]:
        return (self.fill, int(self.keeps_places))

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        if self.fill > largest(column.itemsize):
            raise Unfit
        is_missing = column == self.fill
        [places] = (~is_missing).nonzero()
        if not len(places):
            raise Unfit
        rest = column.take(places)
        if self.keeps_places:
            places[0] = 0  # the first value also stands for any gap before it
            rest = rest.repeat(np.diff(places, append=len(column)))
        return Outputs(self.NAME, (self.fill, len(rest)), [bitmaps.packed(is_missing), rest])


@dataclass(frozen=True)
class MissingInverse(Inverse):
    NAME = "missing"

    fill: int
    count: int  # of the rest

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=2)
        parameters = Choices(header.parameters)
        fill = parameters.take("a fill value", 0, largest(header.shape.width))
        return cls(fill, parameters.take("a count of values", 1, header.shape.length))

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [bitmaps.shape(shape.length), Shape(self.count, shape.width)]

    def back(self, out: Array, inputs: Inputs) -> None:
        is_missing = bitmaps.unpacked(inputs.column(0), len(out))
        if self.count == len(out):
            inputs.fill(1, out)
        elif self.count + np.count_nonzero(is_missing) == len(out):
            out[~is_missing] = inputs.column(1)
        else:
            raise Malformed("the missing values and the rest do not add up to their column")
        out[is_missing] = self.fill
