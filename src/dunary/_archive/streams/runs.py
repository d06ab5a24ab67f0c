"""The data of some archives, a piece at a time, from a file that can seek or from one that cannot.

After any exception, the next call gives the right data or raises. One from the file may be tried
again.
"""

from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from dunary._archive.format import archives
from dunary._archive.format.archives import Archive
from dunary._archive.format.errors import ArchiveError
from dunary._archive.format.sources import take
from dunary._archive.streams import reader
from dunary._archive.streams.cached import CachedFile
from dunary._archive.streams.index import Hopper, Index
from dunary._archive.streams.reader import Reader
from dunary._archive.streams.sources import FileSource, Replayable

_BLOCKS_PER_WORKER = 2  # in a batch; more would gain little, and hold more memory
_MOST_RUNS = 4  # places that reads can go back and forth between, with no block restored twice
_MOST_PARKED = 48 << 20  # bytes, in the runs that are not being read


class Piece(NamedTuple):
    start: int
    data: memoryview

    @property
    def stop(self) -> int:
        return self.start + len(self.data)


_NOTHING = memoryview(b"")


class _Run:
    """The data from some block on, restored a batch at a time. No thread outlives a batch."""

    def __init__(
        self, found: Iterable[Archive], max_size: int | None, start: int = 0, earlier: int = 0
    ) -> None:
        self.first = start
        self.pieces = pieces = deque([Piece(start, _NOTHING)])
        self.is_broken = False  # by something other than its archive

        def keep(data: memoryview) -> None:
            pieces.append(Piece(pieces[-1].stop, data))

        self._reader = Reader(keep, max_size, earlier=earlier)
        self._steps = self._reader.steps(found)
        self._error: Exception | None = None
        self._has_ended = False

    @property
    def held(self) -> int:
        """About how many bytes it holds, with the context."""
        start, stop = self.pieces[0].start, self.pieces[-1].stop
        return (stop - start) + min(start - self.first, reader.MOST_CONTEXT_HELD)

    def restore_more(self, count: int) -> bool:
        """Return False at the end. An error waits until the data before it has been asked for."""
        if isinstance(self._error, ArchiveError):
            raise ArchiveError(*self._error.args)
        if error := self._error:
            self._error, self.is_broken = None, True
            raise error
        if self.is_broken:
            raise OSError("an earlier read of this archive was cut off, and its file cannot seek")
        if self._has_ended:
            return False
        self.is_broken = True
        try:
            self._has_ended = len(list(islice(self._steps, count))) < count
            self._reader.settle()
        except Exception as failure:
            self._error = failure
        self.is_broken = False
        return True

    def forget_before(self, position: int) -> None:
        while len(self.pieces) > 1 and self.pieces[0].stop <= position:
            self.pieces.popleft()

    def piece_at(self, position: int) -> Piece | None:
        for piece in (self.pieces[-1], *islice(self.pieces, 1)):
            if piece.start <= position < piece.stop:
                return piece
        if self.pieces[0].start <= position < self.pieces[-1].stop:
            return next(piece for piece in self.pieces if position < piece.stop)
        return None

    def close(self) -> None:
        self._steps.close()


class InOrder:
    """For a file that cannot seek. A block is fetched whole before the run sees any of it."""

    def __init__(self, file: Any, max_size: int | None) -> None:
        self._file = Replayable(file)
        self._source = FileSource(self._file, origin=0)
        self._fetcher = Hopper(self._source.at(0), take)
        self._fetched_to = 0  # the end of the last block that was fetched
        self._run = _Run(archives.archives(self._source), max_size)

    def _fetch(self) -> None:
        self._file.forget_before(min(self._source.position, self._fetcher.place.position))
        if self._fetched_to <= self._source.position:
            with suppress(ArchiveError):  # the run will come to that
                if found := self._fetcher.look():
                    self._fetcher.place, self._fetched_to = found[1], found[1].position

    def piece_at(self, position: int, kept_from: int) -> Piece | None:
        """None is the end. Data from ``kept_from`` on may be asked for again."""
        self._run.forget_before(kept_from)
        while not (piece := self._run.piece_at(position)):
            self._fetch()
            # To read ahead would be to wait for blocks that were not asked for.
            if not self._run.restore_more(1):
                break
        return piece

    def close(self) -> None:
        self._run.close()


class Anywhere:
    """For a file that can seek. It keeps a few runs, the latest last."""

    def __init__(self, file: Any, max_size: int | None) -> None:
        self._file = CachedFile(file)
        self._max_size = max_size
        self.index = Index(self._file, max_size)
        self._runs = [_Run(archives.archives(FileSource(self._file, origin=0)), max_size)]
        self._batch = _BLOCKS_PER_WORKER * reader.workers()

    def _run_for(self, position: int) -> _Run | None:
        """Return a run that gets there as soon as any could. None is the end."""
        runs = [
            run for run in self._runs[::-1] if not run.is_broken and run.pieces[0].start <= position
        ]
        for run in runs:
            # A run from the start has every context. It is also the way to check the last checksum.
            goes_straight_on = run.first == 0 and position == run.pieces[-1].stop
            if position < run.pieces[-1].stop or goes_straight_on:
                return run
        entry = self.index.first_needed(position)
        if entry is None:
            return None
        for run in runs:
            if run.first <= entry.start <= run.pieces[-1].stop:
                return run
        return _Run(
            self.index.archives_from(entry), self._max_size, entry.start, entry.archive_start
        )

    def _turn_to(self, run: _Run) -> None:
        parked = [each for each in self._runs if each is not run]
        while len(parked) >= _MOST_RUNS or sum([each.held for each in parked]) > _MOST_PARKED:
            del parked[0]
        self._runs = [*parked, run]

    def piece_at(self, position: int, kept_from: int) -> Piece | None:
        try:
            return self._piece_at(position)
        except ArchiveError as error:
            if not self.index.used:
                raise
            return self._without_stored_indexes(position, error)

    def _without_stored_indexes(self, position: int, error: ArchiveError) -> Piece | None:
        """The fault may be an index's. If it is a block's, keep the indexes, which lead past it."""
        before = (self.index, self._runs)
        self.index = Index(self._file, self._max_size, uses_stored=False)
        self._runs = [run for run in self._runs if run.first == 0]
        try:
            return self._piece_at(position)
        except ArchiveError:
            self.index, self._runs = before
            raise error from None

    def _piece_at(self, position: int) -> Piece | None:
        run = self._run_for(position)
        if run is None:
            return None
        if self._runs[-1:] != [run]:
            self._turn_to(run)
        while not (piece := run.piece_at(position)):
            last = run.pieces[-1]
            is_reading_on = last.start > run.first and position == last.stop
            run.forget_before(position)
            if not run.restore_more(self._batch if is_reading_on else 1):
                break
        return piece

    def close(self) -> None:
        for run in self._runs:
            run.close()
