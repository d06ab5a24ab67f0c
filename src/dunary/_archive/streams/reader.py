"""The one reader of archives."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import TypeAlias

from dunary._archive.format import envelope
from dunary._archive.format.archives import Archive, Placed
from dunary._archive.format.blocks import MAX_CONTEXT, SHORT_CONTEXT
from dunary._archive.format.errors import ArchiveError
from dunary._archive.format.stored_index import StoredIndex
from dunary._archive.stages import blocks
from dunary._archive.stages.stage import new_column
from dunary._archive.streams.contexts import Context
from dunary._files import reading, spooling, writing
from dunary._files.file import File
from dunary._files.progress import Progress, silent
from dunary._files.transform import transform
from dunary._kernels import threads
from dunary._kernels.tasks import Allowance, Pipeline

Sink: TypeAlias = Callable[[memoryview], object]
_Work: TypeAlias = tuple[Placed, memoryview]

_MOST_WORKERS = 4  # each can hold a few blocks' worth of memory
_WORTH_A_THREAD = 256 << 10  # bytes in a block
_WORKING_MEMORY = 64 << 20  # bytes, for the columns of all the blocks that are being restored
MOST_CONTEXT_HELD = 2 * MAX_CONTEXT  # bytes, as it keeps whole blocks


def check_size(placed: Placed, earlier: int, max_size: int | None) -> None:
    """``earlier`` is the size of the archives before the block's own."""
    if max_size is not None and earlier + placed.start + placed.block.size > max_size:
        raise ArchiveError(
            f"the block at byte {placed.position:,} passes max_size, {max_size:,} bytes"
        )


def checksum_of(file: File) -> bytes:
    checksum = envelope.RunningChecksum()
    for chunk in reading.Reader(file).chunks():
        checksum.update(chunk)
    return checksum.digest()


def workers() -> int:
    return min(threads.cores(), _MOST_WORKERS)


def _restore_if_free(allowance: Allowance, work: _Work) -> _Work:
    if not work[0].block.context:
        blocks.restore(*work, allowance=allowance)
    return work


class _Orderly:
    """What must be done to each block in turn."""

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._context = Context()
        self.checksum = envelope.RunningChecksum()

    def _restore_chained(self, placed: Placed, dst: memoryview) -> None:
        """zstd copies its dictionary, and in version 1 the shortest block may ask for 2 MiB."""
        if len(dst) < SHORT_CONTEXT < placed.block.context:
            with suppress(ArchiveError):  # it refers further back
                return blocks.restore(placed, dst, bytes(self._context.last(SHORT_CONTEXT)))
        return blocks.restore(placed, dst, self._context.last(placed.block.context))

    def take(self, work: _Work) -> None:
        placed, dst = work
        if placed.block.context:
            self._restore_chained(placed, dst)
        self._context.add(dst)
        self.checksum.update(dst)
        self._sink(dst)


class Restorer:
    """Restores one archive's blocks on some threads, and passes them to ``sink`` in order.

    Its pipeline holds nothing that holds it, so the blocks are let go as soon as it is.
    """

    def __init__(self, sink: Sink, worker_count: int) -> None:
        orderly = _Orderly(sink)
        self.checksum = orderly.checksum
        restore = partial(_restore_if_free, Allowance(_WORKING_MEMORY))
        self.pipeline = Pipeline(restore, orderly.take, worker_count)

    def put(self, placed: Placed, dst: memoryview) -> None:
        self.pipeline.put((placed, dst), is_worth_a_thread=len(dst) >= _WORTH_A_THREAD)


class Reader:
    """Passes the data of some joined archives to ``sink``, a little for each of its ``steps``.

    The first archive may have been entered in its middle. Those before it gave ``earlier`` bytes.
    """

    def __init__(
        self,
        sink: Sink,
        max_size: int | None,
        progress: Progress = silent,
        earlier: int = 0,
        checks_index: bool = False,
    ) -> None:
        self._checks_index = checks_index
        self._sink = sink
        self._max_size = max_size
        self._progress = progress
        self._earlier = earlier
        self._workers = workers()
        self._restorer: Restorer | None = None

    def settle(self) -> None:
        """Pass on every block that has been taken from the source."""
        if self._restorer:
            self._restorer.pipeline.drain()

    def _blocks(self, archive: Archive, restorer: Restorer) -> Iterator[None]:
        self._restorer = restorer
        index = StoredIndex(archive.length)
        with restorer.pipeline:
            for placed in archive.blocks():
                if self._checks_index:
                    index = index.with_block(
                        placed.block.size, placed.block.context, archive.length
                    )
                check_size(placed, self._earlier, self._max_size)
                restorer.put(placed, new_column(placed.block.size, 1).data)
                yield
        if self._checks_index and archive.index and not index.is_held_by(archive.index):
            raise ArchiveError(
                f"the index at byte {archive.position + index.length:,} does not match the blocks. "
                "They are intact, and restore without it; duz --repair writes it again"
            )

    def _of_a_member(self, archive: Archive) -> Iterator[None]:
        """Its first byte depends on its last block, so all of it is restored and decoded first."""
        steps, ref = archive.member
        with spooling.scratch() as original:
            with spooling.scratch() as member:
                restorer = Restorer(writing.Writer(member).write, self._workers)
                yield from self._blocks(archive, restorer)
                member.size = original.size = archive.size
                transform(member, original, -steps, ref, self._progress)
            archive.check_original(checksum_of(original))
            for chunk in reading.Reader(original).chunks():
                self._sink(chunk)
                yield

    def steps(self, archives: Iterable[Archive]) -> Generator[None, None, None]:
        for archive in archives:
            if archive.member.steps:
                yield from self._of_a_member(archive)
            else:
                is_from_its_start = not archive.size
                restorer = Restorer(self._sink, self._workers)
                yield from self._blocks(archive, restorer)
                if is_from_its_start:
                    archive.check_original(restorer.checksum.digest())
            self._earlier += archive.size
