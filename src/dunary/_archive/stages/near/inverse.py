"""Reads the parameters of ``near``, and restores its column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.numbers import unzigzag
from dunary._archive.stages.stage import (
    UNSIGNED,
    Inputs,
    Inverse,
    NodeHeader,
    Shape,
    largest,
)
from dunary._bits.checks import counted
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels import limits

RESIDUAL_WIDTHS = (1, 2, 4)
MOST_REFERENCES = 15
_WEIGHT_WIDTH = 8


class Neighbour(NamedTuple):
    source: int  # 0 is the column itself, 1 is its first reference, and so on
    up: int
    left: int


class Rows(NamedTuple):
    row: int
    rows_per_set: int  # that share their weights
    shift: int  # the bits after the point, in a weight


def from_lowest(column: Array, lowest: int, width: int) -> Array:
    """Return the values' distances from the lowest, at a width that may be narrower."""
    moved = column - column.dtype.type(lowest) if lowest else column
    return moved.astype(UNSIGNED[width], copy=False)


def _checked_neighbour(source: int, up: int, left_code: int, references: int) -> Neighbour:
    bounded(source, "a term's source", 0, references)
    bounded(up, "the rows up to a neighbour", 0, limits.MOST_ROW)
    if not source and limits.NEAR_ROWS < up <= limits.BAND_ROWS:
        raise Malformed("a neighbour is neither near nor far")
    least = -limits.NEAR_ROWS if source or up else 1
    most = limits.NEAR_ROWS if up else limits.MOST_LEFT
    return Neighbour(source, up, bounded(unzigzag(left_code), "a neighbour's place", least, most))


@dataclass(frozen=True)
class NearInverse(Inverse):
    NAME = "near"
    IS_SERIAL = True

    width: int  # of the residuals
    rows: Rows
    lowests: Sequence[int]  # of the column, and of each reference
    terms: Sequence[Neighbour]

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        references = bounded(len(header.dependencies), "a count of references", 0, MOST_REFERENCES)
        fixed = 1 + len(Rows._fields) + 1 + references
        count = bounded(
            (len(header.parameters) - fixed) // 3, "a count of terms", 1, limits.MOST_NEIGHBOURS
        )
        header.expect(parameters=fixed + (3 * count), dependencies=references)
        width, row, rows_per_set, shift, *lowests = header.parameters[:fixed]
        if width not in RESIDUAL_WIDTHS or width > header.shape.width:
            raise Malformed(f"the residuals of near have {width:,} bytes")
        for lowest, shape in zip(lowests, (header.shape, *header.dependencies), strict=True):
            bounded(lowest, "a lowest value", 0, largest(shape.width))
            if shape.length != header.shape.length:
                raise Malformed(
                    "a reference channel differs in length from the column that depends on it"
                )
        rows = Rows(
            bounded(
                row,
                "the length of a row",
                limits.LEAST_ROW,
                min(limits.MOST_ROW, header.shape.length),
            ),
            bounded(rows_per_set, "the rows in a set", 1, limits.MOST_ROW),
            bounded(shift, "the shift of the weights", 0, limits.MOST_SHIFT),
        )
        triples = (header.parameters[at : at + 3] for at in range(fixed, len(header.parameters), 3))
        return cls(
            width, rows, lowests, [_checked_neighbour(a, b, c, references) for a, b, c in triples]
        )

    def describe(self) -> str:
        own = [term.up for term in self.terms if not term.source]
        words = counted(len(own), "neighbour")
        if any(own):
            words += f" in rows of {self.rows.row}"
        if planes := [up for up in own if up > limits.NEAR_ROWS]:
            words += f" and planes of {planes[0]} rows"
        if references := len(self.lowests) - 1:
            words += f" and {counted(references, 'driver')}"
        return f"near {words}"

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        sets = ceil_divide(shape.length, self.rows.row * self.rows.rows_per_set)
        return [Shape(sets * (len(self.terms) + 1), _WEIGHT_WIDTH), Shape(shape.length, self.width)]

    def back(self, out: Array, inputs: Inputs) -> None:
        weights = np.ascontiguousarray(inputs.column(0).reshape(len(self.terms) + 1, -1).T)
        own = out if out.itemsize == self.width else np.empty(len(out), UNSIGNED[self.width])
        inputs.fill(1, own)
        pairs = zip(inputs.dependencies, self.lowests[1:], strict=True)
        references = tuple([from_lowest(*pair, self.width) for pair in pairs])
        terms, rows = np.array(self.terms, np.int64), np.array(self.rows, np.int64)
        _kernels.active.add_neighbours(own, self.width, references, terms, weights, rows)
        if own is not out or self.lowests[0]:
            np.add(own, out.dtype.type(self.lowests[0]), out=out)
