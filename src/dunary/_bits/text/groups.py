"""Digits in groups: either one string that is spaced out, or a list of numbers."""

import re
from collections import Counter
from typing import NamedTuple

from dunary._bits.digits import BINARY, HEXADECIMAL, Notation, Number

_LONGEST_NUMBER = 64  # bits; a longer group is a line of a wrapped string

_SPACES = r"\s\u200b\u2060\ufeff"  # with those of no width, which pasted text can hold
_REMARK = re.compile(r"#.*|(?<=  )>.*<[ \t]*$", re.MULTILINE)  # a comment, or od's text column
_COLON = re.compile(r":(?<=\w:)(?=\w|[ \t]*$)", re.MULTILINE)
_BRACKETS = {"[": "]", "{": "}", "(": ")"}


def _place(text: str, index: int) -> str:
    line = 1 + text.count("\n", 0, index)
    column = index - text.rfind("\n", 0, index)
    return f"line {line}, column {column}"


# Whatever is taken out leaves blanks, so that a place in the text stays true.


def _without_remarks(text: str) -> str:
    if "#" not in text and ">" not in text:
        return text
    rest = _REMARK.sub(lambda remark: " " * len(remark[0]), text)
    if not rest.strip() and (colour := re.search(r"#[0-9a-fA-F]+\b", text)):
        raise ValueError(
            f"{_place(text, colour.start())}: '#' starts a comment, which leaves no digits"
        )
    return rest


def _without_brackets(text: str) -> str:
    start = len(text) - len(text.lstrip())
    closer = _BRACKETS.get(text[start : start + 1])
    inside = text.rstrip().removesuffix(";").rstrip()
    if closer is None or not inside.endswith(closer):
        return text
    return f"{text[:start]} {inside[start + 1 : -1]}"


def _check_characters(text: str, notation: Notation) -> None:
    stray = re.search(f"[^{notation.digits}{_SPACES},_]", text)
    if not stray:
        return
    what = "an undecodable byte" if stray[0] == "\ufffd" else repr(stray[0])
    message = f"{_place(text, stray.start())}: {what} is not {notation.one_digit}"
    if stray[0] == "*":
        message += "; with no offsets, a dump needs -v to write its repeated lines"
    raise ValueError(message)


class _Shape(NamedTuple):
    """What the groups of a text look like."""

    lengths: Counter[int]  # how many groups have each number of digits
    first: int
    last: int

    def is_even_but_for(self, length: int) -> bool:
        """Return whether all the groups are as long, but for one shorter one of this length."""
        return len(self.lengths) == 2 and self.lengths[length] == 1 and length < max(self.lengths)


def _shape(text: str, notation: Notation) -> _Shape:
    lengths: Counter[int] = Counter()
    first = last = 0
    for group in re.finditer(f"[{notation.digits}]+", text):
        last = group.end() - group.start()
        first = first or last
        lengths[last] += 1
    return _Shape(lengths, first, last)


def _may_have_lost_zeros(text: str, notation: Notation, prefixes: int) -> bool:
    """Return whether the groups could be numbers that were written without their leading zeros."""
    digit = f"[{notation.digits}]"
    is_padded = bool(re.search(f"0(?<!{digit}0){digit}", text))  # some group has a leading zero
    if is_padded and prefixes < 2:
        return False
    shape = _shape(text, notation)
    longest = max(shape.lengths, default=0) * notation.digit_bits
    if shape.lengths.total() < 2 or longest == 1 or longest > _LONGEST_NUMBER:
        return False
    is_even = len(shape.lengths) == 1
    if prefixes >= 2:  # each was written as a number
        if is_even:
            return not is_padded and longest % 8 != 0
        ends_on_a_byte = (shape.last * notation.digit_bits) % 8 == 0
        return not (is_padded and ends_on_a_byte and shape.is_even_but_for(shape.last))
    if is_even:
        return notation is HEXADECIMAL and shape.last == 1 and "," in text
    # Spacing out a string leaves a short group at one end, but so can printing bytes or ASCII.
    is_like_characters = longest == (7 if notation is BINARY else 8)
    has_short_end = shape.is_even_but_for(shape.last) or shape.is_even_but_for(shape.first)
    return is_like_characters or not has_short_end


def _padded_numbers(text: str, notation: Notation, width: int, limit: int) -> Number:
    pattern = re.compile(f"[{notation.digits}][{notation.digits}_]*")
    total = width * sum(1 for _ in pattern.finditer(text))
    if total > 8 * limit:
        raise ValueError(f"groups of {width:,} bits would pass the limit of {limit:,} bytes")
    if total % notation.digit_bits:
        raise ValueError(f"groups of {width} bits make {total}, which is not whole hex digits")
    bits = bytearray()
    for group in pattern.finditer(text):
        number = notation.parse(group[0].replace("_", ""))
        if number >> width:
            raise ValueError(
                f"{_place(text, group.start())}: {group[0]:.40} does not fit in --group {width}"
            )
        bits += BINARY.format(number, width).encode()
    return Number(BINARY.parse(bytes(bits)), total)


def parse(text: str, notation: Notation, group: int | None, limit: int) -> Number:
    """Return the string that groups of digits spell.

    >>> parse("[0x00, 0xFF]  # two bytes", HEXADECIMAL, None, 9)
    Number(value=255, width=16)
    >>> parse("0x5, 0xA", HEXADECIMAL, 8, 9)
    Number(value=1290, width=16)
    """
    text = _without_brackets(_without_remarks(text))
    if ":" in text:
        text = _COLON.sub(",", text)
    prefixes = 0
    letters = notation.letter + notation.letter.upper()
    if any(letter in text for letter in letters):
        prefix = f"0(?<![^{_SPACES},_]0)[{letters}](?=_?[{notation.digits}])"
        text, prefixes = re.subn(prefix, "  ", text)
    _check_characters(text, notation)
    if group is not None:
        return _padded_numbers(text, notation, group, limit)
    if _may_have_lost_zeros(text.replace("_", ""), notation, prefixes):
        raise ValueError(
            "these groups may be numbers that lost their leading zeros: give each one's width, "
            "as in --group 8, or take out the gaps if they are one string"
        )
    separators = bytes(code for code in range(128) if not chr(code).isalnum())
    digits = text.encode("ascii", "ignore").translate(None, separators)
    return Number(notation.parse(digits), len(digits) * notation.digit_bits)
