"""Buffers as arrays, and arrays as slabs that stay in the cache."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = bytes | bytearray | memoryview
Array: TypeAlias = NDArray[Any]

SLAB = 1 << 17  # bytes


def as_array(buffer: Bytes, bits: int = 8) -> Array:
    return np.frombuffer(buffer, f"u{bits // 8}")


def slabs(array: Array) -> Iterator[slice]:
    count = SLAB // array.itemsize
    return (slice(start, start + count) for start in range(0, len(array), count))


def row_slabs(rows: Array) -> Iterator[slice]:
    count = max(1, SLAB // rows.shape[1])
    return (slice(start, start + count) for start in range(0, len(rows), count))


def set_bits(mask: int) -> list[int]:
    """Return the powers of two that add up to ``mask``."""
    powers = (1 << place for place in range(mask.bit_length()))
    return [power for power in powers if mask & power]


def address(buffer: Bytes) -> int:
    """Return where a buffer starts in memory."""
    return int(as_array(buffer).ctypes.data)


def prepare(buffer: memoryview) -> None:
    """Hint that a new buffer will be written whole. C asks for huge pages; Python cannot."""


def unfilled(size: int) -> bytes:
    """Return new bytes whose contents do not matter, for the caller to write every one."""
    return bytes(size)
