"""Finds from a sample what kinds of number a column's cells hold: a slot for each."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dunary._archive.layouts.text import templates
from dunary._archive.stages import samples
from dunary._bits.values import Array
from dunary._kernels import limits
from dunary._kernels.text import NUMBER_START, Kind, Slot

_WINDOWS = 16
_WINDOW_CELLS = 4  # in a window; the first of them is cut, and left out
_LONGEST_WINDOW = 1024  # bytes

_RARE_SHARE = 16  # of the cells; what is rarer is cheaper as a stray than as a rule for all
_FULL_PERCENT = 85  # of the cells; then filling the gaps costs little, and lets columns lean
_SPARE_DIGITS = 0.25  # that floating must save on average, as it hides signs and zeros from steps

_CELL_END = re.compile(rb"\0.", re.DOTALL)
_START = re.compile(rb"(?:(?<![\w.])\.(?=\d))|(?=%s)" % NUMBER_START)
_EXPONENT = rb"(?:[eED]([-+]?\d{1,%d})(?!\d))?" % limits.MOST_EXPONENT_DIGITS
_BY_POINT = {
    ord("."): re.compile(rb"(\d*)(?:\.(\d*))?" + _EXPONENT),
    ord(","): re.compile(rb"\.?(\d*)(?:,(\d+))?" + _EXPONENT),
    0: re.compile(rb"\.?(\d*)()" + _EXPONENT),
}
_DOTTED = re.compile(rb"\d+\.\d+\.\d|(?<=\d\.)\d")  # as in an address or a version
_WITH_COMMA = re.compile(rb"\d+,\d+(?![\d.,])")

_Place = tuple[bytes, int]  # a cell, and a place in it


class _Digits(NamedTuple):
    """A number other than 0."""

    significant: bytes
    decimals: int  # the place of the last of those after the point


def sample_of(cells: Array, count: int) -> list[bytes]:
    """Return some of a column's ``count`` cells, without their ends."""
    window = min(_WINDOW_CELLS * (1 + (len(cells) // count)), _LONGEST_WINDOW)
    sample = samples.windows(cells, _WINDOWS * window, _WINDOWS).tobytes()
    found = []
    for start in range(0, len(sample), window):
        found += _CELL_END.split(sample[start : start + window].lstrip(b"\0"))[1:-1]
    return found


def _usual(values: Sequence[int]) -> int:
    """Return the greatest that is not rare."""
    return sorted(values)[-1 - (len(values) // _RARE_SHARE)]


def _precision_of_doubles(numbers: Sequence[_Digits]) -> int | None:
    """Return the digits to which doubles were printed, or 0 for the fewest that read back."""
    long = [each for each in numbers if len(each.significant) > limits.SURE_DIGITS]
    if not long:
        return None
    most = max([len(each.significant) for each in long])
    for precision in (0, most):
        agreeing = 0
        for digits, decimals in long:
            size = float(b"%se%d" % (digits, -decimals))
            text = f"{size:.{most - 1}e}" if precision else repr(size)
            is_in_range = 2.0**limits.LEAST_POWER <= size < 2.0**limits.MOST_POWER
            agreeing += (
                is_in_range and text.split("e")[0].replace(".", "").strip("0") == digits.decode()
            )
        if _RARE_SHARE * (len(long) - agreeing) < len(long) and most <= limits.MOST_DIGITS:
            return precision
    return None


def _kind_and_scale(matches: Sequence[re.Match[bytes]]) -> tuple[Kind, int]:
    """Choose whichever of fixed and floating adds the fewest zeros to the numbers."""
    numbers = []
    for whole, fraction, power in {match.groups(b"") for match in matches}:
        if digits := (whole + fraction).rstrip(b"0"):
            numbers.append(_Digits(digits.lstrip(b"0"), len(digits) - len(whole) - int(power or 0)))
    if not numbers or not any(match[2] or match[3] for match in matches):
        return Kind.FIXED, 0
    if (precision := _precision_of_doubles(numbers)) is not None:
        return Kind.DOUBLE, precision
    all_decimals = [each.decimals for each in numbers]
    lengths = [len(each.significant) for each in numbers]
    scale, precision = max(0, _usual(all_decimals)), _usual(lengths)
    fixed_zeros = (scale * len(numbers)) - sum(all_decimals)
    floating_zeros = (precision * len(numbers)) - sum(lengths)
    is_floating = floating_zeros + (_SPARE_DIGITS * len(numbers)) < fixed_zeros
    if is_floating and precision <= limits.SURE_DIGITS:
        return Kind.FLOATING, precision
    longest = scale + _usual([len(digits) - decimals for digits, decimals in numbers])
    # At a scale of 0, each number that has decimals keeps its own.
    return Kind.FIXED, scale if max(longest, scale) < limits.MOST_DIGITS else 0


def _point(places: Sequence[_Place]) -> int:
    if 2 * sum([bool(_DOTTED.match(*place)) for place in places[:4]]) > len(places[:4]):
        return 0
    with_comma = sum([bool(_WITH_COMMA.match(*place)) for place in places])
    return ord(",") if _RARE_SHARE * with_comma > len(places) else ord(".")


def _slot_at(places: Sequence[_Place]) -> tuple[Slot, list[_Place]]:
    """Return the slot for the numerals that start at some places, and where they end."""
    if any(templates.TIME.match(*place) for place in places[:3]):
        found = [match for place in places if (match := templates.TIME.match(*place)) and match[0]]
        if 2 * len(found) > len(places):
            slot, last = templates.slot_of(found)
            return slot, [(match.string, max(match.end(last), 0) or match.end()) for match in found]
    point = _point(places)
    matches = [match for place in places if (match := _BY_POINT[point].match(*place))]
    return Slot(*_kind_and_scale(matches), point), [(m.string, m.end()) for m in matches]


def likely_slots(sample: Sequence[bytes]) -> list[Slot]:
    slots: list[Slot] = []
    ends = [(cell, 0) for cell in sample]
    while len(slots) < limits.MOST_SLOTS:
        places = [(m.string, m.start()) for end in ends if (m := _START.search(*end))]
        if _RARE_SHARE * len(places) <= len(sample):
            break
        slot, ends = _slot_at(places)
        slots.append(slot._replace(is_full=100 * len(places) >= _FULL_PERCENT * len(sample)))
    return slots
