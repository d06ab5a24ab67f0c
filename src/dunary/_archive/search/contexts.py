"""Proposes the coder with contexts."""

import math
from collections.abc import Iterator

import numpy as np

from dunary._archive.layouts import entropies
from dunary._archive.search.candidates import Proposal, Role, SearchState
from dunary._archive.stages import contexts as stage
from dunary._archive.stages import samples
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.contexts import Contexts
from dunary._archive.stages.lanes import Lanes
from dunary._archive.stages.plain import Bytes
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_PRECISION

_RESIDUAL_PRECISION = 3  # at most; residuals are smooth, so finer bins only make the tables larger
_GRID_RATE = 1  # the rows above say most, so the mean is of the last two or three

_SPARSE_BITS = 3.5  # a value; above this, Huffman codes waste little
_SPARSE_FAVOUR = 4  # times shorter, that a column may then be
_ENTROPY_PICKS = 1024
_WASTEFUL_PERCENT = 95


def _bits(counts: Array) -> int:
    """Return the entropy of the tokens, given their contexts."""

    def spread(found: Array) -> float:
        return math.fsum([count * math.log2(count) for count in found[found > 1].tolist()])

    return int(spread(counts.sum(axis=1)) - spread(counts))


def _is_above_its_entropy(state: SearchState) -> bool:
    """zstd's Huffman codes spend a bit at least, and its matches gain little on sparse noise."""
    values = state.column.values
    sample = samples.picks(values, _ENTROPY_PICKS).view(np.uint8)
    entropy = entropies.of_lanes(sample, values.itemsize) * len(values)
    return 100 * entropy < _WASTEFUL_PERCENT * 8 * entropies.BIT * state.best.cost


def contexts(state: SearchState) -> Iterator[Proposal]:
    column, best, rates = state.column, state.best, state.effort.rates
    length = len(column.values)
    is_sparse = 8 * best.cost < _SPARSE_BITS * length
    if length * (_SPARSE_FAVOUR if is_sparse else 1) < state.effort.fewest_for_contexts:
        return
    is_of_residuals = column.role is Role.RESIDUALS
    if isinstance(best.stage, Bytes | Lanes):
        if not (is_of_residuals or (is_sparse and _is_above_its_entropy(state))):
            return
    elif not isinstance(best.stage, Bins):
        return
    precision = _RESIDUAL_PRECISION if is_of_residuals else MOST_PRECISION
    if column.grid and stage.has_rows(column.grid, length):
        grid_rates = (_GRID_RATE, _GRID_RATE + 1)[: len(rates)]
        rivals = [Contexts(precision, rate, column.grid) for rate in grid_rates]
    else:
        rivals = [Contexts(precision, rate) for rate in rates]
    if len(rivals) > 1:
        tokens = rivals[0].tokens(column.values)
        rivals.sort(key=lambda rival: _bits(stage.counted(tokens, rival.model(length)).counts))
    yield Proposal(rivals[0])
