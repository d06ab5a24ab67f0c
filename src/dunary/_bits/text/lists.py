"""Tells one string that was spaced out from a list of numbers that lost their leading zeros.

``48 69 0a`` is safe to join. ``48 69 a`` is not, as the ``a`` may stand for ``0a``. The first rule
that applies decides, and docs/digits.md gives the same rules in words.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from dunary._bits.digits import BINARY, HEXADECIMAL, Notation

_LONGEST_NUMBER = 64  # bits; a longer group is a line of a wrapped string
_CODE = re.compile("10*")


class Groups(NamedTuple):
    """What the groups of a text look like. Lengths are in bits."""

    notation: Notation
    lengths: Counter[int]  # how many groups have each
    first: int
    last: int
    shows_a_zero: bool  # at the start of some group of several digits
    are_prefixed: bool  # two or more are, so each was written as a number
    has_commas: bool
    has_letters: bool

    @property
    def longest(self) -> int:
        return max(self.lengths, default=0)

    @property
    def are_even(self) -> bool:
        return len(self.lengths) == 1

    def are_even_but_for(self, length: int) -> bool:
        """Return whether all are as long, but for one shorter group of this length."""
        return len(self.lengths) == 2 and self.lengths[length] == 1 and length < self.longest


def _cannot_be_numbers(groups: Groups) -> bool:
    return groups.lengths.total() < 2 or not 1 < groups.longest <= _LONGEST_NUMBER


def _are_padded_numbers(groups: Groups) -> bool:
    return groups.are_prefixed and groups.are_even and groups.shows_a_zero


def _are_whole_bytes(groups: Groups) -> bool:
    return groups.are_prefixed and groups.are_even and groups.longest % 8 == 0


def _are_padded_words_and_a_rest(groups: Groups) -> bool:
    ends_in_bytes = groups.are_even_but_for(groups.last) and groups.last % 8 == 0
    return groups.are_prefixed and groups.shows_a_zero and ends_in_bytes


def _are_prefixed(groups: Groups) -> bool:
    return groups.are_prefixed


def _show_a_zero(groups: Groups) -> bool:
    return groups.shows_a_zero


def _are_listed_digits(groups: Groups) -> bool:
    return groups.notation is HEXADECIMAL and groups.longest == 4 and groups.has_commas


def _are_listed_unevenly(groups: Groups) -> bool:
    return groups.has_commas and not groups.are_even


def _are_listed_decimals(groups: Groups) -> bool:
    is_hex = groups.notation is HEXADECIMAL
    return is_hex and groups.has_commas and not groups.has_letters and groups.longest % 8 != 0


def _are_even(groups: Groups) -> bool:
    return groups.are_even


def _are_like_characters(groups: Groups) -> bool:
    return groups.longest == (7 if groups.notation is BINARY else 8)


def _have_a_short_end(groups: Groups) -> bool:
    return groups.are_even_but_for(groups.first) or groups.are_even_but_for(groups.last)


class Rule(NamedTuple):
    applies: Callable[[Groups], bool]
    joins: bool
    example: str  # in hexadecimal


_SHOW_A_ZERO = Rule(_show_a_zero, True, "48 0a f")
RULES = [
    Rule(_cannot_be_numbers, True, "123456789abcdef12 3 45"),
    Rule(_are_padded_numbers, True, "0x123 0x045"),
    Rule(_are_whole_bytes, True, "0x48 0x69"),
    Rule(_are_padded_words_and_a_rest, True, "0x4869 0x0a00 0x01"),
    Rule(_are_prefixed, False, "0x48 0xa"),
    _SHOW_A_ZERO,
    Rule(_are_listed_digits, False, "1, 2, f"),
    Rule(_are_listed_unevenly, False, "4869, 4869, a"),
    Rule(_are_listed_decimals, False, "101, 108"),
    Rule(_are_even, True, "48 69"),
    Rule(_are_like_characters, False, "48 69 a"),
    Rule(_have_a_short_end, True, "4869 4869 a"),
    Rule(lambda groups: True, False, "486 9 4869"),
]


def are_unary_codes(text: str) -> bool:
    """Say whether every group is a code of terminus 1. Those of terminus 0 show their zeros."""
    return all(_CODE.fullmatch(group[0]) for group in re.finditer("[01]+", text))


def deciding_rule(text: str, notation: Notation, prefixes: int) -> Rule:
    """``text`` has lost its prefixes and underscores."""
    digit = f"[{notation.digits}]"
    shows_a_zero = bool(re.search(f"0(?<!{digit}0){digit}", text))
    if shows_a_zero and prefixes < 2:  # no rule before it could refuse, and counting is slow
        return _SHOW_A_ZERO
    lengths: Counter[int] = Counter()
    first = last = 0
    for group in re.finditer(f"{digit}+", text):
        last = (group.end() - group.start()) * notation.digit_bits
        first = first or last
        lengths[last] += 1
    signs = (prefixes >= 2, "," in text, bool(re.search("[a-fA-F]", text)))
    groups = Groups(notation, lengths, first, last, shows_a_zero, *signs)
    return next(rule for rule in RULES if rule.applies(groups))
