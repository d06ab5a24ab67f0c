"""Numbers as bytes: LEB128, and the zigzag code for those that have a sign."""

from collections.abc import Iterable
from typing import TypeAlias

from dunary._archive.format.errors import Malformed

Data: TypeAlias = bytes | memoryview

LONGEST_NUMBER = 10  # bytes
NUMBER_BITS = 64
TOO_WIDE = f"a number has more than {NUMBER_BITS} bits"


def zigzag(value: int) -> int:
    """Turn 0, -1, 1, -2, ... into 0, 1, 2, 3, ..."""
    return 2 * value if value >= 0 else (-2 * value) - 1


def unzigzag(number: int) -> int:
    half, is_negative = divmod(number, 2)
    return -half - 1 if is_negative else half


def to_leb128(numbers: Iterable[int]) -> bytes:
    """Write 7 bits a byte, the lowest first. A byte's high bit says that another follows."""
    groups = []
    for number in numbers:
        while number >= 0x80:
            groups.append(0x80 | (number & 0x7F))
            number >>= 7
        groups.append(number)
    return bytes(groups)


def from_leb128(data: Data) -> list[int]:
    numbers = []
    number = 0
    shift = 0
    for byte in bytes(data):
        if byte >= 0x80:
            number |= (byte & 0x7F) << shift
            shift += 7
            if shift == 7 * LONGEST_NUMBER:
                break
        elif shift:
            numbers.append(number | (byte << shift))
            number = shift = 0
        else:
            numbers.append(byte)
    if shift:
        raise Malformed("a number has no end")
    if max(numbers, default=0) >> NUMBER_BITS:
        raise Malformed(TOO_WIDE)
    return numbers
