"""Each value less a weighted sum of others: the row above it, or the fields before it.

An earlier field that a term reads is a *driver*. No term reads the few values just before its own,
so a reader restores a vector of them at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.envelope import MAX_BLOCK
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.numbers import unzigzag, zigzag
from dunary._archive.format.plans import Link
from dunary._archive.stages.stage import Stage, check_shape
from dunary._bits.checks import counted
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_TERMS

LEAST_OWN_LAG = 16
MOST_WEIGHT = 1023  # in 32nds


class Term(NamedTuple):
    back: int  # in fields; 0 is the column itself
    lag: int  # in values
    weight: int


def _driver(drivers: Sequence[Array], back: int, column: Array) -> Array | None:
    if not back:
        return None
    driver = drivers[-bounded(back, "a driver's distance", 1, len(drivers))]
    if (len(driver), driver.itemsize) != (len(column), column.itemsize):
        raise Malformed("a driver differs in length or width from the column that it drives")
    return driver


@dataclass
class Predict(Stage):
    NAME = "predict"

    terms: Sequence[Term]

    @classmethod
    def read(cls, link: Link, count: int, width: int) -> Self:
        term_count = bounded(len(link.numbers) // 3, "a count of terms", 1, MOST_TERMS)
        check_shape(link, numbers=3 * term_count)
        terms = []
        for start in range(0, len(link.numbers), 3):
            back, lag, weight_code = link.numbers[start : start + 3]
            bounded(lag, "a lag", 0 if back else LEAST_OWN_LAG, MAX_BLOCK)
            weight = bounded(unzigzag(weight_code), "a weight", -MOST_WEIGHT, MOST_WEIGHT)
            terms.append(Term(back, lag, weight))
        return cls(terms)

    def numbers(self) -> tuple[int, ...]:
        return tuple(n for back, lag, weight in self.terms for n in (back, lag, zigzag(weight)))

    def describe(self) -> str:
        own = [term for term in self.terms if not term.back]
        drivers = {term.back for term in self.terms if term.back}
        sources = [counted(len(drivers), "driver")] if drivers else []
        if own:
            strongest = max(own, key=lambda term: abs(term.weight))
            sources.insert(0, f"lag {strongest.lag}")
        return f"predict by {' and '.join(sources)}"

    def _kernel_terms(
        self, column: Array, drivers: Sequence[Array]
    ) -> list[tuple[Array | None, int, int]]:
        return [(_driver(drivers, back, column), lag, weight) for back, lag, weight in self.terms]

    def forward(self, column: Array, drivers: Sequence[Array]) -> Array:
        """There is a driver for each earlier field."""
        residuals = np.empty_like(column)
        terms = self._kernel_terms(column, drivers)
        _kernels.active.subtract_prediction(residuals, column, column.itemsize, terms)
        return residuals

    def back(self, column: Array, sides: Sequence[Array]) -> Array:
        _kernels.active.add_prediction(column, column.itemsize, self._kernel_terms(column, sides))
        return column
