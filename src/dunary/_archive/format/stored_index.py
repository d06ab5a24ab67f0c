"""The index that ends a large archive. It is a function of the blocks' headers."""

import struct
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple, Self

from dunary._archive.format import blocks, envelope
from dunary._archive.format.blocks import HEADER, Block
from dunary._archive.format.envelope import UNCHANGED, Method
from dunary._archive.format.numbers import Data

ENTRY = struct.Struct("<QQ")  # where a block starts in the data, and its position in the archive
SIGNATURE = b"DUZindex"
FOOTER = struct.Struct("<QQQI8s")  # the size, the length, the blocks, the entries, the signature

LEAST_SPACING = 1 << 20  # bytes of data from one entry to the next
_SPACING_SHIFT = 15  # the spacing grows with the data, so that any archive's index fits in a block
SMALL = 1 << 20  # bytes of an archive that is as well fetched whole
_FEW_BLOCKS = 3  # are reached by hops in as few reads
PLAIN_HEADER_SIZE = len(envelope.header(UNCHANGED))


class StoredIndex(NamedTuple):
    """Describes an archive as far as some block. Its entries are blocks to restore from."""

    length: int  # of the archive's header and blocks
    size: int = 0  # of their data
    block_count: int = 0
    entries: bytes = b""

    def places(self) -> Iterator[tuple[int, int]]:
        return ENTRY.iter_unpack(self.entries)

    @property
    def has_steps(self) -> bool:
        """The first entry is the first block, and a header with steps is longer."""
        return next(self.places())[1] != PLAIN_HEADER_SIZE

    @property
    def stored_length(self) -> int:
        return HEADER.size + len(self.entries) + FOOTER.size

    @property
    def is_needed(self) -> bool:
        """Without its header, only an index would show that an archive has steps."""
        is_large = self.length > SMALL and self.block_count > _FEW_BLOCKS
        return is_large or (self.block_count > 1 and self.has_steps)

    def with_block(self, size: int, context: int, length: int) -> "StoredIndex":
        """Return the index with one more block, after which the archive has that ``length``."""
        start, entries = self.size, self.entries
        if context:
            while entries and _last_start(entries) > start - context:
                entries = entries[: -ENTRY.size]
        elif not entries or start - _last_start(entries) >= _spacing(start):
            entries += ENTRY.pack(start, self.length)
        return StoredIndex(length, start + size, self.block_count + 1, entries)

    def to_bytes(self) -> bytes:
        """Return it as a block, with its header."""
        count = len(self.entries) // ENTRY.size
        footer = FOOTER.pack(self.size, self.length, self.block_count, count, SIGNATURE)
        body = self.entries + footer
        return blocks.header(Block(0, Method.INDEX, body), body, start=0) + body

    def is_held_by(self, block: Block) -> bool:
        header = HEADER.pack(block.size, block.method, len(block.body), block.checksum)
        return self.to_bytes() == header + block.body

    @classmethod
    def from_bytes(cls, stored: Data) -> Self | None:
        """Undo ``to_bytes``. Return None if the index is damaged, or its entries make no sense."""
        size, length, block_count, _, _ = FOOTER.unpack(stored[-FOOTER.size :])
        index = cls(length, size, block_count, bytes(stored[HEADER.size : -FOOTER.size]))
        if not index.entries or index.to_bytes() != stored:
            return None
        last_start, last_position = -1, 0
        for start, position in chain(index.places(), [(size, length)]):
            if start <= last_start or position <= last_position:
                return None
            last_start, last_position = start, position
        starts_at_zero = next(index.places())[0] == 0
        return index if starts_at_zero and size <= length * envelope.MAX_BLOCK else None


def _last_start(entries: bytes) -> int:
    start: int = ENTRY.unpack(entries[-ENTRY.size :])[0]
    return start


def _spacing(start: int) -> int:
    return max(LEAST_SPACING, start >> _SPACING_SHIFT)


def stored_length(footer: Data) -> int | None:
    """Return the length of the index that has this footer, with its header, if it can be so."""
    length: int = (ENTRY.size * FOOTER.unpack(footer)[3]) + FOOTER.size
    return HEADER.size + length if length <= envelope.MAX_BLOCK else None
