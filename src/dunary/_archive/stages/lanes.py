"""A column as byte lanes. Lane ``i`` is byte ``i`` of each value, from the lowest."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from dunary import _kernels
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Made, Shape, Stage, Stated, Stored, new_column
from dunary._bits.values import Array

_LOWEST_FIRST = slice(None, None, 1 if sys.byteorder == "little" else -1)


@dataclass
class Lanes(Stage):
    NAME = "lanes"

    @classmethod
    def read(cls, stated: Stated) -> Self:
        stated.expect(numbers=0)
        return cls()

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(shape.length, 1)] * shape.width

    def forward(self, column: Array, zstd: Compressor) -> Made:
        if column.itemsize == 1:
            return Made([column])
        lanes = new_column(column.nbytes, 1)
        _kernels.active.split_lanes(lanes, column, column.itemsize)
        return Made(list(lanes.reshape(column.itemsize, -1)[_LOWEST_FIRST]))

    def back(self, out: Array, stored: Stored) -> None:
        if out.itemsize == 1:
            stored.fill(0, out)
            return
        lanes = new_column(out.nbytes, 1)
        for index, lane in enumerate(lanes.reshape(out.itemsize, -1)[_LOWEST_FIRST]):
            stored.fill(index, lane)
        _kernels.active.join_lanes(out, lanes, out.itemsize)
