"""Digits in groups: either one string that is spaced out, or a list of numbers."""

import re

from dunary._bits.digits import BINARY, Notation, Number
from dunary._bits.text import lists, tables, wrappings
from dunary._bits.text.wrappings import place

_SPACES = r"\s\u200b\u2060\ufeff"  # with those of no width, which pasted text can hold
_COLON = re.compile(r":(?<=\w:)(?=\w|[ \t]*$)", re.MULTILINE)
_DECIMALS = re.compile(r"\s*+(?:(?:0|[1-9][0-9]*+)\s*+,\s*+)++(?:0|[1-9][0-9]*+)?\s*")
_BYTES_LITERAL = re.compile(r"""\s*(?:bytearray\()?[bB]["']""")


def _resemblance(text: str, strays: re.Pattern[str], index: int) -> str:
    """Say what a text looks like, whose first stray character is at that index."""
    if text[index] == "*":
        return "; with no offsets, a dump needs -v to write its repeated lines"
    if _BYTES_LITERAL.match(text):
        return "; this looks like Python's bytes, so write their .hex() in its place"
    first_line = re.match(r"\s*.*", text)
    end = first_line.end() if first_line else 0
    has_words = re.search(r"[^\W\d_]{2}", text[:end])
    if index < end and has_words and text[end:].strip() and not strays.search(text, end):
        return "; this line looks like a header, so delete it or start it with '# '"
    return ""


def _check_characters(text: str, notation: Notation) -> None:
    strays = re.compile(f"[^{notation.digits}{_SPACES},_]")
    if stray := strays.search(text):
        what = "an undecodable byte" if stray[0] == "\ufffd" else repr(stray[0])
        hint = _resemblance(text, strays, stray.start())
        raise ValueError(f"{place(text, stray.start())}: {what} is not {notation.one_digit}{hint}")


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
                f"{place(text, group.start())}: {group[0]:.40} does not fit in --group {width}"
            )
        bits += BINARY.format(number, width).encode()
    return Number(BINARY.parse(bytes(bits)), total)


def parse(
    text: str, notation: Notation, group: int | None, limit: int, may_be_codes: bool = False
) -> Number:
    """Return the string that groups of digits spell.

    >>> from dunary._bits.digits import HEXADECIMAL
    >>> parse("[0x00, 0xFF]  # two bytes", HEXADECIMAL, None, 9)
    Number(value=255, width=16)
    >>> parse("0x5, 0xA", HEXADECIMAL, 8, 9)
    Number(value=1290, width=16)
    """
    is_a_list = text.lstrip().startswith(("[", "("))
    text, stated_size = wrappings.unwrapped(text, notation)
    text = tables.as_plain(text, notation)
    if notation is not BINARY and group is None and is_a_list and _DECIMALS.fullmatch(text):
        raise ValueError(
            "this may be a list of decimal numbers: write them in hexadecimal with 0x, "
            "or if they are hexadecimal give each one's width, as in --group 8"
        )
    number = _joined(text, notation, group, limit, may_be_codes)
    if stated_size is not None and number.width != 8 * stated_size:
        raise ValueError(f"the array has {number.width:,} bits, but says {stated_size:,} bytes")
    return number


def _joined(
    text: str, notation: Notation, group: int | None, limit: int, may_be_codes: bool
) -> Number:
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
    bare = text.replace("_", "")
    are_codes = may_be_codes and notation is BINARY and not prefixes and lists.are_unary_codes(bare)
    if not (are_codes or lists.deciding_rule(bare, notation, prefixes).joins):
        raise ValueError(
            "these groups may be numbers that lost their leading zeros: give each one's width, "
            "as in --group 8, or take out the gaps if they are one string"
        )
    separators = bytes(code for code in range(128) if not chr(code).isalnum())
    digits = text.encode("ascii", "ignore").translate(None, separators)
    return Number(notation.parse(digits), len(digits) * notation.digit_bits)
