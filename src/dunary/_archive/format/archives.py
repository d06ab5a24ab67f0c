"""Takes joined archives apart into blocks."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from dunary._archive.format import MAGIC, blocks, envelope, version1
from dunary._archive.format.errors import SALVAGE, ArchiveError, damaged
from dunary._archive.format.sources import PayloadTaker, Source, cut_short, take

Block: TypeAlias = version1.Block | blocks.Block

_INDEX = envelope.Method.INDEX
_PADDING_CHUNK = 64 << 10  # bytes
_FOREIGN = {
    b"\x28\xb5\x2f\xfd": "a zstd file; try zstd -d",
    b"\x1f\x8b": "a gzip file; try gzip -d",
    b"\xfd7zX": "an xz file; try xz -d",
    b"BZh": "a bzip2 file; try bzip2 -d",
    b"PK\x03\x04": "a zip file; try unzip",
}


class Placed(NamedTuple):
    position: int  # in the file
    start: int  # in its archive's data
    block: Block
    version: int


def not_an_archive(start: bytes, remedy: str = "") -> ArchiveError:
    if not start:
        return ArchiveError("this is empty, not a dunary archive")
    for magic, what in _FOREIGN.items():
        if start.startswith(magic):
            return ArchiveError(f"this is not a dunary archive, but {what}")
    return ArchiveError(
        "this is not a dunary archive: byte 0 does not start one. A raw file from dunary encode "
        "has no header; undo that with dunary decode" + remedy
    )


def _has_only_zeros(source: Source) -> bool:
    """Tapes and dd pad a file with zeros, to a whole number of their records."""
    while data := bytes(source.take(_PADDING_CHUNK)):
        if data.count(0) < len(data):
            return False
    return True


class Archive:
    """One archive, whose header has been read. Read ``blocks`` to the end, for the rest."""

    def __init__(
        self,
        source: Source,
        take_payload: PayloadTaker,
        position: int,
        version: int = envelope.VERSION,
        member: envelope.Member = envelope.UNCHANGED,
    ) -> None:
        self._take_payload = take_payload
        self._source = source
        self.position = position
        self.version = version
        self.member = member
        self.size = 0  # of the blocks so far
        self.index: blocks.Block | None = None
        self.checksum = b""

    @property
    def length(self) -> int:
        """How many of its bytes have been read."""
        return self._source.position - self.position

    def _take_end(self, where: tuple[int, int, int]) -> blocks.Block:
        position = self._source.position
        end = blocks.take_block(self._source, *where, self._take_payload)
        if end.size or end.method is _INDEX:
            raise damaged(position, "a block follows the index")
        return end

    def blocks(self) -> Iterator[Placed]:
        source = self._source
        last_chained = 0  # where it began
        while True:
            position = source.position
            block: Block
            if self.version == 1:
                block = version1.take_block(source, self._take_payload)
            else:
                where = (self.size, last_chained, self.version)
                block = blocks.take_block(source, *where, self._take_payload)
                if block.method is _INDEX:
                    self.index, block = block, self._take_end(where)
            if not block.size:
                break
            if block.context:
                last_chained = self.size
            placed = Placed(position, self.size, block, self.version)
            self.size += block.size
            yield placed
        self.checksum = block.checksum
        if not self.member.fits(self.size):
            raise damaged(self.position, "the reference lies outside the data")

    def check_original(self, checksum: bytes) -> None:
        if checksum != self.checksum:
            raise ArchiveError(
                f"the archive that starts at byte {self.position:,} is damaged: "
                f"its data does not match the checksum at its end; {SALVAGE}"
            )


def _opened(source: Source, take_payload: PayloadTaker, position: int) -> Archive:
    version = take(source, 1)[0]
    if not 1 <= version <= envelope.VERSION:
        raise ArchiveError(
            f"the archive at byte {position:,} has format version {version}, and "
            f"this dunary reads versions 1 to {envelope.VERSION}; it may need a newer dunary. "
            f"If it is damaged, {SALVAGE}"
        )
    return Archive(source, take_payload, position, version, envelope.take_member(source))


def archives(source: Source, take_payload: PayloadTaker = take) -> Iterator[Archive]:
    """Yield each of some archives that were joined. There must be one at least."""
    while True:
        position = source.position
        start = bytes(source.take(len(MAGIC)))
        if start == MAGIC:
            yield _opened(source, take_payload, position)
        elif position and (not start or (not any(start) and _has_only_zeros(source))):
            return
        elif start and MAGIC.startswith(start):
            raise cut_short(source)
        elif position:
            raise ArchiveError(
                f"there is junk at byte {position:,}, after the end of an archive; {SALVAGE}"
            )
        else:
            raise not_an_archive(start, f". If it is a damaged archive, {SALVAGE}")
