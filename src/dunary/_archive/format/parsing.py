"""Takes archives apart. Each size is checked against its limit before anything is read for it."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from dunary._archive.format import layout as format
from dunary._archive.format.layout import Block, Data, Lane, Member, Method

_FOREIGN = {
    b"\x28\xb5\x2f\xfd": "a zstd file; try zstd -d",
    b"\x1f\x8b": "a gzip file; try gzip -d",
    b"\xfd7zX": "an xz file; try xz -d",
    b"BZh": "a bzip2 file; try bzip2 -d",
    b"PK\x03\x04": "a zip file; try unzip",
}
_METHODS = list(Method)


class Source(Protocol):
    position: int

    def take(self, count: int) -> Data:
        """Return the next bytes, which are fewer only at the end."""


class MemorySource:
    def __init__(self, view: memoryview) -> None:
        self._view = view
        self.position = 0

    def take(self, count: int) -> Data:
        data = self._view[self.position : self.position + count]
        self.position += len(data)
        return data


def damaged(position: int, cause: str) -> ValueError:
    return ValueError(f"the archive is damaged at byte {position:,}: {cause}")


class Placed(NamedTuple):
    position: int  # in the archive
    block: Block


def _not_an_archive(start: bytes, position: int) -> ValueError:
    if position:
        return ValueError(f"there is junk at byte {position:,}, after the end of an archive")
    if not start:
        return ValueError("this is empty, not a dunary archive")
    for magic, what in _FOREIGN.items():
        if start.startswith(magic):
            return ValueError(f"this is not a dunary archive, but {what}")
    return ValueError(
        "this is not a dunary archive: byte 0 does not start one. A raw file from dunary encode "
        "has no header; undo that with dunary decode"
    )


class Archive:
    """One archive, whose magic has been read. Read ``blocks`` to the end, for ``checksum``."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.position = source.position - len(format.MAGIC)
        version = self._take(1)[0]
        if version != format.VERSION:
            raise ValueError(
                f"the archive at byte {self.position:,} has format version {version}, and this "
                f"dunary reads only version {format.VERSION}; it may need a newer dunary"
            )
        self.member = self._member()
        self.checksum = b""

    def _take(self, count: int) -> Data:
        data = self._source.take(count)
        if len(data) < count:
            raise ValueError(f"the archive is cut short at byte {self._source.position:,}")
        return data

    def _number(self) -> int:
        value = 0
        for index in range(format.LONGEST_NUMBER):
            byte = self._take(1)[0]
            value |= (byte & 0x7F) << (7 * index)
            if byte < 0x80:
                return value
        raise damaged(self._source.position, "a number has no end")

    def _bounded(self, what: str, least: int, most: int) -> int:
        position = self._source.position
        value = self._number()
        if not least <= value <= most:
            raise damaged(
                position, f"{what} is {value:,}, outside its limits of {least} to {most:,}"
            )
        return value

    def _signed(self) -> int:
        half, is_negative = divmod(self._number(), 2)
        return -half - 1 if is_negative else half

    def _member(self) -> Member:
        steps = self._signed()
        return Member(steps, self._signed()) if steps else format.UNCHANGED

    def _lane(self, size: int, is_alone: bool) -> Lane:
        position = self._source.position
        method = _METHODS[self._bounded("a lane's method", 0, len(_METHODS) - 1)]
        if method is Method.CHAINED and not is_alone:
            raise damaged(position, "a chained lane must be the only one in its block")
        member = self._member()
        if not -8 * size <= member.ref < 8 * size:
            raise damaged(position, "a lane's reference lies outside it")
        least = size if method is Method.STORED else 1
        most = 1 if method is Method.CONSTANT else size
        return Lane(method, member, self._take(self._bounded("a lane's length", least, most)))

    def blocks(self) -> Iterator[Placed]:
        while True:
            position = self._source.position
            size = self._bounded("a block's size", 0, format.MAX_BLOCK)
            if not size:
                self.checksum = bytes(self._take(format.CHECKSUM_SIZE))
                return
            record = self._bounded("a record's size", 1, min(size, format.MAX_RECORD))
            sizes = (format.lane_size(size, record, index) for index in range(record))
            lanes = [self._lane(lane_size, is_alone=record == 1) for lane_size in sizes]
            yield Placed(position, Block(size, lanes, bytes(self._take(format.CHECKSUM_SIZE))))

    def check_member(self, size: int) -> None:
        """Check the header against the size of the data, once that is known."""
        if self.member.steps and not -8 * size <= self.member.ref < 8 * size:
            raise damaged(self.position, "the reference lies outside the data")

    def check_original(self, checksum: bytes) -> None:
        if checksum != self.checksum:
            raise ValueError(
                f"the archive that starts at byte {self.position:,} is damaged: "
                "its data does not match the checksum at its end"
            )


def archives(source: Source) -> Iterator[Archive]:
    """Yield each of some archives that were joined. There must be one at least."""
    while True:
        position = source.position
        start = bytes(source.take(len(format.MAGIC)))
        if position and not start:
            return
        if start and start != format.MAGIC and format.MAGIC.startswith(start):
            raise ValueError(f"the archive is cut short at byte {source.position:,}")
        if start != format.MAGIC:
            raise _not_an_archive(start, position)
        yield Archive(source)
