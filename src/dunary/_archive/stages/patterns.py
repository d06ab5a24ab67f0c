"""A column of cells as a table of *patterns*, an id for each cell, and the numbers that fill them.

A pattern is a cell with a *mark* in place of each number. The mark holds the spelling, so all the
cells of one format share a pattern. A cell's first, second and later numbers each go to a column
of their own, which is a *slot*. With no slots, this is a table of the distinct strings.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    SIGNED,
    UNSIGNED,
    Inputs,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
    new_column,
)
from dunary._bits.values import Array
from dunary._kernels import limits
from dunary._kernels.text import SLOT, Kind, Slot

_SHORTEST_CELL = 2  # bytes


class Filling(NamedTuple):
    """A slot, and the shape of its column."""

    slot: Slot
    shape: Shape


def _packed(slots: Sequence[Slot]) -> bytes:
    return b"".join([SLOT.pack(*slot) for slot in slots])


def _narrowed(values: Array) -> Array:
    """Return signed values at the least width that holds them all."""
    bits = 1 + max(int(values.max()), ~int(values.min())).bit_length()
    width = next(width for width in SIGNED if bits <= 8 * width)
    return values.astype(SIGNED[width]).view(UNSIGNED[width])


def _take_filling(kind: int, numbers: Iterator[int], cell_count: int) -> Filling:
    scale, width, count, length = (next(numbers, -1) for _ in range(4))
    bounded(length, "the length of a template", 0, limits.MOST_TEMPLATE)
    template = list(islice(numbers, length))
    if len(template) < length or not all(0 < code <= 255 for code in template):
        raise Malformed("a template is cut short, or is not bytes above 0")
    if width not in UNSIGNED:
        raise Malformed(f"a slot has values of {width:,} bytes")
    slot = Slot(
        bounded(kind, "a slot's kind", 0, Kind.TIME),
        bounded(scale, "a slot's scale", 0, 255),
        template=bytes(template),
    )
    return Filling(slot, Shape(bounded(count, "a slot's count", 1, cell_count), width))


@dataclass
class Patterns(Stage):
    NAME = "patterns"
    IS_SERIAL = True

    cell_count: int
    pattern_count: int
    table_size: int
    fillings: Sequence[Filling]
    columns: Sequence[Array] = ()  # a writer has made them already, to know their shapes

    @classmethod
    def of(cls, cells: Array, count: int, slots: Sequence[Slot], most: int) -> Self | None:
        """Take ``count`` cells at most. Return None if they have more than ``most`` patterns."""
        table = new_column(len(cells), 1)
        ids = new_column(count, 2)
        all_values = np.empty(len(slots) * count, np.int64)
        values = all_values.reshape(len(slots), count)
        tallies = new_column(3 + len(slots), 8)
        packed = _packed(slots)
        if not _kernels.active.find_patterns(table, ids, all_values, tallies, cells, packed, most):
            return None
        count, pattern_count, table_size, *counts = tallies.tolist()
        # A slot that no numeral has fitted still needs a value, as no column is empty.
        values[:, 0] *= np.array(counts, bool)
        filled = [_narrowed(row[: max(1, n)]) for row, n in zip(values, counts, strict=True)]
        shapes = [Shape(len(column), column.itemsize) for column in filled]
        ids = ids[:count].astype(UNSIGNED[_id_width(pattern_count)])
        columns = [table[:table_size].copy(), ids, *filled]
        return cls(count, pattern_count, table_size, list(map(Filling, slots, shapes)), columns)

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=max(3, len(header.parameters)))
        header.expect_bytes()
        numbers = iter(header.parameters)
        size = header.shape.length
        cells = bounded(next(numbers), "a count of cells", 1, size // _SHORTEST_CELL)
        patterns = bounded(next(numbers), "a count of patterns", 1, limits.MOST_PATTERNS)
        table_size = bounded(next(numbers), "the size of a table of patterns", 1, size)
        fillings = [_take_filling(kind, numbers, cells) for kind in numbers]
        bounded(len(fillings), "a count of slots", 0, limits.MOST_SLOTS)
        return cls(cells, patterns, table_size, fillings)

    def parameters(self) -> tuple[int, ...]:
        found = [self.cell_count, self.pattern_count, self.table_size]
        for slot, (count, width) in self.fillings:
            found += [int(slot.kind), slot.scale, width, count, len(slot.template), *slot.template]
        return tuple(found)

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        ids = Shape(self.cell_count, _id_width(self.pattern_count))
        return [Shape(self.table_size, 1), ids, *(each.shape for each in self.fillings)]

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        return Outputs(self.columns)

    def back(self, out: Array, inputs: Inputs) -> None:
        table, ids, *values = map(inputs.column, range(2 + len(self.fillings)))
        widths = bytes([column.itemsize for column in values])
        slots = _packed([each.slot for each in self.fillings])
        if not _kernels.active.fill_patterns(
            out, table, self.pattern_count, ids, tuple(values), widths, slots
        ):
            raise Malformed("the patterns and their numbers do not give their cells")


def _id_width(pattern_count: int) -> int:
    return 1 if pattern_count <= 255 else 2
