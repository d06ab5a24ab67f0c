"""The coder for a column of one value."""

from dataclasses import dataclass
from typing import Self

from dunary._archive.format.errors import bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Made, Stage, Stated, Stored, largest
from dunary._bits.values import Array


@dataclass
class Constant(Stage):
    NAME = "constant"
    IS_CODER = True

    value: int

    @classmethod
    def read(cls, stated: Stated) -> Self:
        stated.expect(numbers=1)
        return cls(bounded(stated.numbers[0], "a constant", 0, largest(stated.shape.width)))

    def numbers(self) -> tuple[int, ...]:
        return (self.value,)

    def forward(self, column: Array, zstd: Compressor) -> Made:
        return Made()

    def back(self, out: Array, stored: Stored) -> None:
        out.fill(self.value)
