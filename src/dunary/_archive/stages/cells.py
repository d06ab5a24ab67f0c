"""Text as *cells*, dealt out to columns. Each cell says which column has the next.

So a reader knows nothing of commas, quotes or keys, and only the writer has a lexer.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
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
    largest,
    new_column,
)
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_KEYS, MOST_NESTED_KEYS, MOST_PLACES, ZERO_BYTE
from dunary._kernels.text import Dialect

MOST_NAME = 40  # bytes
_MOST_GROWTH = 4  # times the text's size, if each byte is a 0 and a cell
END_SIZE = 2  # bytes after a cell in its column, which are not the text's


class Label(NamedTuple):
    """What ``inspect`` calls a column. Nothing else depends on it."""

    place: int = 0  # in a line or a list, from 1; or 0 if it has no one place
    name: bytes = b""


class Lexing(NamedTuple):
    dialect: Dialect
    detail: int = 0  # the delimiter, or the levels of JSON whose keys count


class Lexed(NamedTuple):
    """What ``find_cells`` found."""

    ends: Array
    rows_of_cells: Array
    rows: Array

    def used_rows(self) -> list[list[int]]:
        """Return the rows from 1 that are in use: each is a key, its cells, and the first one."""
        found: list[list[int]] = self.rows[1 : 1 + np.count_nonzero(self.rows[1:, 1])].tolist()
        return found


def lex(text: Array, lexing: Lexing) -> Lexed:
    ends, rows_of_cells = new_column(len(text), 4), new_column(len(text), 2)
    rows = np.empty((MOST_KEYS, 3), np.uint64)
    count = _kernels.active.find_cells(ends, rows_of_cells, rows, text, *lexing)
    return Lexed(ends[:count], rows_of_cells[:count], rows)


def key_parts(key: int) -> tuple[int, int, int]:
    """Return a key's name, the cells in its line, and its place."""
    return key >> 32, (key >> 16) & 0xFFFF, key & 0xFFFF


def _general(key: int) -> tuple[int, int, int]:
    """A very long line is a run of numbers, whose length depends on where the text was cut."""
    name, line_length, place = key_parts(key)
    return name, min(line_length, MOST_PLACES + 1), place


class TextColumn(NamedTuple):
    label: Label
    keys: tuple[int, ...]  # that the lexer gives its cells


def _chosen_label(choices: Choices) -> Label:
    place = choices.take("a column's place", 0, largest(8))
    return Label(place, choices.take_bytes("a column's name", MOST_NAME))


def _numbers_of(label: Label) -> tuple[int, ...]:
    return (label.place, len(label.name), *label.name)


@dataclass(frozen=True)
class Cells(Stage):
    NAME = "cells"
    WIDTHS = (1,)

    lexing: Lexing
    columns: tuple[TextColumn, ...]  # from 1; column 0 takes the cells that have any other key

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        dialect = Dialect(choices.take("a dialect", 0, max(Dialect)))
        most_detail = MOST_NESTED_KEYS if dialect is Dialect.JSON else 255
        lexing = Lexing(dialect, choices.take("the detail of a dialect", 0, most_detail))
        columns = []
        while choices:
            label = _chosen_label(choices)
            count = choices.take("a count of keys", 1, MOST_KEYS)
            keys = [choices.take("a key", 0, largest(8)) for _ in range(count)]
            columns.append(TextColumn(label, tuple(keys)))
        bounded(1 + len(columns), "a count of columns", 1, ZERO_BYTE)
        return cls(lexing, tuple(columns))

    def choices(self) -> tuple[int, ...]:
        found = list(map(int, self.lexing))
        for label, keys in self.columns:
            found += [*_numbers_of(label), len(keys), *keys]
        return tuple(found)

    @cached_property
    def _column_of_key(self) -> dict[tuple[int, int, int], int]:
        numbered = enumerate(self.columns, 1)
        return {_general(key): number for number, (_, keys) in numbered for key in keys}

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        return self.dealt(column, lex(column, self.lexing))

    def dealt(self, text: Array, lexed: Lexed) -> Outputs:
        """The plan numbers only the columns that get some cells."""
        of_rows = [
            0,
            *[self._column_of_key.get(_general(key), 0) for key, _, _ in lexed.used_rows()],
        ]
        used = sorted(set(of_rows))
        column_of_row = bytes(map(used.index, of_rows)).ljust(MOST_KEYS, b"\0")

        zeros = len(text) - int(np.count_nonzero(text))
        joined = new_column(len(text) + zeros + (END_SIZE * (len(lexed.ends) + 1)), 1)
        all_sizes = new_column(256, 8)
        _kernels.active.split_cells(joined, all_sizes, text, *lexed[:2], column_of_row)

        parameters: list[int] = []
        columns = [joined[:0]] * (1 + len(self.columns))
        for number, cells in zip(used, _cut(joined, all_sizes[: len(used)].tolist()), strict=True):
            label = self.columns[number - 1].label if number else Label()
            parameters += [len(cells), *_numbers_of(label)]
            columns[number] = cells
        return Outputs(self.NAME, tuple(parameters), columns)


@dataclass(frozen=True)
class CellsInverse(Inverse):
    NAME = "cells"
    IS_SERIAL = True

    sizes: Sequence[int]
    labels: Sequence[Label]

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=len(header.parameters))
        header.expect_bytes()
        most = (_MOST_GROWTH * header.shape.length) + END_SIZE
        parameters = Choices(header.parameters)
        sizes, labels = [], []
        while parameters:
            sizes.append(parameters.take("the size of a column of cells", END_SIZE, most))
            labels.append(_chosen_label(parameters))
        bounded(len(sizes), "a count of columns", 1, ZERO_BYTE)
        bounded(sum(sizes), "the size of all the cells", END_SIZE, most)
        return cls(sizes, labels)

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(size, 1) for size in self.sizes]

    def back(self, out: Array, inputs: Inputs) -> None:
        joined = new_column(sum(self.sizes), 1)
        for index, column in enumerate(_cut(joined, self.sizes)):
            inputs.fill(index, column)
        if not _kernels.active.join_cells(out, joined, np.array(self.sizes, np.uint64)):
            raise Malformed("the cells do not join up into their text")


def _cut(joined: Array, sizes: Sequence[int]) -> list[Array]:
    return [joined[start:stop] for start, stop in pairwise(accumulate(sizes, initial=0))]
