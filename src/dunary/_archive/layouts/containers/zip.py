"""zip, which ``.npz`` is too. Only members that are stored as they are can be parts."""

import re
import struct

from dunary._archive.layouts.containers.cursor import Cursor, Nested, Pausing

# The flags, the method, the stored size, and the lengths of the name and of the extra fields.
_HEADER = struct.Struct("<6xHH8xI4xHH")
_STORED = 0
_SIZE_FOLLOWS = 1 << 3  # a flag: the writer could not seek, so the size comes after the member
_IN_ZIP64 = 0xFFFFFFFF  # a size that stands in an extra field
_ZIP64_FIELD = re.compile(rb"\x01\x00[\x10-\x1c]\x00.{8}(.{8})", re.DOTALL)

_MAGIC = b"PK\x03\x04"
_NEXT_HEADER = re.compile(rb"PK(?:\x03\x04|\x01\x02)")  # of a member, or of the closing list


def starts(head: bytes) -> bool:
    return head.startswith(_MAGIC)


def parse(cursor: Cursor, start: int, stop: int, nested: Nested) -> Pausing[int]:
    position = start
    while position + _HEADER.size <= stop:
        header = yield from cursor.read(position, _HEADER.size)
        if not starts(header):
            break
        flags, method, size, name_length, extra_length = _HEADER.unpack(header)
        position += _HEADER.size + name_length + extra_length
        if size == _IN_ZIP64:
            extra = yield from cursor.read(position - extra_length, extra_length)
            found = _ZIP64_FIELD.search(extra)
            size = int.from_bytes(found[1], "little") if found else 0
        if flags & _SIZE_FOLLOWS:
            if method == _STORED:
                position = yield from nested(position, stop)
            position = yield from cursor.find(_NEXT_HEADER, len(_MAGIC), position)
            cursor.mark_header(position)
        else:
            if method == _STORED:
                yield from nested(position, min(position + size, stop))
            position += size
    return position
