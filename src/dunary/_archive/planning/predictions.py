"""Fits the weights of a prediction to a sample, by least squares.

A sum of products here is of integers and stays under 2**53, so no order of adding changes it. All
else is done an element at a time. So every machine finds the same weights.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dunary import _kernels
from dunary._archive.planning import costs, samples
from dunary._archive.planning.costs import Estimate
from dunary._archive.stages.predict import MOST_WEIGHT, Term
from dunary._archive.stages.stage import SIGNED
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels.limits import WEIGHT_BITS

_MOST_CHOSEN = 6  # terms; each costs the reader a pass
_MOST_FITTED = 1024  # places; more would not move a weight by a 32nd
_TYPICAL_PICKS = 32  # values of a row, whose upper quartile is its typical size
_LEAST_NEW_SHARE = 1024  # of a row that the chosen ones must leave, or its weight would be wild
_FIXED_POINT = 2.0**16  # so that a square, over the largest sample, stays under 2**53


class Source(NamedTuple):
    """A term that has no weight yet."""

    back: int
    lag: int


class Fit(NamedTuple):
    terms: list[Term]
    estimate: Estimate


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
        if 100 * gains[row] <= costs.MARGIN_PERCENT * abs(left[0]):
            break
        pivot_row = products[row] / products[row, row]
        products = products - (products[:, [row]] * pivot_row)
        products[row] = pivot_row
        chosen.append(row)
    return {row: float(products[row, 0]) for row in chosen}


def fitted(
    column: Array, steps: int, sources: Sequence[Source], drivers: Sequence[Array]
) -> Fit | None:
    """Fit a column that has taken its ``steps``. Return None if no source explains any of it."""
    places = samples.places(len(column))
    values = np.empty((1 + len(sources), len(places)), column.dtype)
    column.take(places, out=values[0], mode="clip")
    for row, (back, lag) in zip(values[1:], sources, strict=True):
        (drivers[-back] if back else column).take(places - lag, out=row, mode="clip")
    in_32nds = {
        row: round(weight * (1 << WEIGHT_BITS))
        for row, weight in _weights(
            _products(values[:, :: ceil_divide(len(places), _MOST_FITTED)])
        ).items()
    }
    weights = {row: weight for row, weight in in_32nds.items() if 0 < abs(weight) <= MOST_WEIGHT}
    if not weights:
        return None
    residuals = np.empty_like(values[0])
    on_the_sample = [(values[row], 0, weight) for row, weight in weights.items()]
    _kernels.active.subtract_prediction(residuals, values[0], column.itemsize, on_the_sample)
    terms = [Term(*sources[row - 1], weight) for row, weight in weights.items()]
    return Fit(terms, costs.of_residuals(residuals, len(column), steps))
