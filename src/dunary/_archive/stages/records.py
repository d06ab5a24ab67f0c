"""Bytes as records of one size, with a column for each field.

The bytes before the first whole record are its *head*. They and the tail are one payload.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.envelope import MAX_BLOCK, MAX_RECORD, Method
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages import frames
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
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

FIELD_SIZES = (1, 2, 3, 4, 8)


class Field(NamedTuple):
    """``channels`` numbers of ``size`` bytes, side by side in each record."""

    size: int
    is_big_endian: bool = False
    channels: int = 1

    @property
    def width(self) -> int:
        """The bytes of a value in its column."""
        return 4 if self.size == 3 else self.size


# If a record is one of these, the records are a column already.
_NATIVE: dict[tuple[Field, ...], np.dtype[Any]] = {
    (Field(size, is_big_endian=size > 1 and sys.byteorder == "big"),): dtype
    for size, dtype in UNSIGNED.items()
}


def record_size(fields: Sequence[Field]) -> int:
    return sum([field.size * field.channels for field in fields])


def with_offsets(fields: Sequence[Field]) -> Iterator[tuple[int, Field]]:
    offset = 0
    for field in fields:
        yield offset, field
        offset += field.size * field.channels


def read_field(records: Array, record: int, offset: int, field: Field) -> Array:
    column = new_column((len(records) // record) * field.channels, field.width)
    _kernels.active.read_field(column, records, record, offset, *field)
    return column


def columns_of(records: Array, fields: Sequence[Field]) -> list[Array]:
    """Read the whole records in some bytes."""
    record = record_size(fields)
    if (dtype := _NATIVE.get(tuple(fields))) is not None:
        column = np.frombuffer(records, dtype, len(records) // record)
        if column.flags.aligned:  # or else NumPy is slow on it
            return [column]
    return [read_field(records, record, *placed) for placed in with_offsets(fields)]


def _chosen_field(choices: Choices) -> Field:
    size = choices.take("the size of a field", 0, largest(8))
    if size not in FIELD_SIZES:
        raise Malformed(f"a field has numbers of {size:,} bytes")
    is_big_endian = choices.take_flag("a byte order")
    return Field(size, is_big_endian, choices.take("a count of channels", 1, MAX_RECORD))


@dataclass(frozen=True)
class Records(Stage, Inverse):
    NAME = "records"
    WIDTHS = (1,)

    head: int
    fields: tuple[Field, ...]

    @cached_property
    def size(self) -> int:
        return record_size(self.fields)

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=1 + (3 * (len(header.parameters) // 3)), payloads=1)
        header.expect_bytes()
        stage = cls.chosen(Choices(header.parameters))
        bounded(stage.head, "the length of the head", 0, header.shape.length - stage.size)
        return stage

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        head = choices.take("the length of the head", 0, MAX_BLOCK)
        fields = []
        while choices:
            fields.append(_chosen_field(choices))
        bounded(record_size(fields), "a record's size", 1, MAX_RECORD)
        return cls(head, tuple(fields))

    def choices(self) -> tuple[int, ...]:
        return (self.head, *[int(number) for field in self.fields for number in field])

    def moved(self, distance: int) -> Self:
        return replace(self, head=(self.head - distance) % self.size)

    def _stop(self, length: int) -> int:
        """Return where the last whole record ends."""
        return length - ((length - self.head) % self.size)

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        count = (shape.length - self.head) // self.size
        return [Shape(count * field.channels, field.width) for field in self.fields]

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        if self.head + self.size > len(column):
            raise Unfit
        loose = column[: self.head].tobytes() + column[self._stop(len(column)) :].tobytes()
        payload = zstd.payload(loose, wants_matches=True) if loose else (Method.STORED, loose)
        columns = columns_of(column[self.head :], self.fields)
        return Outputs(self.NAME, self.choices(), columns, [payload])

    def back(self, out: Array, inputs: Inputs) -> None:
        stop = self._stop(len(out))
        loose_size = self.head + (len(out) - stop)
        [payload] = inputs.payloads
        if loose_size or payload[1]:
            loose = frames.unpacked(payload, loose_size)
            out.data[: self.head] = loose[: self.head]
            out.data[stop:] = loose[self.head :]
            out = out[self.head : stop]
        if (dtype := _NATIVE.get(self.fields)) is not None:
            inputs.fill(0, out.view(dtype))
            return
        for index, (offset, field) in enumerate(with_offsets(self.fields)):
            _kernels.active.write_field(out, inputs.column(index), self.size, offset, *field)
