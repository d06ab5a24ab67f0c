"""Floats as fixed point: whole numbers of one unit, a power of two, and the bits below that.

A float's bits are not in proportion to its value, least of all near 0. These integers are, so
steps and predictions work on them. The bits below the unit are noise, and are stored as they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from dunary import _kernels
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Shape, Stage, new_column
from dunary._bits.values import Array
from dunary._kernels.limits import MANTISSA_BITS

_INTEGER_WIDTH = 4


@dataclass
class Fixed(Stage):
    NAME = "fixed"

    lowest: int  # the exponent field of the unit
    dropped: int  # low bits that are 0 in every float, as in one that was widened

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=2, payloads=1)
        width = bounded(header.shape.width, "the width of a float", 4, 8)
        highest = (1 << ((8 * width) - 1 - MANTISSA_BITS[width])) - 1
        lowest, dropped = header.parameters
        return cls(
            bounded(lowest, "the exponent of a unit", 1, highest),
            bounded(dropped, "a count of dropped bits", 0, MANTISSA_BITS[width]),
        )

    def parameters(self) -> tuple[int, ...]:
        return (self.lowest, self.dropped)

    def describe(self) -> str:
        return "fixed point"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(shape.length, _INTEGER_WIDTH)]

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        integers = new_column(len(column), _INTEGER_WIDTH)
        extras = new_column(column.nbytes + 8, 1).data  # the kernel writes 8 bytes at a time
        used = _kernels.active.to_fixed(
            integers, extras, column, column.itemsize, *self.parameters()
        )
        return Outputs([integers], [(Method.STORED, extras[:used])])

    def back(self, out: Array, inputs: Inputs) -> None:
        [(method, extras)] = inputs.payloads
        how = (out.itemsize, self.lowest, self.dropped)
        is_sound = _kernels.active.from_fixed(out, inputs.column(0), extras, *how)
        if method is not Method.STORED or not is_sound:
            raise Malformed("the bits below the unit are not those that the integers ask for")
