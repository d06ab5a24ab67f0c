"""A column of few distinct values, as a table of them and indices into it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    Inputs,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
    largest,
    new_column,
)
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_ENTRIES


class Census(NamedTuple):
    """A column's distinct values, in the order in which they first appear."""

    table: Array
    counts: Array
    indices: Array


def census(column: Array, most: int) -> Census | None:
    """Return None if there are more than ``most`` distinct values."""
    indices = new_column(len(column), 2)
    table = new_column(most, column.itemsize)
    counts = new_column(most, 8)
    found = _kernels.active.index_values(indices, table, counts, column, column.itemsize)
    return Census(table[:found], counts[:found], indices) if found else None


def _look_up(out: Array, table: Array, indices: Array) -> None:
    if not _kernels.active.look_up(out, table, indices, table.itemsize, indices.itemsize):
        raise Malformed("an index lies outside its dictionary")


@dataclass
class Dictionary(Stage):
    NAME = "dictionary"

    entries: int
    # A writer has the column's census already, and says in what order to list its entries.
    listing: tuple[Census, Array] | None = None

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=1)
        most = min(header.shape.length, MOST_ENTRIES, largest(header.shape.width) + 1)
        return cls(bounded(header.parameters[0], "a dictionary's length", 1, most))

    def parameters(self) -> tuple[int, ...]:
        return (self.entries,)

    def describe(self) -> str:
        return f"dictionary of {self.entries}"

    @property
    def _index_width(self) -> int:
        return 1 if self.entries <= 256 else 2

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(self.entries, shape.width), Shape(shape.length, self._index_width)]

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        assert self.listing
        found, order = self.listing
        new_places = new_column(self.entries, self._index_width)
        new_places[order] = np.arange(self.entries)
        indices = new_column(len(column), self._index_width)
        _look_up(indices, new_places, found.indices)
        return Outputs([found.table[order], indices])

    def back(self, out: Array, inputs: Inputs) -> None:
        _look_up(out, inputs.column(0), inputs.column(1))
