"""Strings written as digits, in the forms that people save and type. See docs/command.md."""

import codecs
import re
from collections.abc import Iterator

from dunary._bits.digits import Notation, Number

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


def parse(text: str, notation: Notation, group: int | None, limit: int) -> Number:
    """Return the string that a text spells, unless it has more than ``limit`` bytes.

    With ``group``, each group of digits is a number of that many bits.
    """
    one_plain_run = re.fullmatch(rf"\s*([{notation.digits}]+)\s*", text)
    if one_plain_run and group is None:
        digits = one_plain_run[1]
        return Number(notation.parse(digits), len(digits) * notation.digit_bits)
    from dunary._bits.text import dumps, groups, recognition  # which are slow to import

    text = _with_one_line_end(text)
    if not recognition.is_dump(text, notation):
        return groups.parse(text, notation, group, limit)
    if group not in (None, 8):
        raise ValueError(f"this is a dump of bytes, so --group {group} does not apply")
    data = dumps.parse(text, notation, limit)
    return Number(int.from_bytes(data), 8 * len(data))


def parse_lines(text: str, notation: Notation, group: int | None, limit: int) -> Iterator[Number]:
    """Yield the string that each line spells, up to the last line that has one."""
    from dunary._bits.text import dumps, recognition, tables, wrappings

    text = _with_one_line_end(text)
    if recognition.is_dump(text, notation):
        if group not in (None, 8):
            raise ValueError(f"this is a dump of bytes, so --group {group} does not apply")
        for data in dumps.parse_lines(text, notation, limit):
            yield Number(int.from_bytes(data), 8 * len(data))
        return
    # Only the other lines show that a line is a cell short.
    text = tables.as_plain(wrappings.without_remarks(text, notation), notation).rstrip()
    for number, line in enumerate(re.finditer("^.*$", text, re.MULTILINE) if text else (), 1):
        try:
            yield parse(line[0], notation, group, limit)
        except ValueError as error:
            place, is_placed, rest = str(error).partition("line 1")
            detail = rest if is_placed and not place else f": {error}"
            raise ValueError(f"line {number}{detail}") from None
