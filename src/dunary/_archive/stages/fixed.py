"""Floats as fixed point: whole numbers of one unit, a power of two, and the bits below that.

A float's bits are not in proportion to its value, least of all near 0. These integers are, so
steps and predictions work on them. The bits below the unit are noise, and are stored as they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages import samples
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
    Unfit,
    largest,
    new_column,
)
from dunary._bits.values import Array
from dunary._kernels.limits import MANTISSA_BITS, MOST_FIXED_BITS

_INTEGER_WIDTH = 4
_EXPONENT_PICKS = 256
_OUTLIERS = 2  # of those, that may be too large for the unit


@dataclass(frozen=True)
class Fixed(Stage):
    NAME = "fixed"
    WIDTHS = (4, 8)

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        """The unit is the least at which nearly all the floats have an integer."""
        width = column.itemsize
        mantissa = MANTISSA_BITS[width]
        without_the_sign = largest(width) >> (mantissa + 1)
        exponents = np.sort((samples.picks(column, _EXPONENT_PICKS) >> mantissa) & without_the_sign)
        any_bits = int(np.bitwise_or.reduce(column)) | (1 << mantissa)
        dropped = (any_bits & -any_bits).bit_length() - 1
        highest = 1 + exponents.item(-1 - min(_OUTLIERS, len(exponents) - 1))
        lowest = highest - min(mantissa - dropped, MOST_FIXED_BITS)
        if not 1 <= lowest < exponents.item(-1):
            raise Unfit
        integers = new_column(len(column), _INTEGER_WIDTH)
        extras = new_column(column.nbytes + 8, 1).data  # the kernel writes 8 bytes at a time
        used = _kernels.active.to_fixed(integers, extras, column, width, lowest, dropped)
        return Outputs(self.NAME, (lowest, dropped), [integers], [(Method.STORED, extras[:used])])


@dataclass(frozen=True)
class FixedInverse(Inverse):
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

    def describe(self) -> str:
        return "fixed point"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(shape.length, _INTEGER_WIDTH)]

    def back(self, out: Array, inputs: Inputs) -> None:
        [(method, extras)] = inputs.payloads
        how = (out.itemsize, self.lowest, self.dropped)
        is_sound = _kernels.active.from_fixed(out, inputs.column(0), extras, *how)
        if method is not Method.STORED or not is_sound:
            raise Malformed("the bits below the unit are not those that the integers ask for")
