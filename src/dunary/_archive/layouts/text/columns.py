"""Chooses which cells share a column.

The lexer gives each cell a key. Keys that differ only in their place make a *family*: the lines of
a table, say, or the items of a list. A family gets a column for each place, unless it is really one
long run of numbers. Rare cells go to column 0, where they stay as text.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dunary._archive.layouts.text import labels
from dunary._archive.stages import samples
from dunary._archive.stages.cells import Cells, Label, Lexed, Lexing, TextColumn, key_parts, lex
from dunary._archive.stages.stage import Outputs
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_KEYS, MOST_PLACES
from dunary._kernels.text import Dialect

MOST_COLUMNS = 128
_FEWEST_COLUMNS = 32  # that are allowed, however short the text
_BYTES_PER_COLUMN = 8192  # with less, a column's search takes far longer than zstd would
_FEWEST_CELLS = 48  # in a column, to repay its plan
_RARE_SHARE = 256  # a kind of line that is so much rarer than the commonest is left as text
_RAGGED_SHARE = 4  # if one cell in so many is in a rare kind of line, lengths tell nothing

_LEADING_PERCENT = 75  # of the lines of a log, that a field such as the time is in
_FEWEST_ROWS = 4  # lines, in a run whose lines may be the rows of a grid

_PROBES = 32  # cells, which fix a mean size to about half a bit
_CYCLES = (1, 2, 3, 4)  # numbers to a point, in a run
_CLEAR_BITS = 0.75  # by which a cell must be nearer to one neighbour than to another
_WIDE = 16  # places; a wider family may be a grid, so it is one run unless that is clearly worse
_FURTHEST_ABOVE = 2 * MOST_PLACES  # cells back, to the last that had the same key
_LONE_NUMBER = re.compile(rb"[^\w.+-]*([-+]?\d+(?:\.(\d*))?(?:[eE][-+]?\d{1,2})?)[^\w:.+-]*")
_LONGEST_NUMBER = 64  # bytes of a cell


class _Key(NamedTuple):
    row: int
    name: int
    line_length: int
    place: int
    tally: int
    first_cell: int


class _Column(NamedTuple):
    keys: list[_Key]
    row: int  # the cells that a line gives it


class Split(NamedTuple):
    cells: Cells
    outputs: Outputs
    rows: Sequence[int]  # for each column from 1, the cells that a line gives it


def _tally(keys: Sequence[_Key]) -> int:
    return sum([key.tally for key in keys])


def _families(lexed: Lexed) -> list[list[_Key]]:
    """Return the common families, the commonest first."""
    used = lexed.used_rows()
    found = defaultdict(list)
    for row, (key, tally, first_cell) in enumerate(used, 1):
        name, line_length, place = key_parts(key)
        # A line with no name is known by its length.
        found[name, 0 if name else line_length].append(
            _Key(row, name, line_length, place, tally, first_cell)
        )
    families = sorted(found.values(), key=_tally, reverse=True)
    fewest = max(_FEWEST_CELLS, max([tally for _, tally, _ in used]) // _RARE_SHARE)
    common: list[list[_Key]] = []
    rare: list[list[_Key]] = []
    for family in families:
        is_long = len(family) > _WIDE and _tally(family) >= _WIDE * fewest
        is_common = is_long or max([key.tally for key in family]) >= fewest
        (common if is_common else rare).append(family)
    ragged = [key for family in families for key in family if not key.name]
    lost = _tally([key for family in rare for key in family if not key.name])
    if _RAGGED_SHARE * (lost + lexed.rows.item(0, 1)) > len(lexed.ends) and ragged:
        return [ragged, *(family for family in common if family[0].name)]
    return common


def _distances(text: Array, lexed: Lexed, family: Sequence[_Key]) -> dict[int, float] | None:
    """Return the mean bits between a number and the one so many cells back. 0 is for the one above.

    Return None if the family is not all numbers.
    """
    is_member = np.zeros(MOST_KEYS, bool)
    is_member[[key.row for key in family]] = True
    places = samples.spread(len(lexed.ends), (_PROBES * len(lexed.ends)) // _tally(family))
    places = places[is_member[lexed.rows_of_cells[places]] & (places > max(_CYCLES))]
    view, ends = text.data, lexed.ends.data

    def number(cell: int) -> float | None:
        start, end = ends[cell - 1], ends[cell]
        match = end - start <= _LONGEST_NUMBER and _LONE_NUMBER.fullmatch(view, start, end)
        return float(match[1].decode()) if match else None

    pairs: dict[int, list[float]] = {lag: [] for lag in (0, *_CYCLES)}
    sizes = []
    for cell in places.tolist():
        if (own := number(cell)) is None:
            continue
        sizes.append(abs(own))
        start = max(1, cell - _FURTHEST_ABOVE)
        [same] = (lexed.rows_of_cells[start:cell] == lexed.rows_of_cells[cell]).nonzero()
        above = start + same.item(-1) if len(same) else cell - 1
        for lag, found in pairs.items():
            if (other := number(cell - lag if lag else above)) is not None:
                found.append(abs(own - other))
    if 4 * min(map(len, pairs.values())) <= 2 * len(places):
        return None
    # Equal numbers count as the nearest that differ.
    least = min([gap for found in pairs.values() for gap in found if gap], default=1)
    return {
        lag: sum([math.frexp(max(gap, least))[1] for gap in found]) / len(found)
        for lag, found in pairs.items()
    }


def _cycle(text: Array, lexed: Lexed, family: Sequence[_Key], room: int) -> int | None:
    """Return how many columns take turns, if the family is a run. Return None if it is a table."""
    length = 1 + max([key.place for key in family])
    bits = _distances(text, lexed, family) if length > 1 else None
    if bits is None:
        return None if length <= MOST_PLACES else 1
    cycle = 1
    for longer in _CYCLES[1:]:
        if length % longer == 0 and longer < length and bits[longer] < bits[cycle] - _CLEAR_BITS:
            cycle = longer
    margin = _CLEAR_BITS if length > _WIDE else -_CLEAR_BITS
    return cycle if bits[cycle] < bits[0] + margin or length > room else None


def _ends_a_run(lexed: Lexed, family: Sequence[_Key], run: Sequence[_Key]) -> bool:
    """A run that is wrapped into lines has a shorter line at the end of each of its rows."""
    first = family[0]
    if first.name or run[0].name or first.line_length >= run[0].line_length:
        return False
    [starts] = (lexed.rows_of_cells == first.row).nonzero()
    before = lexed.rows_of_cells[samples.picks(starts) - 1].tolist()
    rows = {key.row for key in run}
    return 2 * sum([row in rows for row in before]) > len(before)


def _chosen(text: Array, lexed: Lexed) -> list[_Column]:
    room = min(max(len(text) // _BYTES_PER_COLUMN, _FEWEST_COLUMNS), MOST_COLUMNS) - 1
    common = _families(lexed)
    columns: list[_Column] = []
    while common and len(columns) < room:
        family = common.pop(0)
        cycle = _cycle(text, lexed, family, room - len(columns))
        is_a_grid = cycle and _tally(family) >= _FEWEST_ROWS * family[0].line_length
        row = family[0].line_length // cycle if cycle and is_a_grid else 1
        if cycle:
            endings = [other for other in common if _ends_a_run(lexed, other, family)]
            common = [other for other in common if other not in endings]
            family = family + [key for other in endings for key in other]
        by_turn = defaultdict(list)
        for key in family:
            by_turn[key.place % cycle if cycle else key.place].append(key)
        kept = [keys for keys in by_turn.values() if _tally(keys) >= _FEWEST_CELLS]
        columns += [_Column(keys, row) for keys in kept]
    return sorted(columns[:room], key=lambda column: column.keys[0].first_cell)


def _split(text: Array, lexed: Lexed, lexing: Lexing, columns: Sequence[_Column]) -> Split:
    namer = labels.Namer(text, lexed, lexing.dialect)
    found = []
    for keys, _ in columns:
        first = keys[0]
        is_one_place = all(key.place == first.place for key in keys)
        name = namer.name(first.first_cell, first.place, first.line_length, is_one_place)
        label = Label(1 + first.place if is_one_place else 0, name)
        found.append(TextColumn(label, tuple([lexed.rows.item(key.row, 0) for key in keys])))
    cells = Cells(lexing, tuple(found))
    return Split(cells, cells.dealt(text, lexed), [row for _, row in columns])


def likely_splits(text: Array, lexing: Lexing) -> Iterator[Split]:
    lexed = lex(text, lexing)
    columns = _chosen(text, lexed)
    if 2 * sum([_tally(each.keys) for each in columns]) >= len(lexed.ends):
        yield _split(text, lexed, lexing, columns)
    elif lexing.dialect is Dialect.JSON and lexing.detail:
        # Its records may each lie under a key of their own.
        yield from likely_splits(text, lexing._replace(detail=0))
    if lexing.dialect is Dialect.BY_LAST_WORD:
        # Where a log's messages repeat, they are best kept whole.
        fewest = (_LEADING_PERCENT * np.count_nonzero(text == ord("\n"))) // 100
        leading = [each for each in columns if _tally(each.keys) >= fewest]
        if 0 < len(leading) < len(columns):
            yield _split(text, lexed, lexing, leading)
