"""The one place where digits become numbers, and numbers become digits."""

import math
import re
from typing import NamedTuple

from dunary._bits.sizes import ceil_divide

_IGNORED_IN_STR = " \t\r\n_"

_WIDEST_POWER = 1 << 20  # bits, which take a moment to work out


class Notation(NamedTuple):
    name: str
    digit_bits: int
    digits: str  # as a class of a regular expression has them
    letter: str  # of the prefix, and of Python's format
    one_digit: str  # for messages

    def parse(self, digits: str | bytes) -> int:
        """Return the number that bare digits spell."""
        return int(digits, 1 << self.digit_bits) if digits else 0

    def format(self, number: int, width: int) -> str:
        """Return the bare digits of a string of ``width`` bits, with its leading zeros."""
        if not width:
            return ""
        count = ceil_divide(width, self.digit_bits)
        return format(number, f"0{count}{self.letter}")


BINARY = Notation("bits", 1, "01", "b", "0 or 1")
HEXADECIMAL = Notation("hex", 4, "0-9a-fA-F", "x", "a hexadecimal digit")
NOTATIONS = {notation.name: notation for notation in (BINARY, HEXADECIMAL)}


class Number(NamedTuple):
    """A string of bits, as the integer that it spells."""

    value: int
    width: int


def parse_str(text: str) -> Number:
    """Read the ``str`` of 0 and 1 that a function is given.

    >>> parse_str(" 0b00_1 1")
    Number(value=3, width=4)
    """
    start = len(text) - len(text.lstrip(_IGNORED_IN_STR))
    if text.startswith(("0b", "0B"), start):
        start += 2
    if stray := re.compile(f"[^01{_IGNORED_IN_STR}]").search(text, start):
        raise ValueError(
            f"{stray[0]!r} at index {stray.start()} is not 0 or 1 (for text, pass its bytes)"
        )
    digits = text[start:].encode().translate(None, _IGNORED_IN_STR.encode())
    return Number(BINARY.parse(digits), len(digits))


def _numeral(text: str) -> int:
    has_prefix = text.strip().lstrip("+-")[1:2].isalpha()
    return int(text, 0 if has_prefix else 10)


def parse_integer(text: str) -> int:
    """Read an integer as people type it: decimal, unless it has ``0b``, ``0o`` or ``0x``.

    It may be a power, plus or minus an integer. One that is too large raises ``OverflowError``.

    >>> [parse_integer(text) for text in ("-0x10", "010", "1_000", "2**8-1")]
    [-16, 10, 1000, 255]
    """
    if "**" not in text:
        return _numeral(text)
    power = re.fullmatch(r"([+-]?)(\w+)\*\*(\w+)([+-]\w+)?", re.sub(r" *([*+-]) *", r"\1", text))
    if not power:
        raise ValueError(f"{text:.40} is not a power")
    base, exponent, rest = (_numeral(part or "0") for part in power.groups()[1:])
    if base > 1 and (exponent > _WIDEST_POWER or exponent * math.log2(base) > _WIDEST_POWER):
        raise OverflowError(f"a power may have {_WIDEST_POWER:,} bits, and no more")
    size: int = base**exponent
    return (-size if power[1] == "-" else size) + rest


def could_be(text: str, notation: Notation) -> bool:
    """Return whether a decimal with a leading zero would be another number in this notation.

    >>> could_be("0011", BINARY), could_be("11", BINARY), could_be("0001", BINARY)
    (True, False, False)
    """
    digits = text.strip().replace("_", "")
    if not re.fullmatch(f"0[{notation.digits}]+", digits) or not digits.isdecimal():
        return False
    return notation.parse(digits) != int(digits)
