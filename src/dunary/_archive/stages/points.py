"""Repeated points: a pair or triple of numbers that has come before is only named.

A *point* is a few bytes, and each record has one or more side by side. A bitmap says which points
are repeats. Each of those is named by how many new points have come since its first sight.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.envelope import MAX_BLOCK, MAX_RECORD
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages import bitmaps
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
    new_column,
)
from dunary._bits.values import Array
from dunary._kernels.limits import LEAST_POINT, MOST_POINT

NAME_WIDTH = 4
NEW_POINTS = 2  # their place among the children


class PointLayout(NamedTuple):
    head: int  # bytes before the first record
    record: int  # bytes; its points come first
    size: int  # bytes in a point
    per_record: int

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        head = choices.take("the length of the head", 0, MAX_BLOCK)
        record = choices.take("a record's size", LEAST_POINT, MAX_RECORD)
        size = choices.take("a point's size", LEAST_POINT, min(record, MOST_POINT))
        return cls(head, record, size, choices.take("the points in a record", 1, record // size))

    def record_count(self, length: int) -> int:
        return max(0, length - self.head) // self.record

    def views(self, data: Array) -> tuple[Array, list[Array]]:
        """Return the points with a row for each record, and the three parts of the other bytes."""
        stop = self.head + (self.record * self.record_count(len(data)))
        records = data[self.head : stop].reshape(-1, self.record)
        points, others = np.split(records, [self.size * self.per_record], axis=1)
        return points, [data[: self.head], others, data[stop:]]


def numbered(points: Array, size: int) -> tuple[Array, int]:
    """Number each point by its first sight, from 0. Also return how many are distinct."""
    numbers = new_column(len(points) // size, NAME_WIDTH)
    return numbers, _kernels.active.number_points(numbers, points, size)


@dataclass(frozen=True)
class Points(Stage):
    NAME = "points"
    WIDTHS = (1,)

    layout: PointLayout

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(PointLayout.chosen(choices))

    def choices(self) -> tuple[int, ...]:
        return tuple(self.layout)

    def moved(self, distance: int) -> Self:
        head = (self.layout.head - distance) % self.layout.record
        return replace(self, layout=self.layout._replace(head=head))

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        size = self.layout.size
        rows, others = self.layout.views(column)
        points = rows.ravel()
        numbers, distinct = numbered(points, size)
        if distinct == len(numbers):
            raise Unfit
        newest = np.maximum.accumulate(numbers)
        is_repeat = np.concatenate([[False], newest[1:] == newest[:-1]])
        names = (newest - numbers).compress(is_repeat)
        new = points.reshape(-1, size).compress(~is_repeat, axis=0).ravel()
        columns = [bitmaps.packed(is_repeat), names, new, np.concatenate(others, axis=None)]
        return Outputs(self.NAME, (*self.layout, len(names)), columns)


@dataclass(frozen=True)
class PointsInverse(Inverse):
    NAME = "points"

    layout: PointLayout
    count: int  # of all the points
    repeats: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=len(PointLayout._fields) + 1)
        header.expect_bytes()
        layout = PointLayout.chosen(Choices(header.parameters))
        count = layout.per_record * layout.record_count(header.shape.length)
        return cls(
            layout, count, bounded(header.parameters[-1], "a count of repeats", 1, count - 1)
        )

    def describe(self) -> str:
        return f"points of {self.layout.size} bytes"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        new = Shape((self.count - self.repeats) * self.layout.size, 1)
        found = [bitmaps.shape(self.count), Shape(self.repeats, NAME_WIDTH), new]
        others = shape.length - (self.count * self.layout.size)
        return [*found, Shape(others, 1)] if others else found

    def back(self, out: Array, inputs: Inputs) -> None:
        is_repeat = bitmaps.unpacked(inputs.column(0), self.count)
        if np.count_nonzero(is_repeat) != self.repeats:
            raise Malformed("the repeated points are not those that have names")
        numbers = np.cumsum(~is_repeat) - 1
        numbers[is_repeat] -= inputs.column(1)
        if numbers.min() < 0:
            raise Malformed("a point is named before it has come")
        rows, others = self.layout.views(out)
        new = inputs.column(NEW_POINTS).reshape(-1, self.layout.size)
        rows[:] = new.take(numbers, axis=0).reshape(rows.shape)
        if rows.size < len(out):
            left = inputs.column(3)
            for part in others:
                part[:] = left[: part.size].reshape(part.shape)
                left = left[part.size :]
