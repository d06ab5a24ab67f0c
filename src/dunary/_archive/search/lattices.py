"""Finds the gain, divisor and offset of floats that lie on a *lattice*: evenly spaced points.

The gaps between some floats give the spacing roughly. Only the very numbers that made the floats
give them back with no correction, so short numbers near the estimate are tried too.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from dunary._archive.stages import samples
from dunary._archive.stages.linear import LEAST_SIZE, MOST_SIZE, Linear
from dunary._bits.values import Array

_SAMPLE = 2048  # values, so that some lie close together
_WINDOWS = 16
_FEWEST_DISTINCT = 64  # with fewer, a dictionary is as good
_LEAST_ULPS = 16  # between two points, or any floats would seem a lattice
_SMALL_GAPS = 12  # whose common measure is the first guess
_ROUNDS = 8  # of taking in longer gaps as the guess improves
_ON_THE_LATTICE = 0.9  # of the gaps

_JUDGED = 96  # values, on which each candidate is tried
_FULL_SCALES = (255, 1023, 4095, 32767, 65535, 8388607)  # that people divide by
_ORIGINS = 1 << 16  # points to each side of the median at which the integer 0 may lie
_OFFSET_DECIMALS = {4: 3, 8: 6}  # by width
_FEW_ORIGINS = 256  # that are kept once a few values have been tried, as many may be exact
_FEW_VALUES = 12
_NEARLY_EXACT = 32  # values for each bit of correction; an offset could gain little more
_LONG_COLUMN = 32_768  # values; a shorter one repays that search only if most need correcting
_NEAR_BITS = 6  # in a correction, on average; with more, a candidate is simply wrong

_Ratio: TypeAlias = tuple[float, float]  # a gain and a divisor


class _Spacing(NamedTuple):
    size: float
    error: float  # how far out that may be


def _common_measure(gaps: list[float], error: float) -> float:
    """Euclid's algorithm, on numbers that are each known to within an error."""
    measure, measure_error = gaps[0], error
    for gap in gaps[1:]:
        larger, larger_error = gap, error
        while measure > _LEAST_ULPS * error:
            times = round(larger / measure)
            left = abs(larger - (times * measure))
            left_error = larger_error + (times * measure_error)
            if left <= left_error:
                break
            larger, larger_error, measure, measure_error = measure, measure_error, left, left_error
    return measure


def _spacing(points: Array, error: float) -> _Spacing | None:
    """Take some distinct, sorted points, which are each known to within an error."""
    gaps = points[1:] - points[:-1]
    small = np.sort(gaps[gaps > 2 * error])[:_SMALL_GAPS].tolist()
    if not small or (spacing := _common_measure(small, error)) < _LEAST_ULPS * error:
        return None
    reach = 4 * max(small)
    for _ in range(_ROUNDS):
        counts = np.rint(gaps / spacing)
        is_whole = (gaps <= reach) & (abs(gaps - (counts * spacing)) < spacing / _LEAST_ULPS)
        if not (count := math.fsum(counts[is_whole].tolist())):
            return None
        spacing = math.fsum(gaps[is_whole].tolist()) / count
        if reach > gaps.max():
            break
        reach *= 8
    if np.count_nonzero(is_whole) < _ON_THE_LATTICE * len(gaps):
        return None
    runs = 1 + len(gaps) - int(np.count_nonzero(is_whole))  # only their ends add to the error
    return _Spacing(spacing, (2 * error * runs) / count)


def _shortest(number: float, error: float) -> float:
    rounded = (float(f"{number:.{digits}g}") for digits in range(1, 18))
    return next(each for each in rounded if abs(each - number) <= error)


def _ratios(spacing: float, error: float, width: int) -> Iterator[_Ratio]:
    """Yield gains and divisors, the simplest first."""
    rounded = np.dtype(f"f{width}").type
    yield 1.0, _shortest(1 / spacing, error / spacing**2)
    yield _shortest(spacing, error), 1.0
    yield rounded(spacing).item(), 1.0
    for scale in _FULL_SCALES:
        yield _shortest(spacing * scale, error * scale), float(scale)
    yield 1.0, rounded(1 / spacing).item()


