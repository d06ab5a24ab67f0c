"""Cells as *patterns* and the numbers that fill them, and back.

A pattern is a cell with a mark in place of each numeral. The *table* lists the distinct patterns as
they first appear. Each cell has an *id*: its pattern's number from 1, or 0 for the next new one.
"""

import re
from collections.abc import Sequence

import numpy as np

from dunary._kernels.limits import MARK, PATTERN_SLACK
from dunary._kernels.python.archive.text.numerals import Mark, printed_number
from dunary._kernels.python.archive.text.reading import Reader
from dunary._kernels.python.archive.text.times import printed_time
from dunary._kernels.python.archive.values import Column, signed, unsigned
from dunary._kernels.text import NUMBER_START, SLOT, Kind, Slot

__all__ = ["fill_patterns", "find_patterns"]

_NUMBER_START = re.compile(NUMBER_START)
_CELL = re.compile(rb"([^\0]*+)(\0.)", re.DOTALL)
_MARK_SIZE = len(bytes(Mark(0)))

_Pattern = list[tuple[bytes, Mark | None]]  # some bytes, and the mark that follows them


def _slots(packed: Column) -> list[Slot]:
    found = [Slot(*fields) for fields in SLOT.iter_unpack(bytes(packed))]
    return [slot._replace(template=slot.template.partition(b"\0")[0]) for slot in found]


def _printed(value: int, slot: Slot, mark: Mark) -> bytes | None:
    if slot.kind == Kind.TIME:
        return printed_time(value, slot)
    return printed_number(value, slot.kind, mark)


def _pattern_of(cell: bytes, readers: Sequence[Reader], columns: Sequence[list[int]]) -> bytes:
    """A numeral gets a mark only if that gives back the very bytes that were read."""
    pattern = b""
    done = sought = 0
    for reader, column in zip(readers, columns, strict=True):
        if digit := _NUMBER_START.search(cell, sought):
            start, sought, value = reader.read(cell, sought, digit.start())
            if (
                value is not None
                and _printed(value, reader.slot, reader.mark) == cell[start:sought]
            ):
                pattern += cell[done:start] + bytes([0, MARK]) + bytes(reader.mark)
                done = sought
                column.append(value)
                continue
        if reader.slot.is_full:
            column.append(column[-1] if column else 0)
    return pattern + cell[done:]


def find_patterns(
    table: Column,
    ids: Column,
    values: Column,
    tallies: Column,
    cells: Column,
    slots: Column,
    most: int,
) -> bool:
    """Return False if there are more than ``most`` patterns, or no room. An id has 2 bytes.

    ``values`` has a row for each slot, as long as ``ids``, of 8 bytes each. The tallies are of the
    cells, the patterns, the table's bytes, and each slot's values.
    """
    text = bytes(cells)
    readers = [Reader(*pair) for pair in enumerate(_slots(slots))]
    columns: list[list[int]] = [[] for _ in readers]
    room = table_room = len(unsigned(table, 1))
    most_cells = len(unsigned(ids, 2))
    known: dict[bytes, int] = {}
    found: list[int] = []
    at = 0
    while at < len(text):
        cell = _CELL.match(text, at)
        if not cell or cell[2][1] == MARK or len(found) == most_cells:
            return False
        if room < len(cell[1]) + PATTERN_SLACK:
            return False
        pattern = _pattern_of(cell[1], readers, columns) + cell[2]
        found.append(known.get(pattern, 0))
        if not found[-1]:
            if len(known) == most:
                return False
            known[pattern] = len(known) + 1
            room -= len(pattern)
        at = cell.end()
    unsigned(table, 1).data[: table_room - room] = b"".join(known)
    unsigned(ids, 2)[: len(found)] = found
    for index, column in enumerate(columns):
        signed(values, 8)[index * most_cells :][: len(column)] = np.array(column, np.int64)
    unsigned(tallies, 8)[:] = [len(found), len(known), table_room - room, *map(len, columns)]
    return True


def _patterns_in(table: bytes, count: int, slot_count: int) -> list[_Pattern] | None:
    patterns: list[_Pattern] = []
    pieces: _Pattern = []
    at = free_slot = 0
    while len(patterns) < count and (piece := _CELL.match(table, at)):
        at = piece.end()
        if piece[2][1] != MARK:
            patterns.append([*pieces, (piece[0], None)])
            pieces, free_slot = [], 0
        elif at + _MARK_SIZE <= len(table) and free_slot <= table[at] < slot_count:
            pieces.append((piece[1], Mark(*table[at : at + _MARK_SIZE])))
            free_slot = table[at] + 1
            at += _MARK_SIZE
        else:
            return None
    return patterns if (len(patterns), at) == (count, len(table)) else None


def fill_patterns(
    cells: Column,
    table: Column,
    count: int,
    ids: Column,
    columns: tuple[Column, ...],
    widths: Column,
    slots: Column,
) -> bool:
    """Return whether all is sound, and gives just the length of ``cells``.

    An id has 2 bytes if there are more than 255 patterns. A slot that has as many values as there
    are cells gives each cell its own. Any other gives each mark the next.
    """
    kinds = _slots(slots)
    values = [signed(*pair) for pair in zip(columns, bytes(widths), strict=True)]
    all_ids = unsigned(ids, 2 if count > 255 else 1)
    patterns = _patterns_in(bytes(table), count, len(kinds))
    if patterns is None:
        return False
    out = unsigned(cells, 1)
    found = bytearray()
    taken = [0] * len(kinds)
    seen = 0
    for cell, number in enumerate(map(int, all_ids)):
        seen += not number
        if number > seen or seen > count or len(found) > len(out):
            return False
        for literal, mark in patterns[(number or seen) - 1]:
            found += literal
            if mark:
                own = values[mark.slot]
                index = cell if len(own) == len(all_ids) else taken[mark.slot]
                taken[mark.slot] += 1
                text = (
                    _printed(own.item(index), kinds[mark.slot], mark) if index < len(own) else None
                )
                if text is None:
                    return False
                found += text
    if len(found) != len(out):
        return False
    out.data[:] = found
    return True
