"""A file whose bytes cannot be trusted, and the search for headers in it.

A block has no marker. But few bytes have a size, a method and a length that suit each other, and
fewer still begin a *trail*: a series of headers, each where the one before it says.
"""

import errno
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dunary._archive.format import MAGIC, blocks
from dunary._archive.format.blocks import HEADER
from dunary._archive.format.envelope import Method
from dunary._archive.format.stored_index import PLAIN_HEADER_SIZE
from dunary._files.file import File

CHUNK = 64 << 10  # bytes that are searched at once
_SECTOR = 4 << 10  # bytes
_WINDOWS = 3  # places that are read by turns: a block, the next header, and a trail's far end
_MOST_ZEROS = 3  # bytes of a checksum; one in ten million has more

# A file that was made to mislead can have many headers that lead into one long trail. This is
# enough to follow the shortest blocks four times.
_BYTES_PER_HOP = 4
_LEAST_HOPS = 10_000


class Header(NamedTuple):
    """The fields at some position, whatever they hold."""

    position: int
    size: int
    method: int
    length: int
    checksum: bytes

    @property
    def stop(self) -> int:
        """Where the next header lies, if this is a block's."""
        context = blocks.CONTEXT.size if self.method == Method.CHAINED else 0
        return self.position + HEADER.size + context + self.length

    @property
    def may_be_a_block(self) -> bool:
        return blocks.is_within_limits(self.size, self.method, self.length)

    def to_bytes(self) -> bytes:
        return HEADER.pack(self.size, self.method, self.length, self.checksum)


class Trail(NamedTuple):
    size: int  # of the data of its blocks
    last: Header
    end: Header | None  # the archive's end, if it comes to one


