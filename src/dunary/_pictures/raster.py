"""A sequence of strings as a grid of bits, one member a row, for any kind of picture.

A long sequence is shrunk by one power of two, ``s``, in both directions. It shows every ``s``-th
member, and for every ``s``-th bit the parity of that bit and the ``s`` before it. Those parities
obey the same rule as the bits, so they show the same triangles. The single bits would too, but they
would miss the content: every eighth bit of ASCII text is 0.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from dunary._bits.checks import counted
from dunary._bits.digits import BINARY
from dunary._bits.sizes import all_ones, ceil_divide, ceil_power

INK = "#1f3a5f"
PAPER = "#e8edf3"
FIGURE_SIDE = 1024  # the most rows or columns
_MOST_SMALL_ROWS = 64
_WIDEST_SMALL = 32  # bits
_NOTEBOOK_SIDE = 128
_NOTEBOOK_PIXELS = 512

# A few rows of a long string would be a sliver, so their columns are limited too.
_COLUMNS_FOR_A_ROW = 4
_FEWEST_COLUMNS = 64


class Drawable(Protocol):
    @property
    def width(self) -> int: ...

    def length(self) -> int: ...

    def sampled(self, indices: range, offsets: range) -> Iterator[int]:
        """Yield the ``cells`` of these members. Both ranges go from 0 by one power of two."""


def cells(data: bytes | memoryview, offsets: range) -> int:
    """Return a bit for each offset. An odd count is added up, so a complement flips every cell."""
    reach = offsets.step if offsets.step > 1 else 0
    row = 0
    for last in offsets:
        first = max(0, last - reach)
        bits = int.from_bytes(data[first // 8 : (last // 8) + 1]) >> (7 - (last % 8))
        parity = (bits & all_ones(last + 1 - first)).bit_count() % 2
        row = (row << 1) | parity
    return row


class Raster(NamedTuple):
    sequence: Drawable
    indices: range  # of the members shown
    offsets: range  # of the bits shown, from the left

    @property
    def is_small(self) -> bool:
        """Whether each member is shown whole, and has room for its digits."""
        is_whole = self.indices.step == 1 and len(self.offsets) == self.sequence.width
        return (
            is_whole
            and len(self.indices) <= _MOST_SMALL_ROWS
            and len(self.offsets) <= _WIDEST_SMALL
        )

    def rows(self) -> Iterator[str]:
        numbers = self.sequence.sampled(self.indices, self.offsets)
        return (BINARY.format(number, len(self.offsets)) for number in numbers)

    def caption(self) -> str:
        count = self.sequence.length()
        width = self.sequence.width
        parts = [f"{counted(count, 'member')} of {counted(width, 'bit')}"]
        if self.indices.stop < count:
            parts.append(f"the first {self.indices.stop:,}")
        if self.offsets.stop < width:
            parts.append(f"leftmost {self.offsets.stop:,} bits")
        if self.indices.step > 1:
            parts.append(f"1 member in {self.indices.step:,}")
            parts.append(f"a cell is the parity of {self.indices.step + 1:,} bits")
        return "; ".join(parts)


def fitted(sequence: Drawable, side: int, limit: int | None = None) -> Raster:
    """Choose at most ``side`` rows and columns for the first ``limit`` members."""
    count = sequence.length() if limit is None else min(sequence.length(), limit)
    stride = ceil_power(ceil_divide(count, side))
    indices = range(0, count, stride)
    columns = min(side, max(_FEWEST_COLUMNS, _COLUMNS_FOR_A_ROW * len(indices)))
    return Raster(sequence, indices, range(0, min(sequence.width, columns * stride), stride))


def _svg_digits(rows: list[str]) -> str:
    """Rule the cells, write each one's digit, and put each member's value beside its row."""
    height, width = len(rows), len(rows[0])
    rules = [
        *(f"M0 {y}h{width}" for y in range(height)),
        *(f"M{x} 0v{height}" for x in range(width)),
    ]
    texts = []
    for y, row in enumerate(rows):
        for x, digit in enumerate(row):
            colour = PAPER if digit == "1" else INK
            texts.append(f'<text x="{x}.3" y="{y}.73" fill="{colour}">{digit}</text>')
        texts.append(f'<text x="{width}.4" y="{y}.73" fill="{INK}">{int(row, 2)}</text>')
    return (
        f'<path stroke="white" stroke-width=".06" d="{"".join(rules)}"/>'
        f'<g font-family="monospace" font-size=".68">{"".join(texts)}</g>'
    )


def svg(sequence: Drawable) -> str:
    """Draw a small picture, which needs no plotting library."""
    raster = fitted(sequence, _NOTEBOOK_SIDE)
    rows = list(raster.rows())
    width, height = len(raster.offsets), len(rows)
    scale = min(16, _NOTEBOOK_PIXELS // max(width, height))
    has_digits = raster.is_small and scale == 16
    if has_digits:
        width += 1 + (len(str(all_ones(width))) // 2)
    strokes = "".join(
        f"M{run.start()} {y}.5H{run.end()}"
        for y, row in enumerate(rows)
        for run in re.finditer("1+", row)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{scale * width}" height="{scale * height}"'
        f' viewBox="0 0 {width} {height}" shape-rendering="crispEdges" role="img">'
        f"<title>{raster.caption()}</title>"
        f'<rect width="{width}" height="{height}" fill="{PAPER}"/>'
        f'<path stroke="{INK}" d="{strokes}"/>{_svg_digits(rows) if has_digits else ""}</svg>'
    )
