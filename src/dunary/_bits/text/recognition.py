"""Tells a dump from plain digits in groups, by its first two lines.

The first rule that applies says that it is a dump. If none does, it is plain digits.
"""

from collections.abc import Callable
from typing import NamedTuple

from dunary._bits.digits import BINARY, Notation
from dunary._bits.text.dumps import OD_LINE, XXD_LINE, gaps_between, lines_of

_LONGEST_OFFSET = 8  # digits, which hexdump -C writes; od writes 6 or 7
_LONGEST_CELL = 8  # bytes


class _Start(NamedTuple):
    """A first line that starts with what may be an offset, and what follows it."""

    offset: str
    cells: list[str]
    text_column: str
    second_line: str
    second_offset: str | None  # if there is one as long as the first

    @property
    def has_bytes(self) -> bool:
        return all(len(cell) == 2 for cell in self.cells)


def _has_a_text_column(start: _Start) -> bool:
    return bool(start.text_column)


def _repeats_its_first_line(start: _Start) -> bool:
    return start.second_line == "*"


def _has_bytes_after_an_offset(start: _Start) -> bool:
    is_an_offset = start.second_offset is not None or not start.offset.strip("0")
    return is_an_offset and start.has_bytes and len(start.cells) > 1


def _has_offsets_that_add_up(start: _Start) -> bool:
    are_all_words = len(start.offset) == _LONGEST_OFFSET and not start.has_bytes
    if start.second_offset is None or not start.cells or are_all_words:
        return False
    count = len(start.cells)
    gaps = gaps_between(start.offset, start.second_offset, [8, 10, 16]).values()
    return any(count <= gap <= _LONGEST_CELL * count for gap in gaps)


class Rule(NamedTuple):
    applies: Callable[[_Start], bool]
    example: str


RULES = [
    Rule(_has_a_text_column, "00000000  48 69  |Hi|"),
    Rule(_repeats_its_first_line, "0000020 00\n*\n0000040"),
    Rule(_has_bytes_after_an_offset, "000000 48 69"),
    Rule(_has_offsets_that_add_up, "0000000 6948 3f21\n0000004"),
]


def deciding_rule(text: str) -> Rule | None:
    """Return the rule by which a text is a dump from ``od`` or ``hexdump``."""
    lines = (line[1].rstrip() for line in lines_of(text))
    first = OD_LINE.match(next(lines, ""))
    if not first or len(first[1]) > _LONGEST_OFFSET:
        return None
    second_line = next(lines, "")
    second = OD_LINE.match(second_line)
    second_offset = second[1] if second and len(second[1]) == len(first[1]) else None
    start = _Start(first[1], first[2].split(), first[3], second_line, second_offset)
    return next((rule for rule in RULES if rule.applies(start)), None)


def is_dump(text: str, notation: Notation) -> bool:
    first = next(lines_of(text), None)
    if first and XXD_LINE.match(first[1].rstrip()):  # only xxd puts a colon after an offset
        return True
    return notation is not BINARY and deciding_rule(text) is not None
