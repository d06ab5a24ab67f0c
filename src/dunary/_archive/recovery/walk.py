"""Goes through one archive of version 2 or 3, and gives each block that is intact.

A block is intact if it matches its checksum. That is seeded with the block's start, so it also
proves where the data belongs. After damage, the starts that are tried come from the headers
before it, from the index, and from the end's total.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from dunary._archive.format import blocks, envelope
from dunary._archive.format.blocks import HEADER, SHORT_CONTEXT, TOTAL_MODULUS
from dunary._archive.format.envelope import Method
from dunary._archive.format.numbers import LONGEST_NUMBER
from dunary._archive.format.stored_index import PLAIN_HEADER_SIZE, StoredIndex
from dunary._archive.recovery import gaps
from dunary._archive.recovery.damaged import DamagedFile, Header, Trail
from dunary._archive.recovery.gaps import FarSide, Gap
from dunary._archive.recovery.indexes import Indexes
from dunary._archive.recovery.trying import Trier
from dunary._archive.streams.stored_indexes import Found

LONGEST_HEADER = PLAIN_HEADER_SIZE - 1 + (2 * LONGEST_NUMBER)  # bytes, of an archive with steps
_SHORTEST_GUESSED = 16  # bytes; in fewer, XXH3 lets a wrong seed make up for a wrong bit

# Bytes that are all zeros where an end has been wiped out.
_WIPED_BEFORE = 4  # the last of the block before it
_WIPED_WITHIN = 6  # its size, its method and the lowest byte of its total


class Outcome(NamedTuple):
    size: int | None  # of the archive's data, or None if that is not known
    stop: int  # where the next archive lies, or more that could not be placed


class Walk:
    def __init__(
        self,
        file: DamagedFile,
        indexes: Indexes,
        trier: Trier,
        origin: int,
        give: Callable[[int, memoryview], object],
    ) -> None:
        """``origin`` is the archive's position. ``give`` takes a start and some data."""
        self._file = file
        self._indexes = indexes
        self._trier = trier
        self._origin = origin
        self._give = give
        self._has_steps = False  # if so, its blocks are not its data
        self._position = origin + PLAIN_HEADER_SIZE
        self._proven = 0  # the size, as far as the last intact block
        self._by_headers = StoredIndex(PLAIN_HEADER_SIZE)  # and as far as the position
        self._checksum = envelope.RunningChecksum()
        self._last: Header | None = None
        self._gap: Gap | None = None  # since the last intact block
        self._after_gap = 0  # the position at which the present trail was found
        self._size_after_gap = 0  # of that trail so far
        self._trail: Trail | None = None  # from the position on, once it has been followed

    @property
    def position(self) -> int:
        return self._position

    @cached_property
    def _index(self) -> Found | None:
        return self._indexes.of(self._origin)

    @cached_property
    def _indexed_starts(self) -> dict[int, int]:
        places = self._index.contents.places() if self._index else ()
        return {self._origin + position: start for start, position in places}

    def _trail_from(self, header: Header) -> Trail:
        self._trail = self._trail or self._file.trail(header)
        return self._trail

    def _starts(self, header: Header) -> Iterator[int]:
        gap = self._gap
        yield self._by_headers.size
        if header.position in self._indexed_starts:
            yield self._indexed_starts[header.position]
        trail = self._trail_from(header)
        if self._index and trail.last.stop == self._origin + self._index.contents.length:
            yield max(0, self._index.contents.size - trail.size)
        back = gaps.counted_back(trail.end.length, trail.size, self._proven) if trail.end else ()
        yield from back[:1]
        if gap:
            yield gap.start + gap.first.size + self._size_after_gap
        if header.size < _SHORTEST_GUESSED:
            return
        for start in chain(back[1:], gaps.guessed(self._proven, self._last, header)):
            if not self._trier.can_spare_work:
                return
            yield start

    def _intact(self, header: Header) -> tuple[int, memoryview] | None:
        for data in self._trier.readings(header):
            for start in self._starts(header):
                if start >= self._proven and self._trier.matches(header, data, start):
                    return start, data
        return None

    def _hop(self, header: Header, start: int) -> None:
        context = min(start, SHORT_CONTEXT) if header.method == Method.BRIEF else 0
        if header.method == Method.CHAINED:
            stated = self._file.bytes_at(header.position + HEADER.size, blocks.CONTEXT.size)
            context = min(start, int.from_bytes(stated, "little"))
        before = self._by_headers._replace(size=start, length=header.position - self._origin)
        self._by_headers = before.with_block(header.size, context, header.stop - self._origin)
        self._position, self._last = header.stop, header
        self._size_after_gap += header.size
        trail = self._trail
        is_on_it = trail and header.position < trail.last.position
        self._trail = trail._replace(size=trail.size - header.size) if trail and is_on_it else None

    def _accept(self, header: Header, start: int, data: memoryview) -> None:
        if self._gap:
            follows_steps = 0 < header.position - self._gap.first.position < LONGEST_HEADER
            self._has_steps |= follows_steps and not start
            self._has_steps |= self._index is not None and self._index.contents.has_steps
        if not self._has_steps:
            self._give(start, data)
        self._trier.accept(data)
        self._checksum.update(data)
        self._proven, self._gap = start + header.size, None
        self._hop(header, start)

    def _belongs(self, gap: Gap, header: Header, start: int) -> bool:
        """Say whether an intact block after a gap is of this archive, and not of a later one."""
        if self._index or (not start and header.position < self._origin + LONGEST_HEADER):
            return True
        if self._indexes.archive_around(header.position) is not None:
            return False
        end = self._trail_from(header).end
        after = self._file.block_at(self._after_gap)
        return self._bridges(
            gap, FarSide(self._after_gap, start - self._size_after_gap, after), end
        )

    def _bridges(self, gap: Gap, far: FarSide, end: Header | None) -> bool:
        """Say whether a gap held only this archive's blocks. Its far side leads to ``end``."""
        missing = far.start - gap.start
        if gaps.is_one_block(gap, far) or self._trier.is_one_body(gap.first, far.position, missing):
            return True
        is_joined = self._origin > 0 or bool(
            end and self._file.has_magic_at(end.position + HEADER.size)
        )
        return gaps.is_within_one_archive(gap, far, is_joined)

    def _search_from(self, position: int) -> None:
        if self._gap is None:
            self._gap = Gap(self._file.fields_at(self._position), self._by_headers.size, self._last)
        self._trier.lose(None)
        self._position = self._after_gap = self._file.next_mark(position)
        self._size_after_gap, self._trail = 0, None

    def _agrees_with(self, end: Header, total: int) -> bool:
        """A block's header looks like an end if it starts with zeros, but it has no true total."""
        is_likely = total > 0 and end.length == total and not self._file.leads_on(end)
        marks = self._file.marks(end.position, end.position + HEADER.size)
        if any(map(self._file.has_magic_at, marks)):  # it was cut, and an archive appended
            return False
        return is_likely or end.checksum == self._checksum.digest()

    def _is_outermost(self, position: int) -> bool:
        """Say whether there is a boundary there. A stored block may begin with an archive."""
        file = self._file
        if file.has_magic_at(position):
            return not file.is_nested(file.trail_after_magic(position))
        return file.is_a_boundary(position)

    def _ending_at(self, position: int) -> int | None:
        """Return where the archive stops, if the trail has come to its end, sound or not."""
        file, by_headers = self._file, self._by_headers
        total = by_headers.size % TOTAL_MODULUS
        end = file.end_at(position)
        if end and (
            self._agrees_with(end, total) or self._is_outermost(end.position + HEADER.size)
        ):
            return end.position + HEADER.size
        fields = file.fields_at(position)
        if fields.may_be_a_block and fields.checksum != self._checksum.digest():
            return None
        lengths = [0, by_headers.stored_length] if by_headers.block_count else [0]
        for stop in [position + length + HEADER.size for length in lengths]:
            if file.has_magic_at(stop):
                if self._is_outermost(stop):
                    return stop
            elif stop == file.size or self._indexes.has_one_for(stop):
                return stop
        return None

    def _states_a_total(self, end: Header) -> bool:
        """Zeros that have wiped an end out also look like one, whose total is 0."""
        around = self._file.bytes_at(end.position - _WIPED_BEFORE, _WIPED_BEFORE + _WIPED_WITHIN)
        return not end.size and not end.method and any(around)

    def _size_at_the_end(self, stop: int) -> int | None:
        """The headers and the total are two witnesses. If they differ, either may be wrong."""
        size = self._by_headers.size
        end = self._file.fields_at(stop - HEADER.size)
        if self._gap:
            return self._size_across(self._gap, end)
        if (
            size == self._proven
            or not self._states_a_total(end)
            or end.length == size % TOTAL_MODULUS
        ):
            return size
        return self._index.contents.size if self._index else None

    def _size_across(self, gap: Gap, end: Header) -> int | None:
        """Return the size by an end's total, if that can be trusted to be this archive's."""
        if self._index:
            return self._index.contents.size
        if not self._states_a_total(end) or self._indexes.archive_around(end.position):
            return None
        size = gaps.lifted(end.length, self._proven)
        far = FarSide(min(self._after_gap, end.position), size - self._size_after_gap, None)
        return size if self._bridges(gap, far, end) else None

    def _at_a_boundary(self) -> Outcome:
        """The trail has come to another archive or to the last zeros, and not by way of an end."""
        file, position, gap = self._file, self._position, self._gap
        if gap and (end := file.end_before(position)) and end.position >= gap.first.position:
            size = self._size_across(gap, end)
            return Outcome(size, end.position + HEADER.size)
        if position >= file.padding:
            return Outcome(None, file.size)
        if not gap:  # its writer stopped between two blocks, and another archive was appended
            return Outcome(self._by_headers.size, position)
        if file.is_whole_from(position):
            return Outcome(gaps.size_if_cut(gap, position), position)
        return Outcome(None, position)

    def _try_a_block(self) -> Outcome | None:
        file, gap = self._file, self._gap
        fields = file.fields_at(self._position)
        header = file.block_at(self._position)
        if header and (intact := self._intact(header)):
            if gap and self._indexed_starts.get(header.position) != intact[0]:
                if file.is_nested(trail := self._trail_from(header)):
                    self._search_from(trail.last.position + 1)
                    return None
                if not self._belongs(gap, header, intact[0]):
                    return Outcome(None, self._after_gap)
            self._accept(header, *intact)
        elif (
            not gap
            and self._by_headers.size == self._proven
            and (mended := self._trier.mended(fields, self._proven))
        ):
            self._trail = None
            self._accept(mended[0], self._proven, mended[1])
        elif header and self._is_followed(header):
            self._trier.lose(header.size)
            self._hop(header, self._by_headers.size)
        else:
            self._search_from(self._position + 1)
        return None

    def _is_followed(self, header: Header) -> bool:
        """Say whether a block that is not intact is known to stop where its header says."""
        file = self._file
        leads_on = file.leads_on(header)
        if not leads_on and (self._gap or header.stop > file.size or not any(header.checksum)):
            return False
        # The next header may be damaged too. Or the block was cut, and an archive appended to it.
        magics = filter(file.has_magic_at, file.marks(header.position, header.stop))
        return not any(map(file.is_whole_from, magics))

    def _step(self) -> Outcome | None:
        file, position = self._file, self._position
        if self._gap and self._index:
            if position >= self._origin + self._index.contents.length:
                return Outcome(self._index.contents.size, self._index.stop)
            return self._try_a_block()
        is_on_a_trail = not self._gap or position > self._after_gap
        if is_on_a_trail and (stop := self._ending_at(position)):
            return Outcome(self._size_at_the_end(stop), stop)
        if self._gap and file.has_magic_at(position):
            trail = file.trail_after_magic(position)
            begins_an_archive = trail.end or trail.last.position > position + PLAIN_HEADER_SIZE
            if not (begins_an_archive or file.end_before(position)) or file.is_nested(trail):
                self._search_from(trail.last.position + 1)
                return None
        if position >= file.padding or file.has_magic_at(position):
            if self._index:
                return Outcome(self._index.contents.size, self._index.stop)
            return self._at_a_boundary()
        return self._try_a_block()

    def run(self, first_block: int | None = None) -> Outcome:
        """``first_block`` is a position, given for an archive with steps that is not whole."""
        if first_block is not None:
            self._has_steps, self._position = True, first_block
        self._trier.start_an_archive()
        while not (outcome := self._step()):
            pass
        return outcome
