"""Strings written as binary or hexadecimal digits, in the forms that people save and type."""

import codecs
import re

DIGIT_BITS = {"bits": 1, "hex": 4}

_SEPARATORS = " \t\r\n,_"
_DIGITS = {"bits": "01", "hex": "0-9a-fA-F"}
_PREFIXES = {"bits": "bB", "hex": "xX"}
_MARKS = [  # UTF-32's little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decoded(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32. A bad byte becomes U+FFFD, for ``parse`` to point at."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    # With no mark, UTF-16 shows by the zero beside its first character.
    if encoding == "utf-8-sig" and len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    return data.decode(encoding, "replace")


def parse(text: str, notation: str) -> tuple[int, int]:
    """Return the number that the digits spell, and its width; leading zeros count.

    >>> parse("0x00, 0xFF", "hex"), parse("0b0_1\\r\\n1", "bits")
    ((255, 16), (3, 3))
    """
    digits, letters = _DIGITS[notation], _PREFIXES[notation]
    # A prefix may start any group of digits. Blanks keep the columns true.
    if letters[0] in text or letters[1] in text:
        text = re.sub(f"0(?<![^{_SEPARATORS}]0)[{letters}](?=_?[{digits}])", "  ", text)
    if stray := re.search(f"[^{digits}{_SEPARATORS}]", text):
        at = stray.start()
        line = 1 + text.count("\n", 0, at) + text.count("\r", 0, at) - text.count("\r\n", 0, at)
        column = at - max(text.rfind("\n", 0, at), text.rfind("\r", 0, at))
        what = "an undecodable byte" if stray[0] == "\ufffd" else repr(stray[0])
        expected = "0 or 1" if notation == "bits" else "a hexadecimal digit"
        raise ValueError(f"line {line}, column {column}: {what} is not {expected}")
    packed = text.encode().translate(None, _SEPARATORS.encode())
    return int(packed or b"0", 1 << DIGIT_BITS[notation]), len(packed) * DIGIT_BITS[notation]


def written(number: int, width: int, notation: str) -> str:
    """Undo ``parse``, with no prefix or separators."""
    count = -(-width // DIGIT_BITS[notation])
    return format(number, f"0{count}{'b' if notation == 'bits' else 'x'}") if width else ""
