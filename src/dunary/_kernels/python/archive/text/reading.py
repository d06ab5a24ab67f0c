"""Reads a numeral: finds its value, and a mark that may spell it as it was.

Many marks could spell one numeral. A slot keeps to its last mark as far as it can, so that all
the numerals of one format soon have the same mark.
"""

import re
import struct
from typing import NamedTuple

from dunary._kernels import limits
from dunary._kernels.python.archive.text import numerals, times
from dunary._kernels.python.archive.text.numerals import Decimal, Mark
from dunary._kernels.text import Kind, Slot

_DIGITS = re.compile(rb"\d*")
_FRACTIONS = {ord("."): rb"(\.\d*)?", ord(","): rb"(,\d+)?", 0: rb"()"}
_EXPONENT = rb"(?:([eED])([-+]?)(\d{1,%d})(?!\d))?" % limits.MOST_EXPONENT_DIGITS
_BODIES = {point: re.compile(rb"(\d*)" + rest + _EXPONENT) for point, rest in _FRACTIONS.items()}


class Numeral(NamedTuple):
    start: int
    end: int
    value: int | None


def _least_length(habit: int, run: bytes, outer_digit: bytes) -> int:
    """A run with a zero at its outer end needs all its length. Any other keeps the habit."""
    return len(run) if outer_digit == b"0" else min(habit, len(run))


def _fixed(decimal: Decimal, mark: Mark) -> int | None:
    if -decimal.exponent > mark.scale:
        decimal = decimal.without_last_zeros()
        if -decimal.exponent > 255:
            return None
        mark.scale = max(mark.scale, -decimal.exponent)
    size: int = decimal.digits * 10 ** (mark.scale + decimal.exponent)
    if size >= 2**63:
        return None
    return -size if decimal.is_negative else size


def _floating(decimal: Decimal, mark: Mark) -> int | None:
    if not decimal.digits:
        return None
    if len(str(decimal.digits)) > mark.scale:
        decimal = decimal.without_last_zeros()
    count = len(str(decimal.digits))
    power = count + decimal.exponent - 1
    mark.scale = max(mark.scale, count)
    if mark.scale > limits.SURE_DIGITS or abs(power) > limits.MOST_EXPONENT:
        return None
    lowest: int = 10 ** (mark.scale - 1)
    padded: int = decimal.digits * 10 ** (mark.scale - count)
    return (power * 9 * lowest) + (padded - lowest)


def _double(decimal: Decimal, mark: Mark) -> int | None:
    whole_digits = len(str(decimal.digits)) + decimal.exponent
    if decimal.digits and not limits.LEAST_WHOLE_DIGITS <= whole_digits <= limits.MOST_WHOLE_DIGITS:
        return None
    size = float(f"{decimal.digits}e{decimal.exponent}")
    bits: int = struct.unpack("<q", struct.pack("<d", -size if decimal.is_negative else size))[0]
    return bits


_VALUES = {Kind.FIXED: _fixed, Kind.FLOATING: _floating, Kind.DOUBLE: _double}


class Reader:
    """Reads the numerals of one slot, in turn."""

    def __init__(self, index: int, slot: Slot) -> None:
        self.slot = slot
        self.mark = Mark(index, numerals.COMMA if slot.point == ord(",") else 0)
        self._last_spaces = -1

    def _set(self, flag: int, is_set: bool) -> None:
        self.mark.flags = (self.mark.flags & ~flag) | (flag if is_set else 0)

    def _learn_padding(self, spaces: int, length: int) -> None:
        """Spaces that stay the same are a gap, and those that vary fill a width."""
        mark = self.mark
        if mark.padding(length) != spaces and spaces == self._last_spaces:
            mark.gap, mark.width = spaces, min(mark.width, spaces + length)
        elif mark.padding(length) != spaces:
            mark.gap, mark.width = min(mark.gap, spaces), spaces + length
        self._last_spaces = spaces

    def _learn_exponent(self, letter: bytes, sign: bytes, digits: bytes) -> None:
        mark = self.mark
        mark.letter = letter[0] if letter else 0
        if letter:
            mark.exponent_digits = _least_length(mark.exponent_digits, digits, digits[:1])
        if letter and sign != b"-":
            self._set(numerals.EXPONENT_PLUS, sign == b"+")

    def read(self, cell: bytes, free: int, digit: int) -> Numeral:
        """``digit`` is the place of its first digit. It may start as far back as ``free``."""
        slot, mark = self.slot, self.mark
        if slot.kind == Kind.TIME:
            if (found := times.read_time(cell, digit, slot)) and found[1] > digit:
                return Numeral(digit, found[1], found[0])
            return Numeral(digit, digit + len(_DIGITS.findall(cell, digit)[0]), None)

        def taking(signs: bytes, start: int) -> int:
            """Take in the byte before, unless that would join the numeral to a word."""
            is_there = start > free and cell[start - 1] in signs
            return start - (is_there and not cell[max(0, start - 2) : start - 1].isalnum())

        body = taking(b".", digit) if slot.point == ord(".") else digit
        sign = taking(b"-+", body)
        start = free + len(cell[free:sign].rstrip(b" "))
        match = _BODIES[slot.point].match(cell, body)
        assert match
        whole, fraction, letter, power_sign, power = match.groups(b"")
        decimals = fraction[1:]
        self._learn_exponent(letter, power_sign, power)
        significant = (whole + decimals).lstrip(b"0")
        if match.end() - start > limits.MOST_NUMERAL or len(significant) > limits.MOST_DIGITS:
            return Numeral(start, match.end(), None)
        exponent = int(power_sign + power or 0) - len(decimals)
        decimal = Decimal(int(significant or 0), exponent, cell[sign] == ord("-"))

        mark.scale = slot.scale
        mark.whole = _least_length(mark.whole, whole, whole[:1])
        mark.decimals = _least_length(mark.decimals, decimals, decimals[-1:])
        if not decimals:
            self._set(numerals.BARE_POINT, bool(fraction))
        if not decimal.is_negative:
            self._set(numerals.PLUS, sign < body)
        if letter and significant:
            self._set(numerals.ALL_DECIMALS, whole[:1] in (b"", b"0"))
        value_has_sign = slot.kind == Kind.DOUBLE or (slot.kind == Kind.FIXED and significant)
        self._set(numerals.MINUS, decimal.is_negative and not value_has_sign)
        self._learn_padding(sign - start, match.end() - sign)
        return Numeral(start, match.end(), _VALUES[Kind(slot.kind)](decimal, mark))
