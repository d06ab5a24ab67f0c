"""The blocks of version 1, which are read and no longer written."""

from typing import NamedTuple

from dunary._archive.format.envelope import (
    CHECKSUM_SIZE,
    MAX_BLOCK,
    MAX_RECORD,
    METHODS,
    Member,
    Method,
    take_member,
)
from dunary._archive.format.errors import damaged
from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import PayloadTaker, Source, take, take_bounded
from dunary._bits.sizes import ceil_divide

CONTEXT = 2 << 20  # bytes before a chained block, which it may refer to


class Lane(NamedTuple):
    method: Method
    member: Member
    payload: Data


class Block(NamedTuple):
    size: int  # 0 for the end, whose checksum is that of the original data
    lanes: list[Lane]  # one for each byte of a record
    checksum: bytes

    @property
    def context(self) -> int:
        return CONTEXT if self.lanes[0].method is Method.CHAINED else 0


def lane_size(block_size: int, record: int, index: int) -> int:
    return ceil_divide(block_size - index, record)


def _take_lane(source: Source, size: int, is_alone: bool, take_payload: PayloadTaker) -> Lane:
    position = source.position
    method = METHODS[take_bounded(source, "a lane's method", 0, Method.CHAINED)]
    if method is Method.CHAINED and not is_alone:
        raise damaged(position, "a chained lane must be the only one in its block")
    member = take_member(source)
    if not member.fits(size):
        raise damaged(position, "a lane's reference lies outside it")
    least = size if method is Method.STORED else 1
    most = 1 if method is Method.CONSTANT else size
    length = take_bounded(source, "a lane's length", least, most)
    return Lane(method, member, take_payload(source, length))


def take_block(source: Source, take_payload: PayloadTaker) -> Block:
    size = take_bounded(source, "a block's size", 0, MAX_BLOCK)
    record = take_bounded(source, "a record's size", 1, min(size, MAX_RECORD)) if size else 0
    sizes = (lane_size(size, record, index) for index in range(record))
    lanes = [_take_lane(source, each, record == 1, take_payload) for each in sizes]
    return Block(size, lanes, bytes(take(source, CHECKSUM_SIZE)))
