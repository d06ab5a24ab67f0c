"""Turns blocks back into data."""

from collections import deque
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import NamedTuple

from dunary._archive.format import layout as format
from dunary._archive.format.layout import Data, Lane, Method
from dunary._archive.format.parsing import Placed, damaged
from dunary._archive.stages import lanes
from dunary._archive.stages.frames import Unpacker
from dunary._kernels import threads

_MOST_WORKERS = 4  # each can hold a few blocks' worth of memory


class Task(NamedTuple):
    placed: Placed
    dst: memoryview

    def is_chained(self) -> bool:
        return self.placed.block.lanes[0].method is Method.CHAINED


def _member_of(lane: Lane, size: int, unpacker: Unpacker) -> Data:
    if lane.method is Method.STORED:
        return lane.payload
    if lane.method is Method.CONSTANT:
        return bytes(lane.payload) * size
    return unpacker.unpack(lane.payload, size)


def _restore(task: Task, context: Data = b"") -> None:
    position, block = task.placed
    unpacker = Unpacker(context)
    room = lanes.Lanes(block.size, len(block.lanes)) if len(block.lanes) > 1 else None
    views = room.views if room else [task.dst]
    for index, (lane, view) in enumerate(zip(block.lanes, views, strict=True)):
        try:
            member = _member_of(lane, len(view), unpacker)
        except ValueError as error:
            raise damaged(position, f"in lane {index} of the block there, {error}") from None
        lanes.write_member(view, member, lane.member, direction=-1)
    if room:
        room.join(task.dst)
    if format.checksum(task.dst) != block.checksum:
        raise damaged(position, "the block there does not match its checksum")


def _restore_if_free(task: Task) -> Task:
    if not task.is_chained():
        _restore(task)
    return task


class _Context:
    """The last ``format.CONTEXT`` bytes that were restored."""

    def __init__(self) -> None:
        self._pieces: deque[memoryview] = deque()
        self._size = 0

    def add(self, piece: memoryview) -> None:
        self._pieces.append(piece[-format.CONTEXT :])
        self._size += len(self._pieces[-1])
        while self._size - len(self._pieces[0]) >= format.CONTEXT:
            self._size -= len(self._pieces.popleft())

    def joined(self) -> bytes:
        whole = b"".join(self._pieces)
        self._pieces = deque([memoryview(whole)])  # so that many small blocks are joined only once
        return whole[-format.CONTEXT :]


def restored(tasks: Iterable[Task], in_parallel: bool = True) -> Generator[memoryview, None, None]:
    """Fill each task's buffer with its block, of one archive, and yield the buffers in order."""
    workers = min(threads.cores(), _MOST_WORKERS) if in_parallel else 1
    context = _Context()
    with closing(threads.ordered_map(_restore_if_free, tasks, workers)) as results:
        for task in results:
            if task.is_chained():
                _restore(task, context.joined())
            context.add(task.dst)
            yield task.dst
