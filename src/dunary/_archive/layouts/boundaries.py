"""Finds where the layout of some bytes changes, with no header to say so.

The bytes are cut into windows, and a few features describe each: how large its bytes are, and how
much they change at each short lag. At a boundary the features of the windows before and after
differ by far more than they vary on either side. That is Student's test, squared.
"""

from itertools import pairwise

import numpy as np

from dunary import _kernels
from dunary._archive.layouts import likeness
from dunary._archive.layouts.parts import Part
from dunary._bits.values import Array
from dunary._kernels.limits import CELL_MARGIN, CELL_TRAITS

_WINDOW = 1024  # bytes, which hold some records of most sizes
_FINE_WINDOW = 128  # bytes, to which a boundary is then placed
_SIDE = 8  # windows on each side of a boundary; a shorter part would hardly repay its search
_LEAST_VARIANCE = (
    0.05 * (_WINDOW // 8) ** 2
)  # so that a steady feature must move by some tenths of a bit

# A score is a mean over the features. The onset of a sound, or an edge in a picture, often gives a
# faint one. So a boundary is sure only if its score is clear, or stays faint over far longer sides.
# Bytes with several sure boundaries are made of parts, so there the faint ones count too. So does
# any at which the records change.
_LEAST_SCORE = 2
_FAINT_SCORE = 5
_CLEAR_SCORE = 18
_LONG_SIDE = 64  # windows
_WRONG_LAG_BITS = 2  # that a byte would lose, on the two sides together, at the other's best lag
_SEVERAL = 4
_MOST_CHECKED = 12  # of the unclear ones; a picture may have hundreds
_MOST_FROM_A_FEATURE = 48  # or a counter's high byte, moving on, would seem a boundary
_MOST_BOUNDARIES = 128  # the clearest are kept, which bounds the time


def _features(data: Array, window: int) -> Array:
    features = np.empty(((len(data) - CELL_MARGIN) // window, CELL_TRAITS), np.uint32)
    _kernels.active.describe_cells(features, data, window)
    return features.astype(np.float32)  # which holds a side's sum of squares exactly


def _sums_of_sides(features: Array) -> Array:
    """Return the sums over ``_SIDE`` windows from each window on, by doubling."""
    width = 1
    while width < _SIDE:
        features = features[:-width] + features[width:]
        width *= 2
    return features


def _placed(data: Array, window: int, before: Array, after: Array, variance: Array) -> int:
    """Return the byte, near a window, at which fine windows stop being like the side before."""
    start = (window - 1) * _WINDOW
    fine = _features(data[start : start + CELL_MARGIN + (3 * _WINDOW)], _FINE_WINDOW)
    fine *= _WINDOW // _FINE_WINDOW
    preferences = (((fine - after) ** 2) - ((fine - before) ** 2)) / variance
    so_far = np.cumsum(preferences.astype(np.int64).sum(axis=1))
    return start + CELL_MARGIN + (_FINE_WINDOW * (1 + int(so_far.argmax())))


def _scores(before: Array, after: Array, variance: Array) -> Array:
    """Return ``CELL_TRAITS`` times the score, for each row."""
    of_features = np.minimum(((after - before) ** 2) / variance, _MOST_FROM_A_FEATURE)
    found: Array = of_features.astype(np.int32).sum(axis=-1)
    return found


def _lasts(features: Array, window: int) -> bool:
    if not _LONG_SIDE <= window < len(features) - _LONG_SIDE:
        return False
    sides = np.array(
        [features[window - _LONG_SIDE : window], features[window + 1 :][:_LONG_SIDE]], np.int64
    )
    means = sides.sum(axis=1) / _LONG_SIDE
    variances = ((sides**2).sum(axis=1) / _LONG_SIDE) - (means**2)
    score = _scores(means[0], means[1], variances[0] + variances[1] + _LEAST_VARIANCE)
    return bool(score >= _FAINT_SCORE * CELL_TRAITS)


def _records_change(data: Array, window: int) -> bool:
    before = likeness.profile_of(data[(window - _SIDE) * _WINDOW : window * _WINDOW])
    after = likeness.profile_of(data[(window + 1) * _WINDOW :][: _SIDE * _WINDOW])
    if not (before.any() and after.any()):
        return False  # silence suits every lag
    lost = (after[before.argmin()] - after.min()) + (before[after.argmin()] - before.min())
    return bool(lost >= _WRONG_LAG_BITS * likeness.PROFILED_BYTES)


def parts(data: Array) -> list[Part]:
    if len(data) < CELL_MARGIN + (((2 * _SIDE) + 1) * _WINDOW):
        return [Part(0, len(data))]
    features = _features(data, _WINDOW)
    means = _sums_of_sides(features) / _SIDE
    variances = (_sums_of_sides(features**2) / _SIDE) - (means**2)
    # Row i is for a boundary within window i + _SIDE, which belongs to neither side.
    before, after = means[: -(_SIDE + 1)], means[_SIDE + 1 :]
    variance = variances[: -(_SIDE + 1)] + variances[_SIDE + 1 :] + _LEAST_VARIANCE
    scores = _scores(before, after, variance)
    faint = []
    sure = []
    of_records = []
    for rank in range(_MOST_BOUNDARIES):
        row = int(scores.argmax())
        score = scores.item(row) / CELL_TRAITS
        is_checked = rank < _MOST_CHECKED
        if score < (_LEAST_SCORE if is_checked else _FAINT_SCORE):
            break
        scores[max(0, row - _SIDE + 1) : row + _SIDE] = 0
        if score >= _CLEAR_SCORE or (is_checked and _lasts(features, row + _SIDE)):
            sure.append(row)
        elif is_checked and _records_change(data, row + _SIDE):
            of_records.append(row)
        elif score >= _FAINT_SCORE:
            faint.append(row)
    rows = sorted(sure + of_records + (faint if len(sure) >= _SEVERAL else []))
    cuts = [_placed(data, row + _SIDE, before[row], after[row], variance[row]) for row in rows]
    return [Part(start, stop) for start, stop in pairwise([0, *cuts, len(data)])]
