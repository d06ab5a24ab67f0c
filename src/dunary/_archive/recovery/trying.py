"""Tries to restore what may be blocks, within a budget of work."""

from collections.abc import Iterator

from dunary._archive.format import blocks, envelope
from dunary._archive.format.blocks import HEADER, MAX_CONTEXT, SHORT_CONTEXT, Block
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import ArchiveError, Malformed, MissingModule, in_block
from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import MemorySource, take
from dunary._archive.recovery.damaged import DamagedFile, Header
from dunary._archive.stages import blocks as block_stage
from dunary._archive.stages.stage import new_column
from dunary._archive.streams.contexts import Context

# Work is counted in bytes that are read or restored. Without a bound on what is spent in vain,
# each few bytes of a file could ask for megabytes of it.
_FIRST_BUDGET = 1 << 30
_PER_BYTE_OF_FILE = 64
_PER_INTACT_BYTE = 4
_HASH_SPEED = 4  # times that of restoring
_PER_TRY = 64  # at a checksum, however short the data
_RESERVE = 256 << 20  # which is not spent on tries that seldom succeed

_FIELD_BITS = 8 * (HEADER.size - envelope.CHECKSUM_SIZE)
_VERSIONS = (3, 2)


def with_a_bit_flipped(header: Header) -> Iterator[Header]:
    """Yield each header that may be a block's, and differs by one bit outside its checksum."""
    stored = int.from_bytes(header.to_bytes(), "little")
    for bit in range(_FIELD_BITS):
        fields = HEADER.unpack((stored ^ (1 << bit)).to_bytes(HEADER.size, "little"))
        if (other := Header(header.position, *fields)).may_be_a_block:
            yield other


class Trier:
    """It keeps the context, which has zeros in place of what is lost. A block may not need that."""

    def __init__(self, file: DamagedFile) -> None:
        self._file = file
        self._budget = _FIRST_BUDGET + (_PER_BYTE_OF_FILE * file.size)
        self._context = Context()
        self._is_after_a_loss = False

    @property
    def can_spare_work(self) -> bool:
        return self._budget > _RESERVE

    def spend_spare(self, work: int) -> None:
        self._budget -= max(0, min(work, self._budget - _RESERVE))

    def start_an_archive(self) -> None:
        self._context = Context()
        self._is_after_a_loss = False

    def matches(self, header: Header, data: memoryview, start: int) -> bool:
        if self._budget >= 0 and envelope.checksum(data, start) == header.checksum:
            return True
        self._budget -= (len(data) // _HASH_SPEED) + _PER_TRY
        return False

    def accept(self, data: memoryview) -> None:
        self._budget += _PER_INTACT_BYTE * len(data)
        self._context.add(data)
        self._is_after_a_loss = False

    def lose(self, size: int | None) -> None:
        """None is a size that is not known, which leaves no context."""
        self._is_after_a_loss = True
        if size is None or size > SHORT_CONTEXT:
            self._context = Context()
        else:
            self._context.add(memoryview(bytes(size)))

    def _context_of(self, block: Block) -> Data:
        found = self._context.last(block.context) if block.context else b""
        return found if len(found) == block.context else bytes(block.context - len(found)) + found

    def _block(self, header: Header) -> Block | None:
        after = header.position + HEADER.size
        stored = header.to_bytes() + self._file.bytes_at(after, header.stop - after)
        try:  # any context is allowed, as the block's start is not known
            return blocks.take_block(MemorySource(memoryview(stored)), MAX_CONTEXT, 0, 3, take)
        except ArchiveError:
            return None

    def readings(self, header: Header) -> Iterator[memoryview]:
        """Yield what a block gives, by the rules of each version under which it gives anything."""
        is_unlikely = self._is_after_a_loss and header.method in (Method.CHAINED, Method.BRIEF)
        if header.stop > self._file.size or self._budget < (_RESERVE if is_unlikely else 0):
            return
        self._budget -= header.length
        if (block := self._block(header)) is None:
            return
        for version in _VERSIONS if block.method is Method.PLANNED else _VERSIONS[:1]:
            self._budget -= block.size + (block.context if block.context > SHORT_CONTEXT else 0)
            data = new_column(block.size, 1).data
            try:
                block_stage.fill(data, block, version, self._context_of(block))
            except MissingModule as fault:
                raise in_block(header.position, fault) from None
            except Malformed:
                continue
            yield data

    def is_one_body(self, wiped: Header, stop: int, size: int) -> bool:
        """Say whether the bytes after a header, up to ``stop``, give that size by some method."""
        length = stop - wiped.position - HEADER.size
        for method in (Method.STORED, Method.ZSTD, Method.CONSTANT, Method.PLANNED):
            header = wiped._replace(size=size, method=method, length=length)
            if header.may_be_a_block and next(self.readings(header), None):
                return True
        return False

    def _likely_originals(self, damaged: Header, start: int) -> Iterator[Header]:
        file = self._file
        for header in with_a_bit_flipped(damaged):
            is_followed = file.leads_on(header) or file.is_a_boundary(header.stop)
            if header.stop == damaged.stop or is_followed:
                yield header
        if not any(damaged.checksum):
            return
        # Its length may be any that reaches to a header, and its size what the end's total leaves.
        mark = file.next_mark(damaged.position + HEADER.size)
        stop = (file.end_before(mark) or damaged._replace(position=mark)).position
        yield damaged._replace(length=damaged.length + stop - damaged.stop)
        after = file.block_at(damaged.stop)
        size, _, end = file.trail(after) if after else (0, None, file.end_at(damaged.stop))
        if end:
            yield damaged._replace(size=(end.length - size - start) % blocks.TOTAL_MODULUS)

    def mended(self, damaged: Header, start: int) -> tuple[Header, memoryview] | None:
        """Return a block that is intact but for a field of its header. Its checksum shows that."""
        for header in self._likely_originals(damaged, start):
            if self.can_spare_work and header.may_be_a_block and header != damaged:
                for data in self.readings(header):
                    if self.matches(header, data, start):
                        return header, data
        return None
