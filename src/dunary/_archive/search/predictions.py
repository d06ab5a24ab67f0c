"""Fits the weights of a prediction to a sample, by least squares.

A sum of products here is of integers and stays under 2**53, so no order of adding changes it. All
else is done an element at a time. So every machine finds the same weights.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dunary._archive.search.candidates import Column
from dunary._archive.stages import samples
from dunary._archive.stages.grids import Grid
from dunary._archive.stages.predict import MOST_WEIGHT, GridTerm, Predict
from dunary._archive.stages.stage import SIGNED
from dunary._bits.values import Array
from dunary._kernels.limits import WEIGHT_BITS

_MOST_CHOSEN = 6  # terms; each costs the reader a pass
_LEAST_GAIN_PERCENT = 2  # of the squared error that is left, for one more term
_TYPICAL_PICKS = 32  # values of a row, whose upper quartile is its typical size
_LEAST_NEW_SHARE = 1024  # of a row that the chosen ones must leave, or its weight would be wild
_FIXED_POINT = 2.0**16  # so that a square, over the largest sample, stays under 2**53


class Source(NamedTuple):
    """A term that has no weight yet."""

    reference: Column | None  # None for the column itself
    up: int = 0
    left: int = 0


def _products(values: Array) -> Array:
    """Return each pair of rows' sum of products, once each place is scaled to a like size.

    Without that, the few largest values would decide. They cost hardly more bits than the rest.
    """
    signed = values.view(SIGNED[values.itemsize]).astype(np.float64)
    sizes = abs(signed)
    few = np.sort(sizes[:, :: max(1, sizes.shape[1] // _TYPICAL_PICKS)], axis=1)
    typical = few[:, [(3 * few.shape[1]) // 4]] + 1
    largest = (sizes / typical).max(axis=0)
    scaled = np.rint((signed / typical) * (_FIXED_POINT / (largest + 1)))
    sums = np.einsum("ik,jk->ij", scaled, scaled)  # not @, which may start threads of its own
    products: Array = sums * (typical * typical.T)
    return products


def _weights(products: Array) -> dict[int, float]:
    """Choose rows one by one to explain row 0, each the best given the others. Return weights.

    This is Gauss-Jordan elimination. What is left on the diagonal is what is still unexplained.
    """
    at_first = products.diagonal().copy()
    chosen: list[int] = []
    while len(chosen) < _MOST_CHOSEN:
        left = products.diagonal()
        is_new = left > at_first / _LEAST_NEW_SHARE
        is_new[[0, *chosen]] = False
        gains = np.where(is_new, products[:, 0] ** 2, 0) / np.where(is_new, left, 1)
        row = int(gains.argmax())
        if 100 * gains[row] <= _LEAST_GAIN_PERCENT * abs(left[0]):
            break
        pivot_row = products[row] / products[row, row]
        products = products - (products[:, [row]] * pivot_row)
        products[row] = pivot_row
        chosen.append(row)
    return {row: float(products[row, 0]) for row in chosen}


def fitted(
    column: Array, order: int, grid: Grid, sources: Sequence[Source], length: int
) -> tuple[Predict, list[Column]]:
    """Fit ``length`` of a column's values. The stage has no terms if no source explains any."""
    row = grid.row_in(len(column))
    with_earlier = samples.spread(len(column), length) - np.arange(order + 1)[:, np.newaxis]
    values = np.empty((1 + len(sources), *with_earlier.shape), column.dtype)
    for taken, (reference, up, left) in zip(values, [Source(None), *sources], strict=True):
        read = reference.values if reference else column
        read.take(with_earlier - ((up * row) + left), out=taken, mode="clip")
    for _ in range(order):
        values = values[:, :-1] - values[:, 1:]
    terms = []
    references: list[Column] = []
    for index, exact in _weights(_products(values[:, 0])).items():
        reference, up, left = sources[index - 1]
        weight = round(exact * (1 << WEIGHT_BITS))
        if 0 < abs(weight) <= MOST_WEIGHT:
            if reference:
                references.append(reference)
            terms.append(GridTerm(len(references) if reference else 0, up, left, weight))
    return Predict(order, grid, tuple(terms)), references
