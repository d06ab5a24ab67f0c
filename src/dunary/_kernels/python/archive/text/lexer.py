"""Cuts text into *cells*, and gives each a *key*. Cells with one key are likely to be alike.

A key is a *name*, which is the hash of a word; the *count* of cells in the line, where that
matters; and the cell's *place* after the name. No reader needs these rules, so they may change.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dunary._kernels import limits
from dunary._kernels.python.archive.values import Column, unsigned
from dunary._kernels.text import NUMBER_START, Dialect

__all__ = ["find_cells"]


class _Cell(NamedTuple):
    end: int
    name: int
    line_length: int  # in cells, or 0
    place: int


_NUMBER_OR_LINE_END = re.compile(NUMBER_START + rb"|\n|\Z")
_WORD_END = re.compile(rb"(?=[ \t])|\n|\Z")
_FIRST_WORD = re.compile(rb"[ \t]*([A-Za-z]*)")
_WORD = re.compile(rb"[A-Za-z]+")
_QUOTED = re.compile(rb'"(?:[^"]|"")*+"')
_JSON_SIGN = re.compile(rb'[",\n{}\[\]]')
_JSON_STRING = re.compile(rb'((?:[^"\\\n]|\\[^\n]?)*+)"?')
_WORD_MASK = (1 << 64) - 1


def _found(pattern: re.Pattern[bytes], text: bytes, start: int) -> re.Match[bytes]:
    """Search for a pattern that cannot fail."""
    match = pattern.search(text, start)
    assert match
    return match


def _name_of(parent: int, word: bytes) -> int:
    """Mix a word's length, and its first and last eight bytes."""
    state = parent + (len(word) << 32)
    for part in (word[:8], word[-8:] if len(word) > 8 else b""):
        state = ((state ^ int.from_bytes(part, "little")) * limits.HASH_MULTIPLIER) & _WORD_MASK
        state ^= state >> 32
    return state & 0xFFFFFFFF


def _line(ends: list[int], name: int) -> Iterator[_Cell]:
    return (_Cell(end, name, len(ends), place) for place, end in enumerate(ends))


def _delimited(text: bytes, delimiter: bytes, line_end: bytes) -> Iterator[_Cell]:
    """A cell ends with its delimiter or its line. A quote counts only if it closes as it should."""
    cell_end = re.compile(rb"%s|%s|\Z" % (re.escape(delimiter), line_end))
    at = 0
    ends = []
    while at < len(text):
        quoted = _QUOTED.match(text, at, at + limits.MOST_QUOTED)
        if quoted and text[quoted.end() : quoted.end() + 1] in (b"", delimiter, b"\r", b"\n"):
            at = quoted.end()
        at = _found(cell_end, text, at).end()
        ends.append(at)
        if at == len(text) or text[at - 1] == line_end[0]:
            yield from _line(ends, name=0)
            ends = []


def _spaced(text: bytes) -> Iterator[tuple[int, int, int]]:
    """Yield each cell's start, number and end. It ends with its line, or its number's word."""
    start = 0
    while start < len(text):
        number = _found(_NUMBER_OR_LINE_END, text, start).start()
        end = _found(_WORD_END, text, number).end()
        yield start, number, end
        start = end


def _by_first_word(text: bytes) -> Iterator[_Cell]:
    """The word that starts a line names all of its cells, as in a mesh."""
    line_start = 0
    ends = []
    for _, _, end in _spaced(text):
        ends.append(end)
        if end == len(text) or text[end - 1] == ord("\n"):
            yield from _line(ends, _name_of(0, _found(_FIRST_WORD, text, line_start)[1]))
            line_start, ends = end, []


def _by_last_word(text: bytes) -> Iterator[_Cell]:
    """The last word before a number names it, as in a log."""
    name = place = 0
    for start, number, end in _spaced(text):
        if text[number : number + 1].isdigit() and (words := _WORD.findall(text, start, number)):
            name, place = _name_of(0, words[-1]), 0
        yield _Cell(end, name, 0, place)
        place += 1
        if text[end - 1] == ord("\n"):
            name = place = 0


def _json(text: bytes, most_nested: int) -> Iterator[_Cell]:
    """A cell ends with a comma. Its last key names it, along with the keys that enclose that.

    The text may start anywhere, even in a string. So a quote opens one only where JSON allows it.
    """
    parents = [0] * (most_nested + 1)
    at = end = depth = place = name = cell_name = 0
    while sign := _JSON_SIGN.search(text, at):
        at = sign.end()
        before = text[at - 2 : at - 1] if at > 1 else b" "
        starts_a_record = sign[0] == b"\n" and text[at : at + 1] in (b"{", b"[") and before != b","
        if sign[0] == b"," or starts_a_record:
            yield _Cell(at, cell_name, 0, place)
            end, cell_name, place = at, name, place + 1
        elif sign[0] == b'"' and (before <= b" " or before in b"{[,:"):
            string = _found(_JSON_STRING, text, at)
            at = string.end()
            if text[at : at + 1] == b":":
                word = b"" if string[1][:1].isdigit() else string[1]  # a row's number is data
                cell_name = name = _name_of(parents[min(depth, most_nested)], word)
                place = 0
        elif sign[0] in b"{[":
            depth, place = depth + 1, 0
            if depth <= most_nested:
                parents[depth] = name
        elif sign[0] in b"}]":
            if depth <= most_nested:
                name = parents[depth]
            depth = max(0, depth - 1)
    if end < len(text):
        yield _Cell(len(text), cell_name, 0, place)


def _cells(text: bytes, dialect: int, detail: int) -> Iterator[_Cell]:
    if dialect in (Dialect.DELIMITED, Dialect.DELIMITED_WITH_CR):
        return _delimited(text, bytes([detail]), b"\n" if dialect == Dialect.DELIMITED else b"\r")
    if dialect == Dialect.JSON:
        return _json(text, detail)
    return _by_first_word(text) if dialect == Dialect.BY_FIRST_WORD else _by_last_word(text)


def find_cells(
    ends: Column, rows_of_cells: Column, rows: Column, text: Column, dialect: int, detail: int
) -> int:
    """Write where each cell ends, in 4 bytes, and its key's row, in 2. Return how many there are.

    A row is three counts: a key, its cells, and the first of them. Row 0 stands for the keys that
    found no room. ``detail`` is the delimiter, or the levels of JSON whose keys count.
    """
    found = [[0, 0, 0]]
    row_of: dict[int, int] = {}
    all_ends, all_rows = [], []
    for index, (end, name, count, place) in enumerate(_cells(bytes(text), dialect, detail)):
        if place >= limits.MOST_PLACES:
            place = limits.MOST_PLACES + (place % limits.PLACE_CYCLE)
        key = (name << 32) | (min(count, 0xFFFF) << 16) | place
        if key not in row_of and len(found) < limits.MOST_KEYS:
            row_of[key] = len(found)
            found.append([key, 0, index])
        all_ends.append(end)
        all_rows.append(row_of.get(key, 0))
        found[all_rows[-1]][1] += 1
    unsigned(ends, 4)[: len(all_ends)] = all_ends
    unsigned(rows_of_cells, 2)[: len(all_rows)] = all_rows
    unsigned(rows, 8)[:] = 0
    unsigned(rows, 8).reshape(-1, 3)[: len(found)] = found
    return len(all_ends)
