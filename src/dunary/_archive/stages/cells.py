"""Text as *cells*, dealt out to columns. Each cell says which column has the next.

So a reader knows nothing of commas, quotes or keys, and only the writer has a lexer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice, pairwise
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Shape, Stage, new_column
from dunary._bits.values import Array
from dunary._kernels.limits import ZERO_BYTE

MOST_NAME = 40  # bytes
_MOST_GROWTH = 4  # times the text's size, if each byte is a 0 and a cell
END_SIZE = 2  # bytes after a cell in its column, which are not the text's


class Label(NamedTuple):
    """What ``inspect`` calls a column. Nothing else depends on it."""

    place: int = 0  # in a line or a list, from 1; or 0 if it has no one place
    name: bytes = b""


class Lexed(NamedTuple):
    """What ``find_cells`` found."""

    ends: Array
    rows_of_cells: Array
    rows: Array


def _take_column(size: int, numbers: Iterator[int]) -> tuple[int, Label]:
    place, length = next(numbers, 0), next(numbers, -1)
    name = list(islice(numbers, bounded(length, "the length of a column's name", 0, MOST_NAME)))
    if len(name) < length or max(name, default=0) > 255:
        raise Malformed("a column's name is cut short, or is not bytes")
    return size, Label(place, bytes(name))


@dataclass
class Cells(Stage):
    NAME = "cells"
    IS_SERIAL = True

    sizes: Sequence[int]
    labels: Sequence[Label]
    columns: Sequence[Array] = ()  # a writer has made them already, to know their sizes

    @classmethod
    def of(cls, text: Array, lexed: Lexed, column_of_row: Array, labels: Sequence[Label]) -> Self:
        zeros = len(text) - np.count_nonzero(text)
        joined = new_column(len(text) + int(zeros) + (END_SIZE * (len(lexed.ends) + 1)), 1)
        all_sizes = new_column(256, 8)
        _kernels.active.split_cells(joined, all_sizes, text, *lexed[:2], column_of_row)
        sizes = all_sizes[: len(labels)].tolist()
        return cls(sizes, labels, _cut(joined, sizes))

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=len(header.parameters))
        header.expect_bytes()
        numbers = iter(header.parameters)
        columns = [_take_column(size, numbers) for size in numbers]
        bounded(len(columns), "a count of columns", 1, ZERO_BYTE)
        sizes, labels = zip(*columns, strict=True)
        most = (_MOST_GROWTH * header.shape.length) + END_SIZE
        bounded(min(sizes), "the size of a column of cells", END_SIZE, most)
        bounded(sum(sizes), "the size of all the cells", END_SIZE, most)
        return cls(sizes, labels)

    def parameters(self) -> tuple[int, ...]:
        columns = zip(self.sizes, self.labels, strict=True)
        return tuple(
            [n for size, (place, name) in columns for n in (size, place, len(name), *name)]
        )

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(size, 1) for size in self.sizes]

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        return Outputs(self.columns)

    def back(self, out: Array, inputs: Inputs) -> None:
        joined = new_column(sum(self.sizes), 1)
        for index, column in enumerate(_cut(joined, self.sizes)):
            inputs.fill(index, column)
        if not _kernels.active.join_cells(out, joined, np.array(self.sizes, np.uint64)):
            raise Malformed("the cells do not join up into their text")


def _cut(joined: Array, sizes: Sequence[int]) -> list[Array]:
    return [joined[start:stop] for start, stop in pairwise(accumulate(sizes, initial=0))]
