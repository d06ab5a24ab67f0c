"""Reading an archive's bytes in order. Each size is checked before anything is read for it."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from dunary._archive.format.errors import REPAIR, ArchiveError, Malformed, bounded, damaged
from dunary._archive.format.numbers import LONGEST_NUMBER, NUMBER_BITS, TOO_WIDE, Data


class Source(Protocol):
    position: int

    def take(self, count: int) -> Data:
        """Return the next bytes, which are fewer only at the end."""


PayloadTaker: TypeAlias = Callable[[Source, int], Data]
"""Takes that many bytes, or hops over them."""


class MemorySource:
    def __init__(self, view: Data) -> None:
        self._view = view
        self.position = 0

    def take(self, count: int) -> Data:
        data = self._view[self.position : self.position + count]
        self.position += len(data)
        return data


def cut_short(source: Source) -> ArchiveError:
    return ArchiveError(f"the archive is cut short at byte {source.position:,}; {REPAIR}")


def take(source: Source, count: int) -> Data:
    data = source.take(count)
    if len(data) < count:
        raise cut_short(source)
    return data


def take_number(source: Source) -> int:
    value = 0
    for shift in range(0, 7 * LONGEST_NUMBER, 7):
        data = source.take(1)
        if not data:
            raise cut_short(source)
        value |= (data[0] & 0x7F) << shift
        if value >> NUMBER_BITS:
            raise damaged(source.position, TOO_WIDE)
        if data[0] < 0x80:
            return value
    raise damaged(source.position, "a number has no end")


def take_bounded(source: Source, what: str, least: int, most: int) -> int:
    position = source.position
    try:
        return bounded(take_number(source), what, least, most)
    except Malformed as fault:
        raise damaged(position, str(fault)) from None
