"""Where each block of some joined archives lies, found by hopping from header to header."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from dunary._archive.format import archives
from dunary._archive.format.archives import Archive, Placed
from dunary._archive.format.sources import PayloadTaker
from dunary._archive.streams.reader import check_size
from dunary._archive.streams.sources import FileSource, hop


class _Place(NamedTuple):
    position: int  # in the file
    archive: Archive | None  # None between two
    archive_start: int  # in the joined data, as the next is
    size: int  # of the blocks before


class Hopper:
    """Goes from block to block. It can go on after any exception, as a move is one assignment."""

    def __init__(self, source: FileSource, take_payload: PayloadTaker = hop) -> None:
        self._source = source
        self._take_payload = take_payload
        self.place = _Place(source.position, None, 0, 0)

    def look(self) -> tuple[Placed, _Place] | None:
        """Return the next block and the place after it, but do not go there. None is the end."""
        source = self._source
        while True:
            source.position, archive, archive_start, size = self.place
            if archive is None:
                archive = next(archives.archives(source, self._take_payload), None)
                if archive is None:
                    return None
                self.place = _Place(source.position, archive, size, size)
                continue
            archive.size = size - archive_start
            if placed := next(archive.blocks(), None):
                return placed, _Place(
                    source.position, archive, archive_start, size + placed.block.size
                )
            self.place = _Place(source.position, None, size, size)


class Entry(NamedTuple):
    """A block. Its start and that of its archive are places in the joined data."""

    start: int
    first_needed: int  # the number of the block from which it must be restored
    archive_start: int
    position: int  # in the file
    archive_position: int


_FIELDS = len(Entry._fields)


class Index:
    """It hops only as far as it is asked to, and holds 40 bytes for each block."""

    def __init__(self, source: FileSource, max_size: int | None) -> None:
        self._source = source
        self._max_size = max_size
        self._hopper = Hopper(source)
        self._numbers = array("Q")  # one array, so that an entry is added whole or not at all

    def _entry(self, number: int) -> Entry:
        return Entry(*self._numbers[_FIELDS * number : _FIELDS * (number + 1)])

    def _add(self, placed: Placed, archive: Archive, archive_start: int) -> None:
        check_size(placed, archive_start, self._max_size)
        start = archive_start + placed.start
        reach = placed.start if archive.member.steps else min(placed.start, placed.block.context)
        first, first_start = len(self._numbers) // _FIELDS, start
        while first_start > start - reach:
            first = self._entry(first - 1).first_needed
            first_start = self._entry(first).start
        self._numbers.extend(
            array("Q", (start, first, archive_start, placed.position, archive.position))
        )

    def extend_to(self, size: int | None) -> int:
        """Hop until that many bytes are known, or to the end. Return how many of them there are."""
        hopper = self._hopper
        while size is None or hopper.place.size < size:
            if not (found := hopper.look()):
                return hopper.place.size
            placed, after = found
            assert after.archive
            self._add(placed, after.archive, after.archive_start)  # twice would do no harm
            hopper.place = after
        return size

    def first_needed(self, place: int) -> Entry | None:
        """Return the block to restore from, for the byte at ``place``. None is past the end."""
        if self.extend_to(place + 1) <= place:
            return None
        starts = range(0, len(self._numbers), _FIELDS)
        number = bisect_right(starts, place, key=self._numbers.__getitem__) - 1
        return self._entry(self._entry(number).first_needed)

    def archives_from(self, entry: Entry) -> Iterator[Archive]:
        """Yield the archive of a block, entered at that block, and then those after it."""
        source = self._source.at(entry.archive_position)
        found = archives.archives(source)
        first = next(found)
        first.size = entry.start - entry.archive_start
        source.position = entry.position
        yield first
        yield from found
