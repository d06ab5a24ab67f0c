"""FITS: a header of 80-byte cards, and then an image or a table, in blocks of 2,880 bytes."""

import math
import re

import numpy as np

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.layouts import hints
from dunary._archive.layouts.containers.cursor import LONGEST_HEADER, Cursor, Nested, Pausing
from dunary._archive.layouts.hints import Hint
from dunary._bits.sizes import ceil_divide

_BLOCK = 2880
_CARD = 80
_END = b"END".ljust(_CARD)
_NUMBER = re.compile(rb"(BITPIX|NAXIS\d*|PCOUNT) *= *(-?\d{1,18})")
_BITS = (8, 16, 32, 64)


def starts(head: bytes) -> bool:
    return head.startswith((b"SIMPLE  =", b"XTENSION="))


def _hint(numbers: dict[bytes, int], shape: tuple[int, ...], is_a_table: bool) -> Hint | None:
    if is_a_table:  # the first axis counts the bytes of a row
        return Hint(shape[-1]) if 0 < shape[-1] <= MAX_RECORD else None
    return hints.of_array(np.dtype(f">u{abs(numbers[b'BITPIX']) // 8}"), shape)


def _whole_blocks(size: int) -> int:
    return _BLOCK * ceil_divide(size, _BLOCK)


def parse(cursor: Cursor, start: int, stop: int, nested: Nested) -> Pausing[int]:
    is_a_table = b"TABLE" in (yield from cursor.read(start, _CARD))[:20]
    numbers: dict[bytes, int] = {}
    position = start
    cards: list[bytes] = []
    while _END not in cards:
        if position + _BLOCK > min(stop, start + LONGEST_HEADER):
            return start
        block = yield from cursor.read(position, _BLOCK)
        position += _BLOCK
        cards = [block[at : at + _CARD] for at in range(0, _BLOCK, _CARD)]
        numbers |= {found[1]: int(found[2]) for found in map(_NUMBER.match, cards) if found}
    axes = range(min(numbers.get(b"NAXIS", 0), len(numbers)), 0, -1)
    shape = tuple(max(0, numbers.get(b"NAXIS%d" % axis, 0)) for axis in axes)
    if not shape or abs(numbers.get(b"BITPIX", 0)) not in _BITS:
        return position
    size = math.prod(shape) * (abs(numbers[b"BITPIX"]) // 8)
    heap = max(0, numbers.get(b"PCOUNT", 0))  # a table's arrays of varying length, after its rows
    cursor.mark_part(position, _hint(numbers, shape, is_a_table))
    if heap:
        cursor.mark_part(position + size)
    cursor.mark_header(position + size + heap)
    return position + _whole_blocks(size + heap)
