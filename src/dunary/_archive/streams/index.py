"""Where each block of some joined archives lies, found by hopping from header to header."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from dunary._archive.format import archives
from dunary._archive.format.archives import Archive
from dunary._archive.streams.reader import check_size
from dunary._archive.streams.sources import FileSource, hop


class Entry(NamedTuple):
    """A block. Its start and the others below are places in the joined data."""

    start: int
    needs_from: int  # the start of what must be restored before it
    archive_start: int
    position: int  # in the file
    archive_position: int


class Index:
    """It hops only as far as it is asked to, and holds 40 bytes for each block."""

    def __init__(self, source: FileSource, max_size: int | None) -> None:
        self._source = source
        self._max_size = max_size
        self._columns = [array("Q") for _ in Entry._fields]
        self._hops = self._each_block()
        self._error: Exception | None = None
        self.size = 0  # of the blocks that have been found

    def _each_block(self) -> Iterator[Entry]:
        for archive in archives.archives(self._source, take_payload=hop):
            archive_start = self.size
            for placed in archive.blocks():
                check_size(placed, archive_start, self._max_size)
                start = self.size
                self.size += placed.block.size
                reach = placed.start if archive.member.steps else placed.block.context
                needs_from = max(archive_start, start - reach)
                yield Entry(start, needs_from, archive_start, placed.position, archive.position)

    def extend_to(self, size: int | None) -> int:
        """Hop until that many bytes are known, or to the end. Return how many of them there are."""
        while size is None or self.size < size:
            if self._error:
                raise self._error
            try:
                entry = next(self._hops, None)
            except Exception as error:
                self._error = error  # or the next call would take this place for the end
                raise
            if entry is None:
                return self.size
            for column, value in zip(self._columns, entry, strict=True):
                column.append(value)
        return size

    def first_needed(self, place: int) -> Entry | None:
        """Return the block to restore from, for the byte at ``place``. None is past the end."""
        if self.extend_to(place + 1) <= place:
            return None
        starts, needs_from = self._columns[:2]
        number = bisect_right(starts, place) - 1
        lowest = needs_from[number]
        while starts[number] > lowest:
            number -= 1
            lowest = min(lowest, needs_from[number])
        return Entry(*(column[number] for column in self._columns))

    def archives_from(self, entry: Entry) -> Iterator[Archive]:
        """Yield the archive of a block, entered at that block, and then those after it."""
        source = self._source.at(entry.archive_position)
        found = archives.archives(source)
        first = next(found)
        first.size = entry.start - entry.archive_start
        source.position = entry.position
        yield first
        yield from found
