"""The fields of some records as columns, and back."""

import sys
from collections.abc import Sequence

import numpy as np

from dunary import _kernels
from dunary._archive.format.plans import Field, record_size
from dunary._archive.stages.stage import UNSIGNED, new_column
from dunary._bits.values import Array

_NATIVE = {
    Field(size, is_big_endian=size > 1 and sys.byteorder == "big"): dtype
    for size, dtype in UNSIGNED.items()
}


def width_of(field: Field) -> int:
    return 4 if field.size == 3 else field.size


def columns_of(records: memoryview, fields: Sequence[Field]) -> list[Array]:
    """No one may write to them, as one that is all of the records is not copied."""
    if len(fields) == 1 and (dtype := _NATIVE.get(fields[0])) is not None:
        return [np.frombuffer(records, dtype, len(records) // dtype.itemsize)]
    record = record_size(fields)
    columns = []
    offset = 0
    for field in fields:
        column = new_column((len(records) // record) * field.channels, width_of(field))
        _kernels.active.read_field(column, records, record, offset, *field)
        columns.append(column)
        offset += field.size * field.channels
    return columns


def write(records: memoryview, record: int, offset: int, field: Field, column: Array) -> None:
    _kernels.active.write_field(records, column, record, offset, *field)