def _cost(stage: Linear, bits: Array) -> int:
    """Return the bits in the corrections."""
    if not stage.is_in_range():
        return 8 * bits.nbytes
    corrections = stage.parts_of(bits)[0].view(f"i{bits.itemsize}")
    return int(np.frexp(corrections.astype(np.float64))[1].sum())


def _best(stages: Iterable[Linear], bits: Array) -> tuple[int, Linear]:
    """Stop at the first that is exact."""
    costs = []
    for stage in stages:
        costs.append((_cost(stage, bits), stage))
        if not costs[-1][0]:
            break
    return min(costs, key=itemgetter(0))


def _with_short_offset(stage: Linear, bits: Array) -> Linear:
    """Take each point near the stage's offset for the integer 0, and keep those that are exact."""
    dtype = np.dtype(f"f{bits.itemsize}")
    origins = np.arange(-_ORIGINS, _ORIGINS + 1.0)
    offsets = np.round(
        stage.offset + ((origins * stage.gain) / stage.divisor), _OFFSET_DECIMALS[bits.itemsize]
    )
    if stage.rounds_early:
        offsets = offsets.astype(dtype).astype(np.float64)
    integers = stage.parts_of(bits)[1].view(np.int32).tolist()
    # The floats nearest to 0 have the finest units, so they tell most.
    floats = bits.view(dtype)
    for tried, index in enumerate(np.argsort(abs(floats), kind="stable").tolist()):
        if tried == _FEW_VALUES:
            origins, offsets = (samples.picks(each, _FEW_ORIGINS) for each in (origins, offsets))
        scaled = ((integers[index] - origins) * stage.gain) / stage.divisor
        if stage.rounds_early:
            scaled = scaled.astype(dtype)
        is_exact = (scaled + offsets).astype(dtype) == floats[index]
        if not is_exact.any():
            return stage
        origins, offsets = origins[is_exact], offsets[is_exact]
    return Linear(stage.gain, stage.divisor, offsets.item(len(offsets) // 2), stage.rounds_early)


def _with_an_offset(ratios: Sequence[_Ratio], spacing: _Spacing, bits: Array) -> Iterator[Linear]:
    """Any near gain does as well as another until the offset is right, so try the shortest too."""
    middle = float(bits.view(f"f{bits.itemsize}")[len(bits) // 2])
    cost, nearest = _best((Linear(*ratio, middle) for ratio in ratios), bits)
    yield nearest
    if not cost <= _NEAR_BITS * len(bits):
        return
    near = [each for each in ratios if abs((each[0] / each[1]) - spacing.size) <= spacing.error]
    gain, divisor = min(near or ratios, key=lambda ratio: len(repr(ratio)))
    tries = [Linear(gain, divisor, middle)]
    if bits.itemsize == 4:
        tries.append(Linear(float(np.float32(gain)), divisor, middle, rounds_early=True))
    yield from (_with_short_offset(each, bits) for each in tries if each.is_in_range())


def _points(column: Array) -> Array:
    """Return some distinct floats in order, but for the two ends, which may mean "missing"."""
    floats = np.sort(samples.windows(column, _SAMPLE, _WINDOWS).view(f"f{column.itemsize}"))
    floats = floats[np.isfinite(floats)]
    points: Array = floats[1:][floats[1:] != floats[:-1]][:-1]
    return points


@np.errstate(all="ignore")
def likely_stage(column: Array) -> Linear | None:
    points = _points(column)
    if len(points) < _FEWEST_DISTINCT:
        return None
    error = 2 * float(np.spacing(abs(points[[0, -1]]).max()))
    spacing = _spacing(points.astype(np.float64), error)
    if spacing is None or not LEAST_SIZE <= spacing.size <= MOST_SIZE:
        return None
    bits = samples.picks(points, _JUDGED).view(column.dtype)
    ratios = list(dict.fromkeys(_ratios(*spacing, column.itemsize)))
    cost, best = _best((Linear(*ratio, 0.0) for ratio in ratios), bits)
    if (_NEARLY_EXACT if len(column) >= _LONG_COLUMN else 2) * cost > len(bits):
        cost, best = _best(chain([best], _with_an_offset(ratios, spacing, bits)), bits)
    return best if cost <= _NEAR_BITS * len(bits) else None
