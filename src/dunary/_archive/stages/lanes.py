"""A column as byte planes. Plane ``i`` is byte ``i`` of each value, from the lowest."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from dunary import _kernels
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
    new_column,
)
from dunary._bits.values import Array

_LOWEST_FIRST = slice(None, None, 1 if sys.byteorder == "little" else -1)


@dataclass(frozen=True)
class Lanes(Stage, Inverse):
    NAME = "lanes"

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=0)
        return cls()

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(shape.length, 1)] * shape.width

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        if column.itemsize == 1:
            return Outputs(self.NAME, (), [column])
        planes = new_column(column.nbytes, 1)
        _kernels.active.split_lanes(planes, column, column.itemsize)
        return Outputs(self.NAME, (), list(planes.reshape(column.itemsize, -1)[_LOWEST_FIRST]))

    def back(self, out: Array, inputs: Inputs) -> None:
        if out.itemsize == 1:
            inputs.fill(0, out)
            return
        planes = new_column(out.nbytes, 1)
        for index, plane in enumerate(planes.reshape(out.itemsize, -1)[_LOWEST_FIRST]):
            inputs.fill(index, plane)
        _kernels.active.join_lanes(out, planes, out.itemsize)
