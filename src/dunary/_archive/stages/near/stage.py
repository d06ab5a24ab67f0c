"""What is chosen for ``near``, and its way forward. Each column gets weights of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.envelope import MAX_BLOCK
from dunary._archive.format.numbers import zigzag
from dunary._archive.stages import samples
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.grids import LINE, Grid
from dunary._archive.stages.near import fitting, inverse
from dunary._archive.stages.near.inverse import RESIDUAL_WIDTHS, Neighbour, Rows, from_lowest
from dunary._archive.stages.near.terms import Terms
from dunary._archive.stages.stage import SIGNED, Choices, Outputs, Stage, Unfit, largest
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels.limits import (
    BAND_ROWS,
    FIT_BATCH,
    LEAST_ROW,
    MOST_FITTED,
    MOST_LEFT,
    NEAR_ROWS,
)

_SHORTEST = 2048  # values in a column or a set, so that each stripe is longer than its margins
_CENTRE_PICKS = 255


class Channels(NamedTuple):
    """A column and its reference channels, each counted from its lowest value, at one width."""

    own: Array
    references: tuple[Array, ...]
    lowests: Sequence[int]

    def beside(self, references: Sequence[Array]) -> Channels:
        if any(len(each) != len(self.own) for each in references):
            raise Unfit
        lowests = [range_of(each)[0] for each in references]
        pairs = zip(references, lowests, strict=True)
        moved = tuple([from_lowest(*pair, self.own.itemsize) for pair in pairs])
        return Channels(self.own, moved, [self.lowests[0], *lowests])


class Fitted(NamedTuple):
    rows: Rows
    terms: Sequence[Neighbour]
    weights: Array  # a row for each set, with the constant last
    gain: float  # over any rival, in bits for each value of the sample


def range_of(column: Array) -> tuple[int, int]:
    """Return the lowest value and the span, as signed if that is less."""
    low, high = int(column.min()), int(column.max())
    if 2 * high > largest(column.itemsize):
        signed = column.view(SIGNED[column.itemsize])
        signed_low, signed_high = int(signed.min()), int(signed.max())
        low, high = min((low, high), (signed_low, signed_high), key=lambda pair: pair[1] - pair[0])
    return low & largest(column.itemsize), high - low


def channels_of(column: Array) -> Channels:
    lowest, span = range_of(column)
    width = next((each for each in RESIDUAL_WIDTHS if span <= largest(each)), None)
    if not width or len(column) < _SHORTEST:
        raise Unfit
    return Channels(from_lowest(column, lowest, width), (), [lowest])


def has_rows(grid: Grid, length: int) -> bool:
    return LEAST_ROW <= grid.row_in(length) <= length // BAND_ROWS


def _places(length: int, row: int, rows_per_set: int, margin: int, per_set: int) -> Array:
    """Return some places in each set, clear of the margins."""
    inner = row - margin - NEAR_ROWS
    firsts = np.arange(0, length, row * rows_per_set)
    picks = np.resize(samples.spread(rows_per_set * inner, per_set), per_set)
    within = ((picks // inner) * row) + (picks % inner) + margin
    places: Array = np.minimum(np.add.outer(firsts, within), length - 1)
    return places


def middle(width: int) -> int:
    return (largest(width) + 1) // 2


@dataclass(frozen=True)
class Near(Stage):
    NAME = "near"
    MOST_REFERENCES = inverse.MOST_REFERENCES

    grid: Grid
    order: int  # the earlier values that it may read in a line
    is_centred: bool  # if the fit starts from the column's centre, and not from the value before
    set_size: int  # about how many values share their weights
    fitted_share: int  # one of those in so many is in the sample for the weights,
    most_fitted: int  # but no more than this

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(
            Grid.chosen(choices),
            choices.take("the order of a prediction", 2, MOST_LEFT),
            choices.take_flag("whether a fit is centred"),
            choices.take("the size of a set", _SHORTEST, MAX_BLOCK),
            choices.take("the share that is fitted", 1, MAX_BLOCK),
            choices.take("the most values that are fitted", 1, MOST_FITTED),
        )

    def choices(self) -> tuple[int, ...]:
        fit = (self.set_size, self.fitted_share, self.most_fitted)
        return (*self.grid, self.order, int(self.is_centred), *fit)

    def _row_and_set(self, column: Array) -> tuple[int, int]:
        """Return the length of a row, and the rows in a set."""
        length = len(column)
        if self.grid == LINE:
            at_once = BAND_ROWS * (2 if column.itemsize == 1 else 1)  # 32 bytes a step, for NumPy
            return ceil_divide(length, at_once * ceil_divide(length, at_once * self.set_size)), 1
        if not has_rows(self.grid, length):
            raise Unfit
        row = self.grid.row_in(length)
        return row, ceil_divide(min(self.set_size, length), row)

    def fit(self, channels: Channels, rival: Array | None = None) -> Fitted:
        """``rival`` is another stage's residuals, centred on the middle of the channels' width."""
        own, references, _ = channels
        row, rows_per_set = self._row_and_set(own)
        sets = ceil_divide(len(own), row * rows_per_set)
        wanted = min((row * rows_per_set) // self.fitted_share, self.most_fitted, len(own) // sets)
        per_set = FIT_BATCH * ceil_divide(max(1, wanted), FIT_BATCH)
        margin = self.order if self.grid == LINE else NEAR_ROWS
        places = _places(len(own), row, rows_per_set, margin, per_set)

        centre = int(np.median(samples.picks(own, _CENTRE_PICKS))) if self.is_centred else None
        terms = Terms(self.grid, len(references), self.order, centre)
        width = own.itemsize
        sources = references if rival is None else (*references, rival)
        features = terms.features(row, None if rival is None else (len(sources), middle(width)))
        products = np.empty((sets, len(features), len(features)), np.int64)
        _kernels.active.sum_products(products, own, width, sources, features, places, per_set)

        count = len(terms.listed) + 1
        fit = fitting.solved(products[:, :count, :count], terms.base_count, per_set, len(own))
        gain = fitting.bits_of(int((products[:, -1, -1] // sets).sum())) - fit.bits
        if len(fit.weights) == 1:
            rows_per_set = ceil_divide(len(own), row)
        kept = terms.listed[: fit.weights.shape[1]]
        return Fitted(Rows(row, rows_per_set, fit.shift), kept, terms.weights(fit), gain)

    def subtracted(self, channels: Channels, fitted: Fitted) -> Outputs:
        own, references, lowests = channels
        rows, terms, weights, _ = fitted
        residuals = np.empty_like(own)
        tables = (np.array(terms, np.int64), weights, np.array(rows, np.int64))
        _kernels.active.subtract_neighbours(residuals, own, own.itemsize, references, *tables)
        of_terms = [number for source, up, left in terms for number in (source, up, zigzag(left))]
        # Each term's weights lie together, as they change slowly from set to set.
        by_term = weights.T.ravel().view(np.uint64)
        return Outputs(self.NAME, (own.itemsize, *rows, *lowests, *of_terms), [by_term, residuals])

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        channels = channels_of(column).beside(references)
        return self.subtracted(channels, self.fit(channels))
