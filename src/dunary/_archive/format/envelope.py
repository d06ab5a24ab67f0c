"""What every version shares: the header, the end, the checksum and the limits.

Users keep archives, so nothing here can change.
"""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import xxhash

from dunary._archive.format import MAGIC
from dunary._archive.format.numbers import to_leb128, unzigzag, zigzag
from dunary._archive.format.sources import Source, take_number

VERSION = 3  # the one that is written

MAX_BLOCK = 8 << 20  # bytes
MAX_RECORD = 4096
CHECKSUM_SIZE = 8

checksum = xxhash.xxh3_64_digest
RunningChecksum = xxhash.xxh3_64


class Method(IntEnum):
    """How some bytes are stored."""

    STORED = 0
    ZSTD = 1
    CONSTANT = 2  # one byte, repeated
    CHAINED = 3  # zstd, which may refer to the bytes before the block
    PLANNED = 4  # a plan and its payloads
    BRIEF = 5  # a short chained block, with none of the headers that its own would repeat
    INDEX = 6  # no data, but where the other blocks lie


METHODS = tuple(Method)


class Member(NamedTuple):
    """Which member of a string's cycle stands for it, as ``encode`` would be told."""

    steps: int
    ref: int

    def fits(self, size: int) -> bool:
        return not self.steps or -8 * size <= self.ref < 8 * size


UNCHANGED = Member(steps=0, ref=0)


def take_member(source: Source) -> Member:
    steps = unzigzag(take_number(source))
    return Member(steps, unzigzag(take_number(source))) if steps else UNCHANGED


@lru_cache(maxsize=1)
def header(member: Member) -> bytes:
    numbers = [zigzag(member.steps), zigzag(member.ref)] if member.steps else [0]
    return MAGIC + to_leb128([VERSION, *numbers])
