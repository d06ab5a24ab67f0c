"""WAV: chunks, of which one gives the format and another has the samples."""

import struct

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.layouts.containers.cursor import Cursor, Nested, Pausing
from dunary._archive.layouts.hints import Hint
from dunary._archive.stages.records import FIELD_SIZES, Field

_FIRST_CHUNK = 12
_CHUNK = struct.Struct("<4sI")  # its name and size
_FORMAT = struct.Struct("<HH8xH")  # the coding, the channels, and the bytes in a frame
_PLAIN_CODINGS = (1, 3, 0xFFFE)  # integers, floats, and "extensible", which is nearly always those
_UNKNOWN_SIZES = (0, 0xFFFFFFFF)  # as a writer leaves them if it cannot seek, and as RF64 has them
_MOST_CHUNKS = 64  # before the samples


def starts(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64") and head[8:12] == b"WAVE"


def _hint(chunk: bytes) -> Hint | None:
    coding, channels, frame = _FORMAT.unpack(chunk)
    size = frame // max(1, channels)
    if coding not in _PLAIN_CODINGS or size not in FIELD_SIZES or size * channels > MAX_RECORD:
        return None
    return Hint(size * max(1, channels), (Field(size),) * channels, may_be_flattened=False)


def parse(cursor: Cursor, start: int, stop: int, nested: Nested) -> Pausing[int]:
    position = start + _FIRST_CHUNK
    hint = None
    for _ in range(_MOST_CHUNKS):
        if position + _CHUNK.size + _FORMAT.size > stop:
            break
        name, size = _CHUNK.unpack((yield from cursor.read(position, _CHUNK.size)))
        position += _CHUNK.size
        if name == b"fmt ":
            hint = _hint((yield from cursor.read(position, _FORMAT.size)))
        elif name == b"data":
            cursor.mark_part(position, hint)
            return stop if size in _UNKNOWN_SIZES else position + size
        position += size + (size % 2)
    return start
