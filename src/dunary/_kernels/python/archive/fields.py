"""A field of some records as a column.

The field is ``channels`` numbers of ``size`` bytes, side by side at ``offset`` in each record. The
column holds all of one channel, and then all of the next. A number of 3 bytes takes 4, by its sign.
"""

import numpy as np

from dunary._kernels.python.archive.values import Column, unsigned
from dunary._kernels.python.vector import Array


def _low_bytes_first(
    records: Column, record: int, offset: int, size: int, is_big_endian: bool, channels: int
) -> Array:
    """Return a view of the field's bytes, by channel, record and significance."""
    data = unsigned(records, 1)
    rows = data[: len(data) - (len(data) % record)].reshape(-1, record)
    field = rows[:, offset : offset + (size * channels)].reshape(len(rows), channels, size)
    return field.transpose(1, 0, 2)[:, :, :: -1 if is_big_endian else 1]


def read_field(
    column: Column,
    records: Column,
    record: int,
    offset: int,
    size: int,
    is_big_endian: bool,
    channels: int,
) -> None:
    field = _low_bytes_first(records, record, offset, size, is_big_endian, channels)
    width = 4 if size == 3 else size
    widened = np.zeros((*field.shape[:2], width), np.uint8)
    for place in range(size):
        widened[:, :, place] = field[:, :, place]
    if size == 3:
        widened[:, :, 3] = field[:, :, 2].view(np.int8) >> 7
    unsigned(column, width)[:] = widened.reshape(-1).view(f"<u{width}")


def write_field(
    records: Column,
    column: Column,
    record: int,
    offset: int,
    size: int,
    is_big_endian: bool,
    channels: int,
) -> None:
    field = _low_bytes_first(records, record, offset, size, is_big_endian, channels)
    width = 4 if size == 3 else size
    values = unsigned(column, width).astype(f"<u{width}", copy=False)
    value_bytes = values.view(np.uint8).reshape(*field.shape[:2], width)
    for place in range(size):
        field[:, :, place] = value_bytes[:, :, place]
