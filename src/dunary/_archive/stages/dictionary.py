"""A column of few distinct values, as a table of them and indices into it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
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


def _index_width(entries: int) -> int:
    return 1 if entries <= 256 else 2


class Order(IntEnum):
    """Of a table's entries."""

    BY_VALUE = 0
    AS_FIRST_SEEN = 1
    COMMONEST_FIRST = 2


def _in_order(found: Census, order: Order) -> Array:
    """Return the places of the entries."""
    if order is Order.AS_FIRST_SEEN:
        return np.arange(len(found.table))
    by_value = np.argsort(found.table)
    if order is Order.BY_VALUE:
        return by_value
    rarity = -found.counts[by_value].astype(np.int64)
    keys = (rarity * MOST_ENTRIES) + np.arange(len(by_value))  # no ties, so every sort agrees
    by_rarity: Array = by_value[np.sort(keys) % MOST_ENTRIES]
    return by_rarity


@dataclass(frozen=True)
class Dictionary(Stage):
    NAME = "dictionary"

    order: Order

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(Order(choices.take("the order of a dictionary", 0, max(Order))))

    def choices(self) -> tuple[int, ...]:
        return (int(self.order),)

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        if not (found := census(column, min(len(column), MOST_ENTRIES))):
            raise Unfit
        return self.listing(found)

    def listing(self, found: Census) -> Outputs:
        places = _in_order(found, self.order)
        width = _index_width(len(places))
        new_places = new_column(len(places), width)
        new_places[places] = np.arange(len(places))
        indices = new_column(len(found.indices), width)
        _look_up(indices, new_places, found.indices)
        return Outputs(self.NAME, (len(places),), [found.table[places], indices])


@dataclass(frozen=True)
class DictionaryInverse(Inverse):
    NAME = "dictionary"

    entries: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=1)
        most = min(header.shape.length, MOST_ENTRIES, largest(header.shape.width) + 1)
        return cls(bounded(header.parameters[0], "a dictionary's length", 1, most))

    def describe(self) -> str:
        return f"dictionary of {self.entries}"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(self.entries, shape.width), Shape(shape.length, _index_width(self.entries))]

    def back(self, out: Array, inputs: Inputs) -> None:
        _look_up(out, inputs.column(0), inputs.column(1))
