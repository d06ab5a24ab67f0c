"""Version 1 of the archive format, as docs/archive-format.md gives it: its parts, and their bytes.

Users keep archives, so nothing here can change. A new format needs a new version.
"""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import xxhash

from dunary._bits.sizes import ceil_divide

MAGIC = b"\x89DUZ"
VERSION = 1

MAX_BLOCK = 8 << 20  # bytes
MAX_RECORD = 4096
CONTEXT = 2 << 20  # bytes before a block, which it may refer to
CHECKSUM_SIZE = 8
LONGEST_NUMBER = 10  # bytes

Data: TypeAlias = bytes | memoryview


class Method(IntEnum):
    """How the member of a lane is stored."""

    STORED = 0
    ZSTD = 1
    CONSTANT = 2  # one byte, repeated
    CHAINED = 3  # zstd, which may refer to the context


class Member(NamedTuple):
    """Which member of a string's cycle stands for it, as ``encode`` would be told."""

    steps: int
    ref: int


UNCHANGED = Member(steps=0, ref=0)


class Lane(NamedTuple):
    method: Method
    member: Member
    payload: Data


class Block(NamedTuple):
    size: int
    lanes: list[Lane]  # one for each byte of a record
    checksum: bytes

    def stored_size(self) -> int:
        return sum(map(len, block_parts(self)))


def lane_size(block_size: int, record: int, index: int) -> int:
    return ceil_divide(block_size - index, record)


def checksum(data: Data) -> bytes:
    return xxhash.xxh3_64_digest(data)


def running_checksum() -> xxhash.xxh3_64:
    return xxhash.xxh3_64()


def _number(value: int) -> bytes:
    """Write 7 bits a byte, the lowest first. A byte's high bit says that another follows."""
    if value < 0x80:
        return bytes([value])
    groups = bytearray()
    while value >= 0x80:
        groups.append(0x80 | (value & 0x7F))
        value >>= 7
    groups.append(value)
    return bytes(groups)


def _signed(value: int) -> bytes:
    """Write 0, -1, 1, -2, ... as the numbers 0, 1, 2, 3, ..."""
    return _number(2 * value if value >= 0 else (-2 * value) - 1)


@lru_cache(maxsize=64)
def _member(member: Member) -> bytes:
    if not member.steps:
        return _signed(0)
    return _signed(member.steps) + _signed(member.ref)


def header(member: Member) -> bytes:
    return MAGIC + bytes([VERSION]) + _member(member)


def block_parts(block: Block) -> list[Data]:
    parts: list[Data] = [_number(block.size) + _number(len(block.lanes))]
    for lane in block.lanes:
        parts.append(bytes([lane.method]) + _member(lane.member) + _number(len(lane.payload)))
        parts.append(lane.payload)
    parts.append(block.checksum)
    return parts


def trailer(original_checksum: bytes) -> bytes:
    return _number(0) + original_checksum
