"""The dumps of ``xxd``, ``hexdump -C`` and ``od``: on each line an offset, cells, and maybe text.

The offsets are checked against the bytes, which also tells their radix. A line of ``*`` repeats
the line before it up to the next offset.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dunary._bits.digits import BINARY, Notation

_ADVICE = "make a dump of bytes with: od -v -A x -t x1 FILE"
_WORDS = f"this is a dump of words, whose byte order is not certain; {_ADVICE}"
_NOT_HEX = f"this is not a dump of bytes in hexadecimal; {_ADVICE}"

_HEX = "[0-9a-fA-F]"
_LINE = re.compile(r"^[^\S\n]*(?!//)([^\s#].*)", re.MULTILINE)  # one that is not blank or a comment
XXD_LINE = re.compile(rf"({_HEX}{{4,}}):(\s+)(\S+(?:\s\S+)*)(.*)")
OD_LINE = re.compile(rf"({_HEX}{{6,}})(?=\s|$)([^|>]*)(.*)")
_AS_TEXT = bytes(code if 32 <= code < 127 else ord(".") for code in range(256))


class _Row(NamedTuple):
    offset: str
    data: bytes


class _Repeat(NamedTuple):
    """A ``*``: where its lines belong, the line, and how many of it each radix implies."""

    at: int
    data: bytes
    counts: dict[int, int]


def lines_of(text: str) -> Iterator[re.Match[str]]:
    return _LINE.finditer(text)


def _value(offset: str, radix: int) -> int | None:
    try:
        return int(offset, radix)
    except ValueError:
        return None


def gaps_between(earlier: str, later: str, radixes: list[int]) -> dict[int, int]:
    """Return the bytes between two offsets, in each radix that can read both."""
    pairs = {radix: (_value(earlier, radix), _value(later, radix)) for radix in radixes}
    return {
        radix: stop - start
        for radix, (start, stop) in pairs.items()
        if start is not None and stop is not None
    }


class _XxdReader:
    """Cells may hold several bytes. Only the text column tells ``xxd -e`` from ``xxd -g 4``."""

    def __init__(self, notation: Notation) -> None:
        self._notation = notation
        self._order_is_shown = False
        self._order_is_doubtful = False

    def radixes(self, offset: str) -> list[list[int]]:
        return [[16], [10]]

    def _cell(self, digits: str) -> bytes:
        size, rest = divmod(len(digits) * self._notation.digit_bits, 8)
        if rest or re.search(f"[^{self._notation.digits}]", digits):
            other = " (for hexadecimal, pass --format hex)" if self._notation is BINARY else ""
            raise ValueError(f"{digits!r:.40} is not whole bytes of a dump{other}")
        return self._notation.parse(digits).to_bytes(size)

    def row(self, line: str) -> _Row:
        parts = XXD_LINE.match(line)
        if not parts:
            raise ValueError("this is not a line of the dump")
        cells = [self._cell(digits) for digits in parts[3].split()]
        column = parts[4].strip().encode()
        data = b"".join(cells)
        swapped = b"".join(cell[::-1] for cell in cells)
        if len(parts[2]) > 2:  # xxd -e pads a short word on the left
            raise ValueError(_WORDS)
        if len(column) > len(data):
            raise ValueError(f"the text column is longer than the bytes beside it; {_ADVICE}")
        shows_data = data.translate(_AS_TEXT).strip() == column
        shows_swapped = swapped.translate(_AS_TEXT).strip() == column
        if shows_swapped and not shows_data:
            raise ValueError(_WORDS)
        if shows_data and not shows_swapped:
            self._order_is_shown = True
        if len(cells[0]) > 2 and data != swapped:
            self._order_is_doubtful = True
        return _Row(parts[1], data)

    def finish(self) -> None:
        if self._order_is_doubtful and not self._order_is_shown:
            raise ValueError(_WORDS)


class _OdReader:
    """Also for ``hexdump -C``. A cell is one byte, and the last line is an offset alone."""

    def __init__(self) -> None:
        self._may_be_decimal = True
        self._has_cells = False

    def radixes(self, offset: str) -> list[list[int]]:
        """Return the radixes that offsets of this length may have, likely ones first."""
        return [[8, 10], [16]] if len(offset) == 7 else [[16], [8, 10]]

    def row(self, line: str) -> _Row:
        parts = OD_LINE.match(line)
        if not parts:
            raise ValueError(f"this is not a line of the dump; {_ADVICE}")
        cells = parts[2].split()
        if not all(re.fullmatch(f"{_HEX}{{2}}", cell) for cell in cells):
            raise ValueError(_WORDS if max(map(len, cells)) > 3 else _NOT_HEX)
        # In decimal, od gives each byte three places and no leading zeros.
        if len(parts[1]) == 8 or not re.fullmatch(r"(  +[1-9][0-9])*", parts[2].rstrip()):
            self._may_be_decimal = False
        if cells:
            self._has_cells = True
        return _Row(parts[1], bytes.fromhex("".join(cells)))

    def finish(self) -> None:
        if self._has_cells and self._may_be_decimal:
            raise ValueError(_NOT_HEX)


class _Assembly:
    """Joins rows, and keeps the radixes in which all their offsets add up."""

    def __init__(self) -> None:
        self.radixes = [8, 10, 16]
        self.first: _Row | None = None
        self.is_repeating = False
        self._last: _Row | None = None
        self._data = bytearray()
        self._repeats: list[_Repeat] = []

    def _follow(self, last: _Row, offset: str) -> None:
        size = len(last.data)
        gaps = gaps_between(last.offset, offset, self.radixes)
        if self.is_repeating and size:
            counts = {r: gap // size - 1 for r, gap in gaps.items() if gap > 0 and gap % size == 0}
            self._repeats.append(_Repeat(len(self._data), last.data, counts))
            self.radixes = list(counts)
        else:
            self.radixes = [radix for radix, gap in gaps.items() if gap == size]
        if not self.radixes:
            raise ValueError(f"the offset {offset:.40} does not follow from the line before it")

    def add(self, row: _Row) -> None:
        if self._last is not None:
            self._follow(self._last, row.offset)
        self.first = self.first or row
        self._last = row
        self.is_repeating = False
        self._data += row.data

    def joined(self, radixes: list[int], limit: int) -> bytes:
        sizes = {
            len(self._data) + sum(len(star.data) * star.counts[radix] for star in self._repeats)
            for radix in radixes
        }
        if len(sizes) > 1:
            raise ValueError(f"the offsets may be octal or decimal, so * is ambiguous; {_ADVICE}")
        if sizes.pop() > limit:
            raise ValueError(f"the dump stands for more than the limit of {limit:,} bytes")
        pieces: list[bytes | bytearray] = []
        done = 0
        for star in self._repeats:
            pieces += [self._data[done : star.at], star.data * star.counts[radixes[0]]]
            done = star.at
        return b"".join([*pieces, self._data[done:]])


def _reader_for(text: str, notation: Notation) -> _XxdReader | _OdReader:
    is_xxd = XXD_LINE.match(next(lines_of(text))[1]) is not None
    return _XxdReader(notation) if is_xxd else _OdReader()


def parse(text: str, notation: Notation, limit: int) -> bytes:
    r"""Return the bytes of a text that is a dump.

    >>> from dunary._bits.digits import HEXADECIMAL
    >>> parse("000000 48 69\n*\n000006 21\n000007\n", HEXADECIMAL, 9)
    b'HiHiHi!'
    """
    reader = _reader_for(text, notation)
    assembly = _Assembly()
    for line in lines_of(text):
        try:
            if line[1].rstrip() == "*":
                assembly.is_repeating = True
            else:
                assembly.add(reader.row(line[1].rstrip()))
        except ValueError as error:
            number = 1 + text.count("\n", 0, line.start())
            raise ValueError(f"line {number}: {error}") from None
    if assembly.is_repeating or assembly.first is None:
        raise ValueError("the dump ends at *, with no offset to say how many lines that is")
    reader.finish()
    choices = (
        [radix for radix in likely if radix in assembly.radixes]
        for likely in reader.radixes(assembly.first.offset)
    )
    radixes = next(filter(None, choices), None)
    if radixes is None:
        raise ValueError(f"the offsets are in a radix that this kind of dump never has; {_ADVICE}")
    return assembly.joined(radixes, limit)


def parse_lines(text: str, notation: Notation, limit: int) -> list[bytes]:
    """Return the bytes on each line of a dump, up to the last line that has any."""
    parse(text, notation, limit)  # which checks the offsets
    reader = _reader_for(text, notation)
    found = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() == "*":
            raise ValueError(f"line {number}: * stands for lines that are left out; {_ADVICE}")
        content = _LINE.match(line)
        found.append(reader.row(content[1].rstrip()).data if content else b"")
    while found and not found[-1]:
        found.pop()
    return found
