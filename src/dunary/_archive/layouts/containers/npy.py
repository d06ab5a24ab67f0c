"""NumPy's ``.npy``: a dict as Python text, and then one array."""

import math
import re

import numpy as np

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.layouts import hints
from dunary._archive.layouts.containers.cursor import Cursor, Nested, Pausing
from dunary._archive.layouts.hints import Hint

_MAGIC = b"\x93NUMPY"
_LONGEST_HEADER = 64 << 10  # bytes, which is all that version 1 of the format allows

# NumPy's own reader evaluates the text, and may warn. These take only what a hint needs.
_NUMBERS = r"\(((?:\d{1,18}L?, ?){0,64}(?:\d{1,18}L?)?)\)"
_SHAPE = re.compile(rf"'shape': {_NUMBERS}")
_TYPE = r"[:,] '(?P<code>[<>|][biufcmMSUV]\d{1,4})(?:\[\w+\])?'"
_NAME = r"""'(?:[^'\\]|\\.){0,256}+'|"(?:[^"\\]|\\.){0,256}+\""""  # which may hold brackets
_TOKEN = re.compile(rf"(?:{_TYPE}|(?P<closer>\]))(?:, {_NUMBERS}\))?|(?P<opener>\[)|{_NAME}")
_COUNTS = 3  # the number of the group that has a field's own shape


def starts(head: bytes) -> bool:
    return head.startswith(_MAGIC)


def _numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", text)))


def _codes(text: str) -> list[str] | None:
    """Return the type of each number in an item. A list of fields may have a shape too."""
    lists: list[list[str]] = [[]]  # those that are open
    count = 0
    for token in _TOKEN.finditer(text):
        if token["opener"]:
            lists.append([])
        elif token["code"] or (token["closer"] and len(lists) > 1):
            codes = [token["code"]] if token["code"] else lists.pop()
            times = math.prod(_numbers(token[_COUNTS] or ""))
            count += (len(codes) * times) - (0 if token["code"] else len(codes))
            if count > MAX_RECORD or times > MAX_RECORD:
                return None
            lists[-1] += codes * times
    return lists[0]


def _array(text: str) -> tuple[int, Hint | None] | None:
    """Return the array's size in bytes and its hint, if the header gives them."""
    stated = _SHAPE.search(text)
    if not stated or not (codes := _codes(text)):
        return None
    try:
        dtype = np.dtype([("", code) for code in codes])
    except (TypeError, ValueError):
        return None
    shape = _numbers(stated[1])
    in_memory = shape[::-1] if "'fortran_order': True" in text else shape
    return dtype.itemsize * math.prod(shape), hints.of_array(dtype, in_memory)


def parse(cursor: Cursor, start: int, stop: int, nested: Nested) -> Pausing[int]:
    fixed = yield from cursor.read(start, 12)
    text_start = 10 if fixed[6] == 1 else 12
    length = int.from_bytes(fixed[8:text_start], "little")
    position = start + text_start + length
    if length > _LONGEST_HEADER or position > stop:
        return start
    array = _array((yield from cursor.read(start + text_start, length)).decode("latin-1"))
    if array is None:
        return position
    size, hint = array
    cursor.mark_part(position, hint)
    return position + size
