"""Values less a weighted sum of earlier ones.

A term is three 64-bit numbers: a source, a lag and a weight. Source 1 is the first driver. Source 0
is the column that is predicted, and then the lag is positive.

Values count as signed, and those before a column's start as 0. The sum has
32 bits, or 64 for values of that many, and is divided by ``2**WEIGHT_BITS``, halves going up.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from dunary._kernels.limits import WEIGHT_BITS
from dunary._kernels.python.archive.values import Column, signed
from dunary._kernels.python.vector import SLAB, Array

_FEW = 512  # values in a step

Source: TypeAlias = tuple[Array, int, int]


def _sources(own: Array, drivers: Sequence[Column], terms: Column) -> list[Source]:
    columns = [own, *(signed(driver, own.itemsize) for driver in drivers)]
    listed = signed(terms, 8).reshape(-1, 3).tolist()
    return [(columns[source], lag, weight) for source, lag, weight in listed]


def _sums(own: Array, sources: list[Source], start: int, stop: int) -> Array:
    sums: Array = np.full(stop - start, 1 << (WEIGHT_BITS - 1), f"i{max(4, own.itemsize)}")
    for values, lag, weight in sources:
        if lag < stop:
            earlier = values[max(0, start - lag) : stop - lag]
            sums[len(sums) - len(earlier) :] += earlier * sums.dtype.type(weight)
    return sums


def _prediction(own: Array, sources: list[Source], start: int, stop: int) -> Array:
    return (_sums(own, sources, start, stop) >> WEIGHT_BITS).astype(own.dtype)


def _add_in_short_steps(
    values: Array, others: list[Source], own: list[tuple[int, int]], at_once: int
) -> None:
    """A call of NumPy's takes longer than its work here, so a step takes all its terms at once."""
    lags, weights = np.array(own).T
    before = int(lags.max())
    padded = np.concatenate(
        [np.zeros(before, values.dtype), values, np.zeros(at_once, values.dtype)]
    )
    places = (before - lags)[:, np.newaxis] + np.arange(at_once)
    slab = at_once * (SLAB // at_once)
    for first in range(0, len(values), slab):
        stop = min(first + slab, len(values))
        sums = _sums(values, others, first, stop)
        steps = np.resize(sums, (-(-len(sums) // at_once), at_once))
        weights, shift = weights.astype(sums.dtype), np.array(WEIGHT_BITS, sums.dtype)
        outs = padded[before + first :][: steps.size].reshape(steps.shape)
        for start, known, out in zip(range(first, stop, at_once), steps, outs, strict=True):
            known += weights.dot(padded[start:].take(places))
            known >>= shift
            out += known.astype(out.dtype)
    values[:] = padded[before:][: len(values)]


def subtract_prediction(
    dst: Column, src: Column, width: int, drivers: tuple[Column, ...], terms: Column
) -> None:
    """``dst`` must lie apart from ``src``."""
    values = signed(src, width)
    signed(dst, width)[:] = values - _prediction(
        values, _sources(values, drivers, terms), 0, len(values)
    )


def add_prediction(column: Column, width: int, drivers: tuple[Column, ...], terms: Column) -> None:
    """Undo ``subtract_prediction``, in place."""
    values = signed(column, width)
    sources = _sources(values, drivers, terms)
    own = [
        (lag, weight) for source, lag, weight in sources if source is values and lag < len(values)
    ]
    at_once = min([SLAB, *(lag for lag, _ in own)])
    if at_once <= _FEW:
        _add_in_short_steps(
            values, [each for each in sources if each[0] is not values], own, at_once
        )
        return
    for start in range(0, len(values), at_once):
        stop = min(start + at_once, len(values))
        values[start:stop] += _prediction(values, sources, start, stop)
