"""Where each block of some joined archives lies, from their indexes or by hopping over headers."""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from dunary._archive.format import archives
from dunary._archive.format.archives import Archive, Placed
from dunary._archive.format.sources import PayloadTaker, take
from dunary._archive.streams import stored_indexes
from dunary._archive.streams.cached import CachedFile
from dunary._archive.streams.reader import check_size
from dunary._archive.streams.sources import FileSource, hop


class _Place(NamedTuple):
    position: int  # in the file
    archive: Archive | None  # None between two
    archive_start: int  # in the joined data, as the next is
    size: int  # of the blocks before


class Hopper:
    """Goes from block to block. It can go on after any exception, as a move is one assignment."""

    def __init__(
        self,
        source: FileSource,
        take_payload: PayloadTaker = hop,
        skip: Callable[[_Place], _Place | None] = lambda place: None,
    ) -> None:
        """``skip`` is asked at the start of each archive, and may give the place after it."""
        self._skip = skip
        self._source = source
        self._take_payload = take_payload
        self.place = _Place(source.position, None, 0, 0)

    def look(self, far_enough: int | None = None) -> tuple[Placed, _Place] | None:
        """Return the next block and the place after it, but do not go there.

        None is the end, or a skip past ``far_enough`` bytes of data.
        """
        source = self._source
        while True:
            source.position, archive, archive_start, size = self.place
            if archive is None:
                if after := self._skip(self.place):
                    self.place = after
                    if far_enough is not None and after.size >= far_enough:
                        return None
                    continue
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
    """It goes only as far as it is asked to, and holds 40 bytes for each block that it learns of.

    A stored index is a shortcut. Each block's checksum is seeded with its start, so a wrong entry
    gives an error and never wrong data.
    """

    def __init__(self, file: CachedFile, max_size: int | None, uses_stored: bool = True) -> None:
        self._file = file
        self._source = FileSource(file, origin=0)
        self._max_size = max_size
        self._uses_stored = uses_stored
        self._hopper = Hopper(self._source, hop, self._skip)
        self._numbers = array("Q")  # one array, so that an entry is added whole or not at all
        self.used: dict[int, stored_indexes.Found] = {}  # by the archive's position

    @property
    def position(self) -> int:
        """How far it has gone in the file."""
        return self._hopper.place.position

    @cached_property
    def _stored(self) -> dict[int, stored_indexes.Found]:
        return stored_indexes.from_the_end(self._file) if self._uses_stored else {}

    def _skip(self, place: _Place) -> _Place | None:
        found = self._stored.get(place.position)
        if found is None or found.contents.has_steps:
            return None
        size = place.size + found.contents.size
        if self._max_size is not None and size > self._max_size:
            return None  # the hops will name the block that passes it
        count = len(self._numbers) // _FIELDS
        if not count or self._entry(count - 1).archive_position != place.position:
            numbers = array("Q")
            for number, (start, position) in enumerate(found.contents.places(), count):
                in_the_file = place.position + position
                numbers.extend(
                    (place.size + start, number, place.size, in_the_file, place.position)
                )
            self._numbers.extend(numbers)
        self.used[place.position] = found
        return _Place(found.stop, None, size, size)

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
            if not (found := hopper.look(size)):
                return hopper.place.size if size is None else min(size, hopper.place.size)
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
        if stored := self.used.get(entry.archive_position):
            self._file.fetch(entry.position, self._stop_of(entry, stored) - entry.position)
            first = Archive(source, take, entry.archive_position)
        else:
            first = next(archives.archives(source))
        first.size = entry.start - entry.archive_start
        source.position = entry.position
        yield first
        yield from archives.archives(source)

    def _stop_of(self, entry: Entry, stored: stored_indexes.Found) -> int:
        """Return the position of the next entry, or of the stored index if that comes first."""
        stop = stored.archive_position + stored.contents.length
        after = entry.first_needed + 1
        is_last = _FIELDS * after == len(self._numbers)
        return stop if is_last else min(stop, self._entry(after).position)
