"""An archive as a file to read, and to seek in."""

import io
import operator
from collections import deque
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import islice
from typing import Any

from dunary._archive.format import archives
from dunary._archive.format.archives import Archive
from dunary._archive.streams import reader, sources
from dunary._archive.streams.index import Index
from dunary._archive.streams.reader import Reader
from dunary._archive.streams.sources import FileSource

_BLOCKS_PER_WORKER = 2  # in a batch; more would gain little, and hold more memory


class _Run:
    """The data from some block on, restored a batch at a time. No thread outlives a batch."""

    def __init__(
        self, found: Iterable[Archive], max_size: int | None, start: int = 0, earlier: int = 0
    ) -> None:
        self.first = self.start = start  # of the run, and of the piece at hand
        self.piece = memoryview(b"")
        self._coming: deque[memoryview] = deque()
        self._reader = Reader(self._coming.append, max_size, earlier=earlier)
        self._steps = self._reader.steps(found)
        self._error: BaseException | None = None
        self._has_ended = False

    @property
    def restored_to(self) -> int:
        return self.start + len(self.piece) + sum(map(len, self._coming))

    def _restore(self, count: int) -> None:
        try:
            self._has_ended = len(list(islice(self._steps, count))) < count
            self._reader.settle()
        except BaseException as error:
            self._error = error
            if not isinstance(error, Exception):
                raise

    def advance(self, batch: int) -> bool:
        """Go to the next piece, if any. An error waits until the data before it is read."""
        while not self._coming:
            if self._error:
                raise self._error
            if self._has_ended:
                return False
            self._restore(batch)
        self.start += len(self.piece)
        self.piece = self._coming.popleft()
        return True

    def close(self) -> None:
        self._steps.close()


class ReadFile(io.RawIOBase):
    mode = "rb"

    def __init__(self, file: Any, max_size: int | None, owned: ExitStack) -> None:
        self._owned = owned
        self._max_size = max_size
        self._position = 0
        origin = file.tell() if sources.can_seek(file) else None
        self._index = None if origin is None else Index(FileSource(file, origin), max_size)
        self._run = _Run(archives.archives(FileSource(file, origin)), max_size)
        # To read ahead in a pipe would be to wait for blocks that were not asked for.
        self._batch = 1 if origin is None else _BLOCKS_PER_WORKER * reader.workers()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._index is not None

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """A place past the end means the end, as it does for gzip."""
        if self._index is None:
            raise io.UnsupportedOperation("the archive's file cannot seek")
        if whence == io.SEEK_END:
            offset += self._index.extend_to(None)
        elif whence == io.SEEK_CUR:
            offset += self._position
        elif whence != io.SEEK_SET:
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        self._position = self._index.extend_to(max(0, operator.index(offset)))
        return self._position

    def _enter(self, index: Index) -> bool:
        """Start a run for the position, unless this one gets there as soon. False is the end."""
        entry = index.first_needed(self._position)
        if entry is None:
            return False
        run = self._run
        if not (run.first <= entry.start <= run.restored_to and run.start <= self._position):
            run.close()
            found = index.archives_from(entry)
            self._run = _Run(found, self._max_size, entry.start, entry.archive_start)
        return True

    def _at_hand(self) -> memoryview:
        """Return some data from the position on, which is none only at the end."""
        run = self._run
        if run.start <= self._position < run.start + len(run.piece):
            return run.piece[self._position - run.start :]
        # A run from the start has every context. It is also the way to check the last checksum.
        goes_straight_on = run.first == 0 and self._position == run.start + len(run.piece)
        if self._index and not goes_straight_on and not self._enter(self._index):
            return memoryview(b"")
        run = self._run
        while self._position >= run.start + len(run.piece):
            is_reading_on = bool(run.piece) and self._position == run.start + len(run.piece)
            if not run.advance(self._batch if is_reading_on and run.start > run.first else 1):
                return memoryview(b"")
        return run.piece[self._position - run.start :]

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        data = self._at_hand()[: len(view)] if view else view
        view[: len(data)] = data
        self._position += len(data)
        return len(data)

    def readall(self) -> bytes:
        joined = io.BytesIO()
        while data := self._at_hand():
            self._position += joined.write(data)
        return joined.getvalue()

    def close(self) -> None:
        with self._owned:
            super().close()
            if hasattr(self, "_run"):  # or else its file failed as it was opened
                self._run.close()
