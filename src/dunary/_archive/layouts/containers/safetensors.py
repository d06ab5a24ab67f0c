"""safetensors: the length of some JSON, that JSON, and then the tensors that it lists."""

import json
from typing import Any

import numpy as np

from dunary._archive.layouts import hints
from dunary._archive.layouts.containers.cursor import LONGEST_HEADER, Cursor, Nested, Pausing
from dunary._archive.layouts.hints import Hint

_LENGTH = 8  # bytes
_MOST_VALUES = 400_000  # enough for 50,000 tensors; as Python's objects they take up to 40 MB
_WIDTHS = {"64": 8, "32": 4, "16": 2}  # by how a type's name ends; any other is of single bytes


def starts(head: bytes) -> bool:
    return head[_LENGTH : _LENGTH + 2] == b'{"' and _length(head) <= LONGEST_HEADER


def _length(head: bytes) -> int:
    return int.from_bytes(head[:_LENGTH], "little")


def _dtype(name: str) -> np.dtype[Any]:
    """Only the sizes of an item's numbers matter. A complex item has two."""
    size = _WIDTHS.get(name[-2:], 16 if name == "C128" else 1)
    return np.dtype(f"<u{size // 2},<u{size // 2}" if name[:1] == "C" and size > 1 else f"<u{size}")


def _tensor(entry: Any) -> tuple[int, int, Hint | None]:
    first, last = map(int, entry["data_offsets"])
    return first, last, hints.of_array(_dtype(entry["dtype"]), tuple(map(int, entry["shape"])))


def parse(cursor: Cursor, start: int, stop: int, nested: Nested) -> Pausing[int]:
    length = _length((yield from cursor.read(start, _LENGTH)))
    origin = start + _LENGTH + length
    if origin > stop:
        return start
    text = yield from cursor.read(start + _LENGTH, length)
    if sum(map(text.count, b"[{,")) > _MOST_VALUES:
        return start
    try:
        listed = json.loads(text)
        tensors = [_tensor(listed[name]) for name in listed if name != "__metadata__"]
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return start
    position = origin
    for first, last, hint in sorted(tensors, key=lambda tensor: tensor[:2]):
        if position <= origin + first < min(origin + last, stop):
            cursor.mark_part(origin + first, hint)
            position = origin + last
    return position
