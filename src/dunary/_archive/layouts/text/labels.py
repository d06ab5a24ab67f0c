"""Finds what a column is called: by its header, its key, or the word before its number."""

import re

from dunary._archive.stages.cells import MOST_NAME, Lexed
from dunary._bits.values import Array
from dunary._kernels.text import Dialect

_MOST_TITLES = 4  # lines above a header that have as many cells as it has
_LONGEST_READ = 4096  # bytes of a cell or a line
_JSON_KEY = re.compile(rb'"([^"\d][^"]{0,200})":')
_WORD = re.compile(rb"(?<![\d.])[A-Za-z]+")
_NUMBER = re.compile(rb"[-+.]?\d")
_AROUND_A_NAME = b'\r\n\t ,;|"'
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


class Namer:
    def __init__(self, text: Array, lexed: Lexed, dialect: Dialect) -> None:
        self._text = text.data
        self._ends = lexed.ends.data
        self._dialect = dialect
        self._headers: dict[int, list[bytes]] = {}  # by the first cell of a table

    def _start(self, cell: int) -> int:
        start: int = self._ends[cell - 1] if cell else 0
        return start

    def _cell(self, cell: int) -> bytes:
        return bytes(self._text[self._start(cell) : self._ends[cell]][:_LONGEST_READ])

    def _header(self, first: int, length: int) -> list[bytes]:
        """Return the fullest of a table's lines before any has a number, if one has."""
        lines: list[list[bytes]] = []
        for start in range(first, len(self._ends) - length, length)[: _MOST_TITLES + 1]:
            cells = (self._cell(start + place) for place in range(length))
            names = [each.removeprefix(_BYTE_ORDER_MARK).strip(_AROUND_A_NAME) for each in cells]
            if any(map(_NUMBER.match, names)):
                return max(lines, key=lambda line: sum(map(bool, line)), default=[])
            lines.append(names)
        return lines[0] if lines and not first else []

    def _words_above(self, first: int, length: int) -> list[bytes]:
        start = self._start(first)
        above = bytes(self._text[max(0, start - _LONGEST_READ) : start]).splitlines()[-1:]
        words = b"".join(above).lstrip(b"#% ").split()
        return words if len(words) == length and not any(map(_NUMBER.match, words)) else []

    def name(self, cell: int, place: int, line_length: int, is_one_place: bool) -> bytes:
        """Name the column of a cell, which is the first with its key."""
        first = max(0, cell - place)
        if self._dialect is Dialect.JSON:
            names = _JSON_KEY.findall(self._cell(first))[-1:]
        elif self._dialect is Dialect.BY_LAST_WORD:
            names = _WORD.findall(_NUMBER.split(self._cell(first), 1)[0])[-1:]
        elif self._dialect is Dialect.BY_FIRST_WORD and (
            word := _WORD.match(self._cell(first).lstrip())
        ):
            names = [word[0]]
        elif is_one_place:
            if first not in self._headers:
                find = self._words_above if self._dialect is Dialect.BY_FIRST_WORD else self._header
                self._headers[first] = find(first, line_length)
            names = self._headers[first][place : place + 1]
        else:
            names = []
        return b"".join(names)[:MOST_NAME]
