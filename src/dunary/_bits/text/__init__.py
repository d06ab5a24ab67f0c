"""Strings written as digits, in the forms that people save and type. See docs/digits.md."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from dunary._bits.digits import BINARY, Notation, Number

_PLACE = re.compile(r"^line \d+, column \d+: ")
_MARKS = [  # UTF-32's little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # With no mark, UTF-16 shows by the zero beside its first character.
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8-sig"


def decoded(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32. A bad byte becomes U+FFFD, for ``parse`` to point at."""
    return data.decode(_encoding(data), "replace")


def _with_one_line_end(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


class Rules(NamedTuple):
    notation: Notation
    group: int | None  # if given, each group of digits is a number of that many bits
    limit: int  # bytes, in the string
    may_be_codes: bool = False  # it is to be decoded, so its groups may be unary codes


def _rows(rows: Iterator[str], rules: Rules) -> Iterator[Number]:
    from dunary._bits.text import groups

    for number, row in enumerate(rows, 1):
        try:
            yield groups.parse(row, *rules)
        except ValueError as error:
            raise ValueError(f"row {number}: {_PLACE.sub('', str(error))}") from None


def _is_a_dump(text: str, rules: Rules) -> bool:
    from dunary._bits.text import recognition

    is_dump = recognition.is_dump(text, rules.notation)
    if is_dump and rules.group not in (None, 8):
        raise ValueError(f"this is a dump of bytes, so --group {rules.group} does not apply")
    return is_dump


def _of_one_string(text: str, rules: Rules) -> Number:
    notation = rules.notation
    one_plain_run = re.fullmatch(rf"\s*([{notation.digits}]+)\s*", text)
    if one_plain_run and rules.group is None:
        digits = one_plain_run[1]
        return Number(notation.parse(digits), len(digits) * notation.digit_bits)
    from dunary._bits.text import dumps, groups  # which are slow to import

    if not _is_a_dump(text, rules):
        return groups.parse(text, *rules)
    data = dumps.parse(text, notation, rules.limit)
    return Number(int.from_bytes(data), 8 * len(data))


def _rows_of_a_list(text: str, rules: Rules) -> Iterator[str] | None:
    if "[" not in text or _is_a_dump(text, rules):
        return None
    from dunary._bits.text import matrices, wrappings

    bare = wrappings.without_remarks(text, rules.notation)
    return matrices.rows_in(bare, rules.notation, has_group=rules.group is not None)


def parse(
    text: str, notation: Notation, group: int | None, limit: int, may_be_codes: bool = False
) -> Number:
    """Return the string that a text spells, by these ``Rules``."""
    rules = Rules(notation, group, limit, may_be_codes)
    text = _with_one_line_end(text)
    # A flat list of strings may be one of numbers, which the rules for groups must judge together.
    is_flat = re.match(r"""\s*\[\s*["']""", text)
    rows = None if is_flat else _rows_of_a_list(text, rules)
    if rows is None:
        return _of_one_string(text, rules)
    bits = bytearray()
    for value, width in _rows(rows, rules):
        if len(bits) + width > 8 * limit:
            raise ValueError(f"the rows would pass the limit of {limit:,} bytes")
        bits += BINARY.format(value, width).encode()
    return Number(BINARY.parse(bytes(bits)), len(bits))


def parse_lines(
    text: str, notation: Notation, group: int | None, limit: int, may_be_codes: bool = False
) -> Iterator[Number]:
    """Yield the string that each line spells, up to the last line that has one.

    In a list of rows, each row stands for a line.
    """
    from dunary._bits.text import dumps, tables, wrappings

    rules = Rules(notation, group, limit, may_be_codes)
    text = _with_one_line_end(text)
    if _is_a_dump(text, rules):
        for data in dumps.parse_lines(text, notation, limit):
            yield Number(int.from_bytes(data), 8 * len(data))
        return
    if (rows := _rows_of_a_list(text, rules)) is not None:
        yield from _rows(rows, rules)
        return
    # Only the other lines show that a line is a cell short.
    text = tables.as_plain(wrappings.without_remarks(text, notation), notation).rstrip()
    for number, line in enumerate(re.finditer("^.*$", text, re.MULTILINE) if text else (), 1):
        try:
            yield parse(line[0], *rules)
        except ValueError as error:
            place, is_placed, rest = str(error).partition("line 1")
            detail = rest if is_placed and not place else f": {error}"
            raise ValueError(f"line {number}{detail}") from None
