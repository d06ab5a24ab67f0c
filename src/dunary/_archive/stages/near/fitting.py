"""Solves for the near predictor's weights, by least squares.

The products are exact, and all else is done an element at a time. So every machine finds the same.
"""

import math
from typing import NamedTuple

import numpy as np

from dunary._bits.values import Array
from dunary._kernels.limits import MOST_SHIFT

_RIDGE = 2.0**-36  # of a pivot, added to it so that a term that repeats others gets no weight
_WEIGHT_BITS = 12  # that a weight costs in the archive, roughly
_TERM_BITS = 1 / 1024  # that a term must save on each value, to repay a reader's time
_ROUNDING_SHARE = 256  # of the squared error, that rounding the weights may add
_MOST_WEIGHT = 2.0**12
_MOST_ERROR = 2.0**62
_LEAST_SHIFT = 4


class Fit(NamedTuple):
    weights: Array  # a row for each set, or one for all; perhaps for only the first few terms
    shift: int
    bits: float  # for each value, with the weights; the logarithm of a pooled squared error, halved


def _eliminate(products: Array) -> Array:
    """Take the terms in turn, by Gaussian elimination. The last row is what they are to explain.

    Return the squared error of each set after each term. The sets lie along the last axis.
    """
    errors = np.empty((len(products) - 1, products.shape[2]))
    for term in range(len(products) - 1):
        row = products[term, term + 1 :]
        row /= (products[term, term] * (1 + _RIDGE)) + 1
        products[term + 1 :, term + 1 :] -= products[term + 1 :, term, np.newaxis] * row
        errors[term] = products[-1, -1]
    return errors.clip(1, _MOST_ERROR)


def _substituted(eliminated: Array, count: int) -> Array:
    weights = eliminated[:count, -1].copy()
    for term in range(count - 1, 0, -1):
        weights[:term] -= eliminated[:term, term] * weights[term]
    return weights


def bits_of(squared_error: float) -> float:
    return math.log2(max(squared_error, 1)) / 2


@np.errstate(all="ignore")
def solved(products: Array, fewest_terms: int, per_set: int, length: int) -> Fit:
    """Choose how many terms to keep, and whether each set has its own weights."""
    set_count = len(products)
    pooled = (products // set_count).sum(axis=0, keepdims=True)
    stacked = np.concatenate([pooled, products]) if set_count > 1 else pooled
    sizes = stacked.diagonal(axis1=1, axis2=2)
    eliminated = np.ascontiguousarray(stacked.transpose(1, 2, 0), np.float64)
    errors = np.nan_to_num(_eliminate(eliminated), nan=_MOST_ERROR)
    of_sets = (errors[:, 1:] / set_count).astype(np.int64).sum(axis=1)
    mean_errors = {set_count: of_sets.tolist(), 1: errors[:, 0].tolist()}

    def bits_a_value(count: int, sets: int) -> float:
        """A fit does too well on its own sample, by about one part for each term and each value."""
        overfitting = (2 * count * sets) / (per_set * set_count)
        coded = bits_of(mean_errors[sets][count - 1] * (1 + overfitting))
        return coded + (count * (_TERM_BITS + ((_WEIGHT_BITS * sets) / length)))

    counts = range(fewest_terms, len(errors) + 1)
    bits, count, sets = min((bits_a_value(n, m), n, m) for n in counts for m in mean_errors)
    chosen = slice(1, None) if sets > 1 else slice(1)
    # A weight's rounding has a variance of a twelfth of its unit squared.
    ratios = np.sort(sizes[chosen, :count].sum(axis=1) / errors[count - 1, chosen])
    needed = int((_ROUNDING_SHARE * ratios[(3 * sets) // 4]) / 12).bit_length()
    shift = min(max((needed + 1) // 2, _LEAST_SHIFT), MOST_SHIFT)
    exact = np.nan_to_num(_substituted(eliminated[..., chosen], count).T)
    rounded = np.rint(exact.clip(-_MOST_WEIGHT, _MOST_WEIGHT) * (1 << shift))
    return Fit(rounded.astype(np.int64), shift, bits)
