"""A sequence of strings as a grid of bits, one member a row, for any kind of picture.

A long sequence is sampled with one power of two in both directions. Every ``s``-th bit of every
``s``-th member obeys the same rule as the whole, so the sample shows the same triangles.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from dunary._algebra.polynomial import ceil_power
from dunary._bits.values import as_kind

INK, PAPER = "#1f3a5f", "#e8edf3"
_NOTEBOOK_SIDE = 128  # bits
_NOTEBOOK_PIXELS = 512


class Drawable(Protocol):
    @property
    def width(self) -> int: ...

    def __len__(self) -> int: ...

    def _sampled(self, indices: range, offsets: range) -> Iterator[int]:
        """Yield the bits at these offsets of these members. Both go from 0 by one power of two."""


class Raster(NamedTuple):
    sequence: Drawable
    indices: range  # of the members shown
    offsets: range  # of the bits shown, from the left

    def rows(self) -> Iterator[str]:
        numbers = self.sequence._sampled(self.indices, self.offsets)
        return (as_kind(number, len(self.offsets), "str") for number in numbers)

    def caption(self) -> str:
        count, width = len(self.sequence), self.sequence.width
        members = f"{count:,} member{'s' * (count > 1)} of {width:,} bit{'s' * (width > 1)}"
        parts = [members, *[f"the first {self.indices.stop:,}"] * (self.indices.stop < count)]
        parts += [f"leftmost {self.offsets.stop:,} bits"] * (self.offsets.stop < width)
        parts += [f"1 member and bit in {self.indices.step:,}"] * (self.indices.step > 1)
        return "; ".join(parts)


def fitted(sequence: Drawable, side: int, limit: int | None = None) -> Raster:
    """Choose at most ``side`` rows and columns for the first ``limit`` members."""
    count = min(len(sequence), limit or len(sequence))
    stride = ceil_power(-(-count // side))
    return Raster(
        sequence, range(0, count, stride), range(0, min(sequence.width, side * stride), stride)
    )


def svg(sequence: Drawable) -> str:
    """Draw a small picture, which needs no plotting library."""
    raster = fitted(sequence, _NOTEBOOK_SIDE)
    columns, rows = len(raster.offsets), len(raster.indices)
    scale = min(16, _NOTEBOOK_PIXELS // max(columns, rows))
    strokes = "".join(
        f"M{run.start()} {y}.5H{run.end()}"
        for y, row in enumerate(raster.rows())
        for run in re.finditer("1+", row)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{scale * columns}" height="{scale * rows}"'
        f' viewBox="0 0 {columns} {rows}" shape-rendering="crispEdges" role="img">'
        f"<title>{raster.caption()}</title>"
        f'<rect width="{columns}" height="{rows}" fill="{PAPER}"/>'
        f'<path stroke="{INK}" d="{strokes}"/></svg>'
    )
