"""Finds every sound index in a damaged file."""

from bisect import bisect_right
from functools import cached_property

from dunary._archive.format.blocks import HEADER
from dunary._archive.format.stored_index import SIGNATURE
from dunary._archive.recovery.damaged import DamagedFile
from dunary._archive.streams import stored_indexes
from dunary._archive.streams.stored_indexes import Found

_CHUNK = 1 << 20  # bytes
_MOST_KEPT = 100_000  # indexes, of which only the places are held


class Indexes:
    """The file is searched when one is first asked for, so a sound file is read only once."""

    def __init__(self, file: DamagedFile) -> None:
        self._file = file

    def _ending_at(self, stop: int, lowest: int = 0) -> Found | None:
        return stored_indexes.ending_at(self._file.bytes_at, stop, lowest)

    @cached_property
    def _stops(self) -> dict[int, int]:
        """Where each index stops, by the position of its archive."""
        stops: dict[int, int] = {}
        last = 0  # no index holds a signature, so no byte is read for two of them
        for start in range(0, self._file.size, _CHUNK):
            chunk = self._file.bytes_at(start, _CHUNK + len(SIGNATURE) - 1)
            offset = -1
            while (offset := chunk.find(SIGNATURE, offset + 1)) >= 0 and len(stops) < _MOST_KEPT:
                stop = start + offset + len(SIGNATURE)
                if found := self._ending_at(stop, lowest=last):
                    stops[found.archive_position] = stop
                last = stop
        return stops

    @cached_property
    def _positions(self) -> list[int]:
        return sorted(self._stops)

    def has_one_for(self, archive_position: int) -> bool:
        return archive_position in self._stops

    def of(self, archive_position: int) -> Found | None:
        stop = self._stops.get(archive_position)
        return None if stop is None else self._ending_at(stop)

    def archive_around(self, position: int) -> int | None:
        """Return the position of the last archive to start by there, if its index lies beyond."""
        count = bisect_right(self._positions, position)
        if count and position < self._stops[self._positions[count - 1]] + HEADER.size:
            return self._positions[count - 1]
        return None
