"""tar: ustar, GNU and pax. A header of 512 bytes comes before each member."""

import re

from dunary._archive.layouts.containers.cursor import LONGEST_HEADER, Cursor, Nested, Pausing
from dunary._bits.sizes import ceil_divide

_BLOCK = 512
_MAGIC = slice(257, 262)
_SIZE = slice(124, 136)
_CHECKSUM = 148
_KIND = 156
_ZEROS = bytes(_BLOCK)
_MOST_ZERO_BLOCKS = 21  # two mark the end, and then it is filled out to a multiple of 20

_FILES = b"0\x007S"  # a file, a file in the oldest tar, a contiguous one, and a sparse one
_SPARSE = b"S"
_GOES_ON, _GOES_ON_AGAIN = 482, 504  # flags in its header, and in each further block of extents
_WITHOUT_DATA = b"123456"  # links, devices, folders and FIFOs, whatever size they state
_PAX = b"x"  # attributes of the next member
_OCTAL = re.compile(rb" *([0-7]*)")
# GNU gives no magic to a volume's label, or to a file that began in the volume before.
_VOLUME = re.compile(rb"[0-7]{6}\0 [VM]\0{100}")
_PAX_SIZE = re.compile(rb"(?:^|\n)\d+ size=(\d{1,18})\n")


def starts(head: bytes) -> bool:
    return head[_MAGIC] == b"ustar" or bool(_VOLUME.match(head, _CHECKSUM))


def _size(header: bytes) -> int:
    field = header[_SIZE]
    if field[0] & 0x80:  # GNU's way for 8 GiB and more
        return int.from_bytes(field[-7:])
    digits = _OCTAL.match(field)
    return int(digits[1] or b"0", 8) if digits else 0


def parse(cursor: Cursor, start: int, stop: int, nested: Nested) -> Pausing[int]:
    position = start
    size_from_pax = None
    zero_blocks = 0
    while position + _BLOCK <= stop:
        header = yield from cursor.read(position, _BLOCK)
        if header == _ZEROS and zero_blocks < _MOST_ZERO_BLOCKS:
            zero_blocks += 1
            position += _BLOCK
            continue
        if not starts(header):
            break
        position += _BLOCK
        kind = header[_KIND]
        size = 0 if kind in _WITHOUT_DATA else _size(header)
        goes_on = kind in _SPARSE and header[_GOES_ON]
        while goes_on and position + _BLOCK <= stop:
            goes_on = (yield from cursor.read(position, _BLOCK))[_GOES_ON_AGAIN]
            position += _BLOCK
        if kind in _PAX and size <= LONGEST_HEADER:
            found = _PAX_SIZE.search((yield from cursor.read(position, size)))
            size_from_pax = int(found[1]) if found else None
        elif kind in _FILES:
            size, size_from_pax = size if size_from_pax is None else size_from_pax, None
            yield from nested(position, min(position + size, stop))
        position += _BLOCK * ceil_divide(size, _BLOCK)
    return position
