"""Floats that were made from integers: ``((integer * gain) / divisor) + offset``, and a correction.

As in ``decimal``, the correction is the difference of two bit patterns, so any float comes back.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    SIGNED,
    Choices,
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
    largest,
)
from dunary._bits.values import Array

# Of a step, and of an offset other than 0. No result is then subnormal or infinite, in 32 bits.
LEAST_SIZE = 2.0**-70
MOST_SIZE = 2.0**60

_INTEGER_WIDTH = 4
_BITS = struct.Struct("<3Q")
_DOUBLES = struct.Struct("<3d")


@dataclass(frozen=True)
class Linear(Stage, Inverse):
    NAME = "linear"
    WIDTHS = (4, 8)

    gain: float
    divisor: float
    offset: float
    rounds_early: bool = False  # to the floats' own width, before the offset is added

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=4)
        bounded(header.shape.width, "the width of a float", 4, 8)
        return cls.chosen(Choices(header.parameters))

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        bits = [choices.take("a gain, a divisor or an offset", 0, largest(8)) for _ in range(3)]
        gain, divisor, offset = _DOUBLES.unpack(_BITS.pack(*bits))
        stage = cls(gain, divisor, offset, choices.take_flag("a way of rounding"))
        if not stage.is_in_range():
            raise Malformed("a gain, a divisor or an offset is out of range")
        return stage

    def is_in_range(self) -> bool:
        sizes = [self.gain, self.divisor, self.gain / (self.divisor or 1), abs(self.offset) or 1]
        return all(LEAST_SIZE <= size <= MOST_SIZE for size in sizes)

    def choices(self) -> tuple[int, ...]:
        doubles = _BITS.unpack(_DOUBLES.pack(self.gain, self.divisor, self.offset))
        return (*doubles, int(self.rounds_early))

    def describe(self) -> str:
        parts = [(f"*{self.gain:.8g}", 1), (f"/{self.divisor:.8g}", 1), (f"{self.offset:+.8g}", 0)]
        shown = [text for text, idle in parts if text[1:] != str(idle)]
        return " ".join(["linear", *shown])

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape, Shape(shape.length, _INTEGER_WIDTH)]

    def _add_line(self, column: Array, integers: Array) -> None:
        doubles = np.array([self.gain, self.divisor, self.offset], np.float64)
        _kernels.active.add_line(column, integers, column.itemsize, doubles, self.rounds_early)

    def parts_of(self, column: Array) -> tuple[Array, Array]:
        """Return the corrections and the integers."""
        with np.errstate(all="ignore"):
            steps = column.view(f"f{column.itemsize}") - np.float64(self.offset)
            steps *= self.divisor / self.gain
            steps[~(abs(steps) < 2**31 - 1)] = 0  # NaNs too
        integers = np.rint(steps, out=steps).astype(SIGNED[_INTEGER_WIDTH])
        on_the_line = np.zeros(len(column), column.dtype)
        self._add_line(on_the_line, integers)
        return column - on_the_line, integers.view(np.uint32)

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        return Outputs(self.NAME, self.choices(), self.parts_of(column))

    def back(self, out: Array, inputs: Inputs) -> None:
        inputs.fill(0, out)
        self._add_line(out, inputs.column(1))
