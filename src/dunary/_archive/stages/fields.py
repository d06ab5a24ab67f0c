"""The fields of some records as columns, and back."""

from collections.abc import Sequence

from dunary import _kernels
from dunary._archive.format.plans import Field, record_size
from dunary._archive.stages.stage import new_column
from dunary._bits.values import Array


def width_of(field: Field) -> int:
    return 4 if field.size == 3 else field.size


def columns_of(records: memoryview, fields: Sequence[Field]) -> list[Array]:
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
