"""A block as lanes, and a lane as a member of its cycle."""

import numpy as np

from dunary import _kernels
from dunary._algebra import writers
from dunary._archive.format import layout as format
from dunary._archive.format.layout import Data, Member
from dunary._bits.sizes import ceil_divide


def new_buffer(size: int) -> memoryview:
    return np.empty(size, np.uint8).data


class Lanes:
    """Room for the lanes of a block. Lane ``i`` is byte ``i`` of each record."""

    def __init__(self, size: int, record: int) -> None:
        self._record = record
        pitch = ceil_divide(size, record)
        self._buffer = new_buffer(pitch * record)
        self.views = [
            self._buffer[index * pitch : (index * pitch) + format.lane_size(size, record, index)]
            for index in range(record)
        ]

    def split(self, data: Data) -> None:
        _kernels.active.split_lanes(self._buffer, data, self._record)

    def join(self, dst: memoryview) -> None:
        _kernels.active.join_lanes(dst, self._buffer, self._record)


def split(data: Data, record: int) -> list[memoryview]:
    lanes = Lanes(len(data), record)
    lanes.split(data)
    return lanes.views


def member_for(lane: Data, steps: int) -> Member:
    """Choose the reference, so that 8 steps turn equal bytes into zeros and not into 0xFF.

    That needs a result that starts with 1. By "The jump", 8 steps keep the first bit if the
    reference is the first bit, and flip it if the reference is the eighth.
    """
    if not steps:
        return format.UNCHANGED
    starts_with_zero = lane[0] < 0x80
    return Member(steps, ref=-8 if starts_with_zero else -1)


def write_member(dst: memoryview, src: Data, member: Member, direction: int) -> None:
    """Encode a lane (direction 1), or decode one (-1)."""
    if not member.steps:
        dst[:] = src
        return
    width = 8 * len(src)
    writers.jump_writer(width, direction * member.steps, member.ref % width)(dst, memoryview(src))
