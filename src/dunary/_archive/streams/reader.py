"""The one reader of archives."""

from collections import deque
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import NamedTuple

from dunary._archive.format.archives import Placed
from dunary._archive.format.errors import ArchiveError
from dunary._archive.format.version2 import MAX_CONTEXT
from dunary._archive.stages import blocks
from dunary._kernels import threads

_MOST_WORKERS = 4  # each can hold a few blocks' worth of memory


class Task(NamedTuple):
    placed: Placed
    dst: memoryview


def check_size(placed: Placed, total: int, max_size: int | None) -> None:
    """``total`` is the size of the data up to the end of that block."""
    if max_size is not None and total > max_size:
        raise ArchiveError(
            f"the block at byte {placed.position:,} passes max_size, {max_size:,} bytes"
        )


class _Context:
    """The last bytes that were restored, as many as a chained block can ask for."""

    def __init__(self) -> None:
        self._pieces: deque[memoryview] = deque()
        self._size = 0

    def add(self, piece: memoryview) -> None:
        self._pieces.append(piece)
        self._size += len(piece)
        while self._size - len(self._pieces[0]) >= MAX_CONTEXT:
            self._size -= len(self._pieces.popleft())

    def last(self, size: int) -> bytes:
        taken = []
        for piece in reversed(self._pieces):
            taken.append(piece[-size:])
            size -= len(taken[-1])
            if not size:
                break
        return b"".join(reversed(taken))


def _restore_if_free(task: Task) -> Task:
    if not task.placed.block.context:
        blocks.restore(*task)
    return task


def restored(tasks: Iterable[Task], in_parallel: bool = True) -> Generator[memoryview, None, None]:
    """Fill each task's buffer with its block, of one archive, and yield the buffers in order."""
    workers = min(threads.cores(), _MOST_WORKERS) if in_parallel else 1
    context = _Context()
    with closing(threads.ordered_map(_restore_if_free, tasks, workers)) as results:
        for placed, dst in results:
            if placed.block.context:
                blocks.restore(placed, dst, context.last(placed.block.context))
            context.add(dst)
            yield dst
