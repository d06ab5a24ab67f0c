"""Takes off what people and programs put around digits.

Whatever is taken out leaves blanks, so that a place in the text stays true.
"""

import re
from typing import NamedTuple

from dunary._bits.digits import HEXADECIMAL, Notation

_REMARK = re.compile(
    r"#.*|//.*|/\*(?:[^*]|\*(?!/))*+\*/"  # comments
    r"|(?<=  )>.*<[ \t]*$",  # od's text column
    re.MULTILINE,
)
_LIKE_A_COLOUR = re.compile(
    r"#(?:[0-9a-f]{6}(?:[0-9a-f]{2})?\b|[0-9a-f]{3,}[\s,;]*$)", re.IGNORECASE
)
# A spreadsheet's errors are in capitals, in the language of its user.
_ERROR = r"(#(?:[^\W\d_a-z]|[/0.]){2,}[!?]?|#{3,})"
_CELL_ERROR = re.compile(rf"(?=#N/A|#\S*[!?](?!\w)|\S*[,;\t]){_ERROR}(?:[,;\t]\s*[\w#,;]|\s*$)")
_IN_A_ROW = re.compile(rf'{_ERROR}"?(?:[,;\t]|\s*$)')
_C_ARRAY = re.compile(r"\s*[\w ]+\[\w*\]\s*=(?=\s*\{)")  # as xxd -i starts
_C_LENGTH = re.compile(r"\s*[\w ]+_len\s*=\s*(\d{1,20})\s*;\s*", re.IGNORECASE)  # and ends
_ESCAPES = re.compile(r"""\s*(?:(["']?)(?:\\x[0-9a-fA-F]++\s*)++\1\s*)++;?\s*""")
_BRACKETS = {"[": "]", "{": "}", "(": ")"}


class Unwrapped(NamedTuple):
    text: str
    stated_size: int | None  # in bytes, if the text says


def place(text: str, index: int) -> str:
    line = 1 + text.count("\n", 0, index)
    column = index - text.rfind("\n", 0, index)
    return f"line {line}, column {column}"


def _blanked(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def without_remarks(text: str, notation: Notation) -> str:
    if not any(mark in text for mark in "#>/"):
        return text

    def blank(remark: re.Match[str]) -> str:
        if notation is HEXADECIMAL and (colour := _LIKE_A_COLOUR.match(remark[0])):
            start = place(text, remark.start())
            raise ValueError(
                f"{start}: {colour[0].strip():.40} may be digits or a comment; "
                "take out the '#', or put a space after it"
            )
        follows_a_cell = text[max(0, remark.start() - 1) : remark.start()] in (",", ";", "\t", '"')
        if error := (_IN_A_ROW if follows_a_cell else _CELL_ERROR).match(remark[0]):
            raise ValueError(
                f"{place(text, remark.start())}: {error[1]:.40} may be a spreadsheet's error or a "
                "comment; mend the cell, or put a space after the '#'"
            )
        return _blanked(remark[0])

    rest = _REMARK.sub(blank, text)
    if not rest.strip() and (digits := re.search(r"#[0-9a-fA-F]+\b", text)):
        raise ValueError(
            f"{place(text, digits.start())}: '#' starts a comment, which leaves no digits"
        )
    return rest


def _without_declarations(text: str) -> Unwrapped:
    start = _C_ARRAY.match(text) if "=" in text else None
    if not start:
        return Unwrapped(text, None)
    body, closer, rest = text[start.end() :].partition("};")
    length = _C_LENGTH.fullmatch(rest)
    inside = _blanked(start[0]) + body + closer + ("" if length else rest)
    return Unwrapped(inside, int(length[1]) if length else None)


def _without_brackets(text: str) -> str:
    start = len(text) - len(text.lstrip())
    closer = _BRACKETS.get(text[start : start + 1])
    inside = text.rstrip().removesuffix(";").rstrip()
    if closer is None or not inside.endswith(closer):
        return text
    return f"{text[:start]} {inside[start + 1 : -1]}"


def _without_escapes(text: str) -> str:
    r"""Turn ``"\x48\x69"`` into groups. An escape of another length is left, to be refused."""
    if "\\" not in text or not _ESCAPES.fullmatch(text):
        return text
    return re.sub(r"""["';]""", " ", re.sub(r"\\x(?=\w\w\b)", "  ", text))


def unwrapped(text: str, notation: Notation) -> Unwrapped:
    text, size = _without_declarations(without_remarks(text, notation))
    text = _without_brackets(text)
    return Unwrapped(_without_escapes(text) if notation is HEXADECIMAL else text, size)
