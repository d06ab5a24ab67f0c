"""Prints a number. A *mark* in a cell's pattern names a slot, and holds the spelling."""

import struct
from dataclasses import dataclass
from typing import NamedTuple

from dunary._kernels import limits
from dunary._kernels.text import Kind

# A mark's flags.
PLUS, MINUS, BARE_POINT, COMMA, EXPONENT_PLUS, ALL_DECIMALS = (1 << bit for bit in range(6))


@dataclass(slots=True)
class Mark:
    slot: int
    flags: int = 0
    scale: int = 0
    whole: int = 1  # digits before the point, at least
    decimals: int = 0  # at least
    letter: int = 0  # before an exponent, or 0 if there is none
    exponent_digits: int = 0  # at least
    gap: int = 0  # spaces before it, at least
    width: int = 0  # with those, at least

    def __bytes__(self) -> bytes:
        return bytes([getattr(self, name) for name in Mark.__annotations__])

    def padding(self, length: int) -> int:
        return max(self.gap, self.width - length)


class Decimal(NamedTuple):
    """The number ``digits * 10**exponent``."""

    digits: int
    exponent: int
    is_negative: bool

    def without_last_zeros(self) -> "Decimal":
        kept = str(self.digits).rstrip("0")
        exponent = self.exponent + len(str(self.digits)) - len(kept) if kept else 0
        return Decimal(int(kept or 0), exponent, self.is_negative)


def _spelled(decimal: Decimal, mark: Mark) -> bytes | None:
    number, exponent, is_negative = decimal.without_last_zeros()
    digits = str(number) if number else ""
    before = len(digits) + exponent  # the point comes after so many digits
    power = 0
    if mark.letter and digits:
        power = before - (0 if mark.flags & ALL_DECIMALS else 1)
        before -= power
    whole = digits[: max(before, 0)].ljust(before, "0").rjust(mark.whole, "0")
    decimals = (("0" * -before) + digits[max(before, 0) :]).ljust(mark.decimals, "0")
    text = "-" if is_negative or mark.flags & MINUS else "+" if mark.flags & PLUS else ""
    text += whole
    if decimals or mark.flags & BARE_POINT:
        text += ("," if mark.flags & COMMA else ".") + decimals
    if mark.letter:
        sign = "-" if power < 0 else "+" if mark.flags & EXPONENT_PLUS else ""
        text += chr(mark.letter) + sign + str(abs(power) or "").rjust(mark.exponent_digits, "0")
    text = (" " * mark.padding(len(text))) + text
    return text.encode("latin-1") if len(text) <= limits.MOST_NUMERAL else None


def _of_double(bits: int, precision: int) -> Decimal | None:
    """Round to ``precision`` digits, or if that is 0, to the fewest from 15 up that read back."""
    size = abs(struct.unpack("<d", struct.pack("<q", bits))[0])
    if precision and not limits.SURE_DIGITS <= precision <= limits.MOST_DIGITS:
        return None
    if size and not 2.0**limits.LEAST_POWER <= size < 2.0 ** (limits.MOST_POWER + 1):
        return None
    for count in [precision] if precision else range(limits.SURE_DIGITS, limits.ENOUGH_DIGITS + 1):
        text = f"{size:.{count - 1}e}"
        if float(text) == size:
            break
    digits, power = text.replace(".", "").split("e")
    return Decimal(int(digits), int(power) - (count - 1), bits < 0)


def _of_rank(rank: int, precision: int) -> Decimal | None:
    if not 1 <= precision <= limits.SURE_DIGITS:
        return None
    lowest = 10 ** (precision - 1)
    power, above = divmod(rank, 9 * lowest)
    if abs(power) > limits.MOST_EXPONENT:
        return None
    return Decimal(lowest + above, power - (precision - 1), is_negative=False)


def printed_number(value: int, kind: int, mark: Mark) -> bytes | None:
    """Return None if the value cannot be printed."""
    decimal: Decimal | None = Decimal(abs(value), -mark.scale, value < 0)
    if kind == Kind.FLOATING:
        decimal = _of_rank(value, mark.scale)
    if kind == Kind.DOUBLE:
        decimal = _of_double(value, mark.scale)
    return decimal and _spelled(decimal, mark)
