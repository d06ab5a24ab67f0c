"""A column of few distinct values, as indices into a table. The table is a side column."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.plans import Link
from dunary._archive.stages.stage import Stage, check_shape, largest, new_column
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


def _looked_up(table: Array, indices: Array) -> Array:
    column = new_column(len(indices), table.itemsize)
    if not _kernels.active.look_up(column, table, indices, table.itemsize, indices.itemsize):
        raise Malformed("an index lies outside its dictionary")
    return column


@dataclass
class Dictionary(Stage):
    NAME = "dictionary"

    entries: int

    @classmethod
    def read(cls, link: Link, count: int, width: int) -> Self:
        check_shape(link, numbers=1, sides=1)
        most = min(count, MOST_ENTRIES, largest(width) + 1)
        return cls(bounded(link.numbers[0], "a dictionary's length", 1, most))

    def numbers(self) -> tuple[int, ...]:
        return (self.entries,)

    def describe(self) -> str:
        return f"dictionary of {self.entries}"

    def width_after(self, width: int) -> int:
        return 1 if self.entries <= 256 else 2

    def side_count(self, count: int) -> int:
        return self.entries

    def forward(self, found: Census, order: Array) -> tuple[Array, Array]:
        """Return the indices and the table, once the census's entries are put in an order."""
        new_indices = new_column(self.entries, self.width_after(found.table.itemsize))
        new_indices[order] = np.arange(self.entries)
        return _looked_up(new_indices, found.indices), found.table[order]

    def back(self, column: Array, sides: Sequence[Array]) -> Array:
        [table] = sides
        return _looked_up(table, column)
