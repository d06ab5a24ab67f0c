"""A Cycle-On, worked out a row at a time as in section 4.1 of the paper."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import count, islice
from operator import xor
from typing import Any, NamedTuple, TypeAlias

from dunary._bits.digits import BINARY, HEXADECIMAL
from dunary._cycles.cycle_on import CycleOn
from dunary._cycles.driven import Driven
from dunary._cycles.integers import Integers
from dunary._cycles.sequence import integers_of, kind_of
from dunary._cycles.terms import terms_of

MOST_SHOWN = 1 << 20  # bits, in all its members

Spelling: TypeAlias = Callable[[int, int], str]
"""Writes a string, given its value and its width."""


class Row(NamedTuple):
    drivers: list[int]
    xor: int | None  # nothing is XORed in at index 0, which has the starts
    member: int


def rows(sequence: Integers, terms: Sequence[Integers]) -> Iterator[Row]:
    """Yield the rows from index 0, with no end."""
    walks = [term.walk(0, 1) for term in terms]
    for index, member in zip(count(), sequence.walk(0, 1)):
        drivers = [next(walk) for walk in walks]
        yield Row(drivers, reduce(xor, drivers) if index else None, member)


def headings(terms: Sequence[Integers]) -> list[str]:
    return ["index", *(f"driver {number}" for number, _ in enumerate(terms, 1)), "XOR", "member"]


def cells(found: Iterable[Row], terms: Sequence[Integers], spell: Spelling) -> Iterator[list[str]]:
    """Each driver is written at its own width."""
    width = max(term.width for term in terms)
    for index, row in enumerate(found):
        drivers = [spell(value, term.width) for value, term in zip(row.drivers, terms, strict=True)]
        total = "-" if row.xor is None else spell(row.xor, width)
        yield [str(index), *drivers, total, spell(row.member, width)]


def _in_decimal(value: int, width: int) -> str:
    return str(value)


class CycleOnTable:
    """A Cycle-On's ``rows``, each with its ``drivers``, their ``xor`` and the ``member``.

    Those are integers. The last row is the return to the start.
    """

    def __init__(self, sequence: CycleOn[Any], remake: Callable[[Any], Any]) -> None:
        driven = integers_of(sequence)
        assert isinstance(driven, Driven)
        most = MOST_SHOWN // driven.width
        if driven.driver.length() > most or len(sequence) > most:  # the first needs no walk
            raise ValueError("the members of this Cycle-On have more bits than the limit of 2**20")
        self._sequence = sequence
        self._remake = remake
        self._terms = terms_of(driven)
        self.rows = list(islice(rows(driven, self._terms), len(sequence) + 1))

    def __repr__(self) -> str:
        spellings = {"int": _in_decimal, "bytes": HEXADECIMAL.format}
        spell = spellings.get(kind_of(self._sequence), BINARY.format)
        table = [headings(self._terms), *cells(self.rows, self._terms, spell)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in table)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._remake, (self._sequence,)
