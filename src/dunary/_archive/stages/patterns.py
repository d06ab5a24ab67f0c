"""A column of cells as a table of *patterns*, an id for each cell, and the numbers that fill them.

A pattern is a cell with a *mark* in place of each number. The mark holds the spelling, so all the
cells of one format share a pattern. A cell's first, second and later numbers each go to a column
of their own, which is a *slot*. With no slots, this is a table of the distinct strings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    SIGNED,
    UNSIGNED,
    Choices,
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
from dunary._kernels import limits
from dunary._kernels.text import SLOT, Kind, Slot

_SHORTEST_CELL = 2  # bytes
_POINTS = b".,\0"  # 0 if there are only integers


class Filling(NamedTuple):
    """A slot, and the shape of its column."""

    slot: Slot
    shape: Shape


def _packed(slots: Sequence[Slot]) -> bytes:
    return b"".join([SLOT.pack(*slot) for slot in slots])


def id_width(pattern_count: int) -> int:
    return 1 if pattern_count <= 255 else 2


def _narrowed(values: Array) -> Array:
    """Return signed values at the least width that holds them all."""
    bits = 1 + max(int(values.max()), ~int(values.min())).bit_length()
    width = next(width for width in SIGNED if bits <= 8 * width)
    return values.astype(SIGNED[width]).view(UNSIGNED[width])


def _chosen_kind_and_scale(choices: Choices) -> tuple[int, int]:
    return choices.take("a slot's kind", 0, max(Kind)), choices.take("a slot's scale", 0, 255)


def _chosen_template(choices: Choices) -> bytes:
    return choices.take_bytes("a template", limits.MOST_TEMPLATE, lowest=1)


def _take_filling(parameters: Choices, cell_count: int) -> Filling:
    kind, scale = _chosen_kind_and_scale(parameters)
    width = parameters.take("a slot's width", 0, largest(8))
    if width not in UNSIGNED:
        raise Malformed(f"a slot has values of {width:,} bytes")
    count = parameters.take("a slot's count", 1, cell_count)
    return Filling(Slot(kind, scale, template=_chosen_template(parameters)), Shape(count, width))


@dataclass(frozen=True)
class Patterns(Stage):
    NAME = "patterns"
    WIDTHS = (1,)

    slots: tuple[Slot, ...]

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        slots = []
        while choices:
            kind, scale = _chosen_kind_and_scale(choices)
            point = choices.take("a slot's point", 0, 255)
            if point not in _POINTS:
                raise Malformed("a slot's point is not a full stop, a comma or 0")
            is_full = choices.take_flag("whether a slot is full")
            slots.append(Slot(kind, scale, point, is_full, _chosen_template(choices)))
        bounded(len(slots), "a count of slots", 0, limits.MOST_SLOTS)
        return cls(tuple(slots))

    def choices(self) -> tuple[int, ...]:
        found: list[int] = []
        for kind, scale, point, is_full, template in self.slots:
            found += [int(kind), scale, point, int(is_full), len(template), *template]
        return tuple(found)

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        if not (outputs := self.with_at_most(limits.MOST_PATTERNS, column)):
            raise Unfit
        return outputs

    def with_at_most(self, most: int, cells: Array) -> Outputs | None:
        """Return None if the cells have more patterns than that."""
        if not (room := most_cells(cells)):
            return None
        table = new_column(len(cells), 1)
        ids = new_column(room, 2)
        values = np.empty(len(self.slots) * room, np.int64)
        tallies = new_column(3 + len(self.slots), 8)
        slots = _packed(self.slots)
        if not _kernels.active.find_patterns(table, ids, values, tallies, cells, slots, most):
            return None
        cell_count, pattern_count, table_size, *counts = tallies.tolist()
        parameters = [cell_count, pattern_count, table_size]
        ids = ids[:cell_count].astype(UNSIGNED[id_width(pattern_count)])
        columns = [table[:table_size].copy(), ids]
        for index, (kind, scale, _, _, template) in enumerate(self.slots):
            found = values[index * room :][: counts[index]]
            # A slot that no numeral has fitted still needs a value, as none may be empty.
            filled = _narrowed(found) if len(found) else np.zeros(1, np.uint8)
            parameters += [int(kind), scale, filled.itemsize, len(filled), len(template), *template]
            columns.append(filled)
        return Outputs(self.NAME, tuple(parameters), columns)


def most_cells(cells: Array) -> int:
    """Each ends with a 0 and a column's number, which may be 0 too."""
    return len(cells) - int(np.count_nonzero(cells))


@dataclass(frozen=True)
class PatternsInverse(Inverse):
    NAME = "patterns"
    IS_SERIAL = True

    cell_count: int
    pattern_count: int
    table_size: int
    fillings: Sequence[Filling]

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=max(3, len(header.parameters)))
        header.expect_bytes()
        parameters = Choices(header.parameters)
        size = header.shape.length
        cells = parameters.take("a count of cells", 1, size // _SHORTEST_CELL)
        patterns = parameters.take("a count of patterns", 1, limits.MOST_PATTERNS)
        table_size = parameters.take("the size of a table of patterns", 1, size)
        fillings = []
        while parameters:
            fillings.append(_take_filling(parameters, cells))
        bounded(len(fillings), "a count of slots", 0, limits.MOST_SLOTS)
        return cls(cells, patterns, table_size, fillings)

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        ids = Shape(self.cell_count, id_width(self.pattern_count))
        return [Shape(self.table_size, 1), ids, *(each.shape for each in self.fillings)]

    def back(self, out: Array, inputs: Inputs) -> None:
        table, ids, *values = map(inputs.column, range(2 + len(self.fillings)))
        widths = bytes([column.itemsize for column in values])
        slots = _packed([each.slot for each in self.fillings])
        if not _kernels.active.fill_patterns(
            out, table, self.pattern_count, ids, tuple(values), widths, slots
        ):
            raise Malformed("the patterns and their numbers do not give their cells")
