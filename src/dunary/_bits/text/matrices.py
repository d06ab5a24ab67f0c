"""A list of rows, as ``json.dump`` writes one and as NumPy prints one."""

import re
from collections.abc import Iterator

from dunary._bits.digits import BINARY, Notation
from dunary._bits.text.wrappings import place

_CALL = r"(?:(?:np\.|numpy\.)?array|tensor)\("
_SETTINGS = r"(?:,\s*\w+=(?:[\w.<>|']+|\([\d, ]*\)))*"  # such as its dtype
_OUTER = re.compile(rf"\s*(?:{_CALL}\[(.*)\]{_SETTINGS}\)|\[(.*)\])\s*", re.DOTALL)
_LIST = re.compile(r"\[[^\[\]]*+\]")
_STRING = re.compile(r"""(["'])(\w*+)\1""")
_BETWEEN = re.compile(r"\s*+,?\s*+")
_TRUTH = re.compile(r"\b(?:([Tt]rue)|[Ff]alse)\b")
_DECIMALS = re.compile(r"\[[\d\s,]+\]")


def _items(text: str, start: int, stop: int, item: re.Pattern[str]) -> Iterator[re.Match[str]]:
    position = stop - len(text[start:stop].lstrip())
    while position < stop:
        found = item.match(text, position, stop)
        if found is None:
            raise ValueError(f"{place(text, position)}: a row should start here, and hold no list")
        yield found
        gap = _BETWEEN.match(text, found.end(), stop)
        position = (gap or found).end()


def _plain(row: str, notation: Notation, has_group: bool) -> str:
    """Put a row on one line, as a list of digits."""
    if notation is BINARY:
        row = _TRUTH.sub(lambda word: "1" if word[1] else "0", row)
    elif _DECIMALS.fullmatch(row) and not has_group:
        raise ValueError(
            "these rows may hold decimal numbers: write them in hexadecimal with 0x, "
            "or if they are hexadecimal give each one's width, as in --group 8"
        )
    return row.replace("\n", " ")


def rows_in(text: str, notation: Notation, has_group: bool) -> Iterator[str] | None:
    """Return the rows, if the text is one list of lists, or of strings that are more than cells."""
    outer = _OUTER.fullmatch(text)
    if outer is None:
        return None
    start, stop = outer.span(outer.lastindex or 0)
    if "..." in text:
        raise ValueError(
            f"{place(text, text.index('...'))}: NumPy has left out some of this array; "
            "save it with np.savetxt, or with json.dump of its tolist()"
        )
    if text[start:stop].lstrip().startswith("["):
        return (_plain(row[0], notation, has_group) for row in _items(text, start, stop, _LIST))
    longest_cell = 1 if notation is BINARY else 4  # which allows for 0x
    is_one_list = "]" not in text[start:stop]
    if is_one_list and any(len(each[2]) > longest_cell for each in _STRING.finditer(text)):
        return (row[2] for row in _items(text, start, stop, _STRING))
    if is_one_list and (outer.lastindex == 1 or _TRUTH.search(text)):
        return iter([_plain(text[start - 1 : stop + 1], notation, has_group)])
    return None
