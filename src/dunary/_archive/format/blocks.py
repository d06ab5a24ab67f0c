"""The blocks of versions 2 and 3. Each says how long it is, and how much earlier data it needs."""

import struct
from typing import NamedTuple

from dunary._archive.format.envelope import MAX_BLOCK, METHODS, Method, checksum
from dunary._archive.format.errors import Malformed, bounded, damaged, newer
from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import PayloadTaker, Source, take

MAX_CONTEXT = 8 << 20  # bytes
SHORT_CONTEXT = 16 << 10  # bytes, which a block of version 3 may always refer to
MAX_GROWTH = 64 << 10  # bytes by which a plan and its payloads may pass the size of their block

HEADER = struct.Struct("<IBI8s")  # the size, the method, the length of the body, the checksum
CONTEXT = struct.Struct("<I")
_FRAME_START = b"\x28\xb5\x2f\xfd\x80\x38"  # zstd's magic; a size follows; a window of 128 KiB
_LAST_AND_COMPRESSED = 0b101
_PLANNED = Method.PLANNED
TOTAL_MODULUS = 1 << 32  # the end has the total size in place of a length


class Block(NamedTuple):
    size: int  # 0 for the index and the end
    method: Method
    body: Data
    context: int = 0  # bytes before a chained block, which it may refer to
    checksum: bytes = b""  # as it was read; for the end, that of the original data


def header(block: Block, data: Data, start: int) -> bytes:
    """Seed the checksum with the block's place, so that a reader who hops cannot lose count."""
    fixed = HEADER.pack(block.size, block.method, len(block.body), checksum(data, start))
    return fixed + CONTEXT.pack(block.context) if block.context else fixed


def context_of(block: Block, start: int) -> int:
    """Return how far back a block may refer. A brief one does not state that."""
    return min(start, SHORT_CONTEXT) if block.method is Method.BRIEF else block.context


def end(total_size: int, original_checksum: bytes) -> bytes:
    return HEADER.pack(0, Method.STORED, total_size % TOTAL_MODULUS, original_checksum)


def _lengths(size: int, method: int) -> tuple[int, int]:
    """Return the least and the most that a block's body may have."""
    if method == Method.CONSTANT:
        return 1, 1
    least = size if method == Method.STORED else 1
    return least, (size + MAX_GROWTH if method == _PLANNED else size)


def is_within_limits(size: int, method: int, length: int) -> bool:
    """Say whether these may be the fields of a block that gives data."""
    if method > Method.BRIEF or (method == Method.BRIEF and size > SHORT_CONTEXT):
        return False
    least, most = _lengths(size, method)
    return 0 < size <= MAX_BLOCK and least <= length <= most


def _as_a_frame(body: Data, size: int) -> bytes:
    """Give a brief block's body the headers of a zstd frame, and of its one compressed block."""
    return _FRAME_START + size.to_bytes(4, "little") + _block_header(len(body)) + body


def _block_header(length: int) -> bytes:
    return ((length << 3) | _LAST_AND_COMPRESSED).to_bytes(3, "little")


def brief(size: int, frame: bytes, header_size: int) -> Block | None:
    """Return a frame as a brief block, if it is one compressed block."""
    body = frame[header_size + 3 :]
    is_one_block = frame[header_size : header_size + 3] == _block_header(len(body))
    return Block(size, Method.BRIEF, body) if is_one_block and len(body) < size else None


def take_block(
    source: Source, start: int, last_chained: int, version: int, take_payload: PayloadTaker
) -> Block:
    """``start`` is the size of the archive's earlier blocks, and ``last_chained`` a start too.

    A brief block comes back as the chained one that it stands for.
    """
    position = source.position
    size, method, length, stated = HEADER.unpack(take(source, HEADER.size))
    if not size and not method:
        if length != start % TOTAL_MODULUS:
            raise damaged(position, "the blocks do not add up to the size at the end")
        return Block(0, Method.STORED, b"", 0, stated)
    if method == _PLANNED and 0 < length <= size <= MAX_BLOCK:  # as most are
        return Block(size, _PLANNED, take_payload(source, length), 0, stated)
    is_an_index = method == Method.INDEX and not size and version >= 3
    if method > (Method.BRIEF if version >= 3 else Method.PLANNED) and not is_an_index:
        raise newer(position, f"method {method}")
    context = 0
    try:
        if is_an_index:
            bounded(length, "an index's length", 1, MAX_BLOCK)
            return Block(0, Method.INDEX, take_payload(source, length), 0, stated)
        bounded(size, "a block's size", 1, MAX_BLOCK)
        bounded(length, "a block's length", *_lengths(size, method))
        short_reach = min(start, SHORT_CONTEXT) if version >= 3 else 0
        if method == Method.BRIEF:
            bounded(size, "a brief block's size", 1, SHORT_CONTEXT)
            context = bounded(short_reach, "a block's context", 1, SHORT_CONTEXT)
            frame = _as_a_frame(take_payload(source, length), size)
            return Block(size, Method.CHAINED, frame, context, stated)
        if method == Method.CHAINED:
            # No long context passes the last chained block, so none is copied often.
            most_context = max(start - last_chained, short_reach)
            [context] = CONTEXT.unpack(take(source, CONTEXT.size))
            bounded(context, "a block's context", 1, min(most_context, MAX_CONTEXT))
    except Malformed as fault:
        raise damaged(position, str(fault)) from None
    return Block(size, METHODS[method], take_payload(source, length), context, stated)
