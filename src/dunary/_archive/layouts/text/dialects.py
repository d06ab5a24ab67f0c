"""Tells from a sample whether some bytes are text, and how its cells are parted."""

import re
import string
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from dunary._archive.stages import samples
from dunary._archive.stages.cells import Lexing
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_NESTED_KEYS
from dunary._kernels.text import Dialect

_WINDOWS = 8
_WINDOW = 768  # bytes, which hold a few lines of most files

_CONTROLS = bytes(set(range(32)) - set(b"\t\n\f\r\x1b"))
_DIGITS = string.digits.encode()
_LETTERS = string.ascii_letters.encode()
_DELIMITERS = (b"\t", b";", b"|", b",")
_QUOTED = re.compile(rb'"[^"\n]*"')

# Each of these is a share of the sample's bytes: one in so many.
_CONTROL_SHARE = 100  # at most, in text; random bytes have one in nine
_PARTING_SHARE = 128  # at least are line ends, blanks or delimiters, or else it may be a picture
_KEY_SHARE = 256  # at least end a key or a list, in JSON
_DIGIT_SHARE = 12  # at least, in spaced numbers; source code has one in 30, and a log one in 5
_MANY_LETTERS_SHARE = 4  # or more, in a log
_FEW_LETTERS_SHARE = 10  # or fewer, in a mesh

_FEWEST_LINES = 8  # that show a table
_STEADY_PERCENT = 60  # of the lines agree, in a table; the others may be messages or a title
_LONGEST_CELL = 32  # bytes on average, where no lines agree
_MOST_WORDS = 2  # to a cell, on average; longer cells may be the clauses of a log


class Text(NamedTuple):
    lexings: Sequence[Lexing]  # that are worth trying; prose has none
    may_be_records: bool  # as lines of one length are


def _count(sample: bytes, members: bytes) -> int:
    return len(sample) - len(sample.translate(None, members))


def _steady(values: Sequence[int]) -> int:
    """Return the value that most lines have, or 0."""
    if len(values) < _FEWEST_LINES:
        return 0
    [(commonest, lines)] = Counter(values).most_common(1)
    return commonest if 100 * lines >= _STEADY_PERCENT * len(values) else 0


def _delimiter(sample: bytes, lines: Sequence[bytes]) -> bytes | None:
    """Decimal commas are one more than their delimiters at most, so others win a near tie."""
    present = [each for each in _DELIMITERS if _PARTING_SHARE * sample.count(each) > len(sample)]
    if present and b'"' in sample:
        lines = _QUOTED.sub(b"q", b"\n".join(lines)).split(b"\n")
    counts = {each: _steady([line.lstrip().count(each) for line in lines]) for each in present}
    if not any(counts.values()):  # the lines may be very long, or ragged
        is_dense = [_LONGEST_CELL * sample.count(each) > len(sample) for each in present]
        if len(lines) >= _FEWEST_LINES and _FEW_LETTERS_SHARE * _count(sample, _LETTERS) > len(
            sample
        ):
            return None
        counts = {
            each: sample.count(each) for each, ok in zip(present, is_dense, strict=True) if ok
        }
    scores = {each: count + (each != b",") for each, count in counts.items() if count}
    return max(scores, key=scores.__getitem__, default=None)


def _is_json(sample: bytes) -> bool:
    ends = sample.count(b'":') + sample.count(b"],") - (2 * sample.count(b'"":'))  # not in a CSV
    others = sample.count(b"=") + sample.count(b"(")  # which source code has
    return _KEY_SHARE * ends > len(sample) and ends > 2 * others


def _lexings(sample: bytes, lines: Sequence[bytes], is_fixed: bool) -> list[Lexing]:
    if _is_json(sample):
        return [Lexing(Dialect.JSON, MOST_NESTED_KEYS)]
    has_numbers = _DIGIT_SHARE * _count(sample, _DIGITS) > len(sample)
    found = []
    if (has_numbers or len(lines) >= _FEWEST_LINES) and (delimiter := _delimiter(sample, lines)):
        found.append(Lexing(Dialect.DELIMITED, delimiter[0]))
        if _MOST_WORDS * _count(sample, delimiter + b"\n") > len(sample.split()):
            return found
    if has_numbers:
        letters = _count(sample, _LETTERS)
        if _MANY_LETTERS_SHARE * letters < len(sample) or is_fixed:
            found.append(Lexing(Dialect.BY_FIRST_WORD))
        if _FEW_LETTERS_SHARE * letters > len(sample) and not is_fixed:
            found.append(Lexing(Dialect.BY_LAST_WORD))
    return found


def _sample(data: Array) -> bytes | None:
    sample = samples.windows(data, _WINDOWS * _WINDOW, _WINDOWS).tobytes()
    if _CONTROL_SHARE * _count(sample, _CONTROLS) > len(sample):
        return None
    partings = _count(sample, b"\n \t,;|")
    # Samples of sound or of a picture may miss the controls, but then they miss line ends too.
    is_parted = b"\n" in sample or _DIGIT_SHARE * _count(sample, _DIGITS) > len(sample)
    return sample if is_parted and _PARTING_SHARE * partings > len(sample) else None


def is_text(data: Array) -> bool:
    return _sample(data) is not None


def sniffed(data: Array) -> Text | None:
    """Return None unless it is text all through."""
    sample = _sample(data)
    if sample is None:
        return None
    ends_with_cr = b"\n" not in sample and b"\r" in sample
    if ends_with_cr:
        sample = sample.replace(b"\r", b"\n")
    windows = (sample[start : start + _WINDOW] for start in range(0, len(sample), _WINDOW))
    lines = [line for window in windows for line in window.split(b"\n")[1:-1] if line.strip()]
    is_fixed = _steady(list(map(len, lines))) > 0
    lexings = _lexings(sample, lines, is_fixed)
    if ends_with_cr and lexings and lexings[0].dialect is Dialect.DELIMITED:
        lexings = [lexings[0]._replace(dialect=Dialect.DELIMITED_WITH_CR)]
    return Text(lexings, is_fixed or b"\n" not in sample)
