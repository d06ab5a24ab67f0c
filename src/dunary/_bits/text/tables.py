"""Digits in the cells of a table, as spreadsheets and NumPy save them.

Whatever is taken out leaves blanks, so that a place in the text stays true.
"""

import re

from dunary._bits.digits import BINARY, Notation
from dunary._bits.text.wrappings import place

_QUOTED = re.compile(r"""(?<![^\s,;])(["'])(\w*(?:\.0+)?)\1(?![^\s,;])""")
_AS_A_FLOAT = re.compile(r"(?<![^\s,;])([01])(\.0*(?:[eE][-+]?0+)?|[eE][-+]0+)(?![^\s,;])")
_DECIMAL_COMMA = re.compile(r"(?<![^\s;])([01])(,0+)(?![^\s;])")
_BETWEEN_CELLS = re.compile(r";(?=[ \t]*[\w;])")
_EMPTY_CELL = re.compile(r"^[ \t]*(,)(?=[, \t]*\w)|\w[ \t]*,[ \t]*(,)", re.MULTILINE)
_BETWEEN_TABS = re.compile(r"\w *\t[ \t]*\w")
_EMPTY_BETWEEN_TABS = re.compile(r"\w *\t *(\t)[ \t]*\w")
_TWO_CELLS = re.compile(r"\w[ \t]+\w")


def _blanking_the_rest(found: re.Match[str]) -> str:
    return found[1].ljust(len(found[0]))


def _with_commas(text: str, notation: Notation) -> str:
    if not _BETWEEN_CELLS.search(text):
        return text
    # "1,0;0,0" is two floats with decimal commas, or two rows of a matrix.
    if (comma := text.find(",")) >= 0:
        lines = [line for line in text.splitlines() if line.strip()]
        is_a_table = notation is BINARY and len(lines) > 1 and all(";" in line for line in lines)
        text = _DECIMAL_COMMA.sub(_blanking_the_rest, text) if is_a_table else text
        if "," in text:
            raise ValueError(
                f"{place(text, comma)}: with semicolons too, this comma may part two cells or be "
                "a decimal comma; use only one of them"
            )
    return text.replace(";", ",")


def _check_no_cell_is_empty(text: str) -> None:
    """A comma may end a line, as in a C array, unless that leaves the line a cell short."""
    if empty := _EMPTY_CELL.search(text):
        raise ValueError(f"{place(text, empty.start(empty.lastindex or 0))}: this cell is empty")
    lines = list(re.finditer(r"^.*\w.*$", text, re.MULTILINE))
    full = {line[0].count(",") for line in lines if not line[0].rstrip().endswith(",")}
    for line in lines:
        if line[0].rstrip().endswith(",") and line[0].count(",") in full:
            raise ValueError(f"{place(text, line.end())}: this cell is empty")


def _without_decimal_commas(text: str) -> str:
    """``1,0`` and ``0,0`` with a tab between them are two floats, as spreadsheets save them."""
    plain = _DECIMAL_COMMA.sub(_blanking_the_rest, text)
    if "," in plain or not _TWO_CELLS.search(text):
        return text
    if not _BETWEEN_TABS.search(text):
        raise ValueError(
            f"{place(text, text.index(','))}: with spaces too, this comma may part two cells or be "
            "a decimal comma; use only one of them"
        )
    return plain


def _check_cells_between_tabs(text: str) -> None:
    """A tab may also indent every line, or end every line."""
    if empty := _EMPTY_BETWEEN_TABS.search(text):
        raise ValueError(f"{place(text, empty.start(1))}: this cell is empty")
    lines = list(re.finditer(r"^.*\w.*$", text, re.MULTILINE))
    full = {line[0].count("\t") for line in lines if line[0].strip("\t") == line[0]} - {0}
    for line in lines:
        if line[0].count("\t") in full and line[0].strip("\t") != line[0]:
            index = line.start() if line[0].startswith("\t") else line.end()
            raise ValueError(f"{place(text, index)}: this cell is empty")


def as_plain(text: str, notation: Notation) -> str:
    """Return the cells as bare digits with commas between them."""
    if '"' in text or "'" in text:
        text = _QUOTED.sub(r" \2 ", text)
    if notation is BINARY and any(mark in text for mark in ".eE"):
        text = _AS_A_FLOAT.sub(_blanking_the_rest, text)
    if ";" in text:
        text = _with_commas(text, notation)
    if "," in text and notation is BINARY:
        text = _without_decimal_commas(text)
    if "," in text:
        _check_no_cell_is_empty(text)
    if "\t" in text and _BETWEEN_TABS.search(text):
        _check_cells_between_tabs(text)
    return text