class DamagedFile:
    def __init__(self, file: File) -> None:
        self._file = file
        self.size = file.size
        self._windows: list[tuple[int, bytes]] = []
        self._hops_left = _LEAST_HOPS + (self.size // _BYTES_PER_HOP)
        self._marks_in = lru_cache(maxsize=2)(self._search)
        self.padding = self._start_of_the_last_zeros()

    def _read(self, position: int, count: int) -> bytes:
        """A sector that the disk cannot give is taken for zeros."""
        count = max(0, min(count, self.size - position))
        data = bytearray(count)
        try:
            self._file.read_into(memoryview(data), position)
        except OSError as error:
            if error.errno != errno.EIO:
                raise
            stop = position + count
            edges = [position, *range(position - (position % _SECTOR) + _SECTOR, stop, _SECTOR)]
            if len(edges) > 1:
                spans = zip(edges, [*edges[1:], stop], strict=True)
                return b"".join([self._read(start, end - start) for start, end in spans])
        return bytes(data)

    def bytes_at(self, position: int, count: int) -> bytes:
        """They are fewer only at the end of the file."""
        if count > _SECTOR:
            return self._read(position, count)
        for start, window in self._windows:
            if start <= position and position + count <= start + _SECTOR:
                return window[position - start : position - start + count]
        window = self._read(position, _SECTOR)
        self._windows = [(position, window), *self._windows][:_WINDOWS]
        return window[:count]

    def _start_of_the_last_zeros(self) -> int:
        for stop in range(self.size, 0, -CHUNK):
            start = max(0, stop - CHUNK)
            if kept := len(self._read(start, stop - start).rstrip(b"\0")):
                return start + kept
        return 0

    def fields_at(self, position: int) -> Header:
        found = self.bytes_at(position, HEADER.size).ljust(HEADER.size, b"\0")
        return Header(position, *HEADER.unpack(found))

    def block_at(self, position: int) -> Header | None:
        """Return the header there, if it may be a block's. Its body may pass the file's end."""
        header = self.fields_at(position)
        return header if header.may_be_a_block and position + HEADER.size <= self.size else None

    def end_at(self, position: int) -> Header | None:
        """Return what may be an archive's end, and lies there or after an index that does."""
        header = self.fields_at(position)
        if not header.size and header.method == Method.INDEX:
            header = self.fields_at(header.stop)
        is_an_end = not header.size and not header.method and any(header.checksum)
        return header if is_an_end and header.position + HEADER.size <= self.size else None

    def end_before(self, position: int) -> Header | None:
        """At the file's last zeros, some of those may be the last bytes of the end's checksum."""
        shifts = range(_MOST_ZEROS + 1 if position == self.padding else 1)
        places = [position - HEADER.size + shift for shift in shifts]
        return next(filter(None, [self.end_at(place) for place in places if place >= 0]), None)

    def has_magic_at(self, position: int) -> bool:
        return self.bytes_at(position, len(MAGIC)) == MAGIC

    def past_zeros(self, position: int) -> int:
        """Return the position of the magic that some zeros lead to, or else the same one."""
        for start in range(position, self.padding, _SECTOR):
            data = self.bytes_at(start, _SECTOR)
            if rest := len(data.lstrip(b"\0")):
                found = start + len(data) - rest
                return found if self.has_magic_at(found) else position
        return position

    def is_a_boundary(self, position: int) -> bool:
        """Say whether another archive, or nothing but zeros, comes from there on."""
        return self.padding <= position <= self.size or self.has_magic_at(position)

    def is_a_true_end(self, end: Header | None) -> bool:
        """That of an archive inside a block is followed by more of the block, or by a header."""
        return end is not None and self.is_a_boundary(end.position + HEADER.size)

    def leads_on(self, header: Header) -> bool:
        return bool(self.block_at(header.stop) or self.end_at(header.stop))

    def trail(self, first: Header) -> Trail:
        size, last = first.size, first
        while self._hops_left > 0 and (header := self.block_at(last.stop)):
            self._hops_left -= 1
            size, last = size + header.size, header
        return Trail(size, last, self.end_at(last.stop))

    def trail_after_magic(self, position: int) -> Trail:
        """Return the trail of an archive that has no steps."""
        first = self.fields_at(position + PLAIN_HEADER_SIZE)
        if first.may_be_a_block:
            return self.trail(first)
        return Trail(0, Header(position, 0, 0, 0, b""), self.end_at(first.position))

    def is_whole_from(self, position: int) -> bool:
        """Say whether archives that have their ends fill the rest of the file."""
        while self.has_magic_at(position) and (end := self.trail_after_magic(position).end):
            position = end.position + HEADER.size
            self._hops_left -= 1
            if self._hops_left < 0:
                return False
        return self.padding <= position <= self.size

    def is_nested(self, trail: Trail) -> bool:
        """Say whether a trail is seen to be that of an archive that is stored inside a block."""
        if trail.end:
            return not self.is_a_true_end(trail.end)
        last = trail.last
        self._hops_left -= last.length // _SECTOR
        for position in self.marks(last.position + 1, last.stop):
            self._hops_left -= 1
            outer = self.block_at(position)
            if self._hops_left < 0 or (outer and outer.stop > last.stop and self.leads_on(outer)):
                return True
        return False

    def _search(self, start: int) -> list[int]:
        size = CHUNK + HEADER.size
        chunk = np.frombuffer(self._read(start, size).ljust(size, b"\0"), np.uint8)
        byte = [chunk[offset : offset + CHUNK] for offset in range(HEADER.size)]
        has_a_size = (byte[3] == 0) & ((byte[0] | byte[1] | byte[2]) > 0)
        has_a_length = (byte[8] == 0) & ((byte[5] | byte[6] | byte[7]) > 0)
        zeros_in_its_checksum = np.sum([each == 0 for each in byte[9:]], axis=0, dtype=np.uint8)
        is_a_header = has_a_size & (byte[4] <= Method.BRIEF) & has_a_length
        is_a_header &= zeros_in_its_checksum <= _MOST_ZEROS
        is_the_magic = np.all([byte[index] == each for index, each in enumerate(MAGIC)], axis=0)
        return [start + int(offset) for offset in np.flatnonzero(is_a_header | is_the_magic)]

    def marks(self, start: int, stop: int) -> Iterator[int]:
        """Yield each position in a range that has the magic, or what may be a block's header."""
        for chunk in range(start - (start % CHUNK), min(stop, self.padding), CHUNK):
            found = self._marks_in(chunk)
            for index in range(bisect_left(found, start), bisect_left(found, stop)):
                if self.has_magic_at(found[index]) or self.block_at(found[index]):
                    yield found[index]

    def next_mark(self, start: int) -> int:
        """If there is none, return where the file's last zeros begin."""
        return next(self.marks(start, self.padding), self.padding)
