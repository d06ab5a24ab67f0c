"""Proposes the coder with contexts, and makes its tables from the counts of the tokens."""

import math
from collections.abc import Iterator

import numpy as np

from dunary._archive.layouts import entropies
from dunary._archive.search import coders
from dunary._archive.search.candidates import Proposal, Role, SearchState
from dunary._archive.stages import contexts as stage
from dunary._archive.stages import samples
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.contexts import Contexts, Model
from dunary._archive.stages.lanes import Lanes
from dunary._archive.stages.plain import Bytes
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_CONTEXTS, MOST_TABLE_BITS

_STRIPES = 32  # each costs 3 bytes, and fewer would leave the vectors and NumPy idle
_LONG_COLUMN = 1 << 17  # values, which get twice the stripes
_RESIDUAL_PRECISION = 3  # at most; residuals are smooth, so finer bins only make the tables larger
_GRID_RATE = 1  # the rows above say most, so the mean is of the last two or three
_FEWEST_ROWS = 3  # in a stripe, for the rows above to be worth reading

_SPARSE_BITS = 3.5  # a value; above this, Huffman codes waste little
_SPARSE_FAVOUR = 4  # times shorter, that a column may then be
_ENTROPY_PICKS = 1024
_WASTEFUL_PERCENT = 95

_TOKENS_PER_CONTEXT = 4096  # at least, to repay its table
_RARE_SHARE = 400  # of the tokens; the grades beyond so few at either end join their neighbours
_CODE_STEPS = 2  # counts are known to about their square root, so codes can be this much coarser
_TOKENS_PER_SLOT = 16  # at least, or a reader would spend its time on filling the tables
_LEAST_TABLE_BITS = 10


def _bits(counts: Array) -> int:
    """Return the entropy of the tokens, given their grades."""

    def spread(found: Array) -> float:
        return math.fsum([count * math.log2(count) for count in found[found > 1].tolist()])

    return int(spread(counts.sum(axis=1)) - spread(counts))


def _with_tables(model: Model, counts: Array) -> tuple[Model, Array]:
    """Return the whole model, and a row of codes for each context."""
    so_far = counts.sum(axis=1, dtype=np.int64).cumsum()
    total = so_far.item(-1)
    rare = total // _RARE_SHARE
    lowest, highest = np.searchsorted(so_far, [rare + 1, total - rare]).tolist()
    most = min(max(1, total // _TOKENS_PER_CONTEXT), MOST_CONTEXTS)
    merged = min(((highest - lowest) // most).bit_length(), 7)
    starts = [0, *range(lowest + (1 << merged), highest + 1, 1 << merged)][:most]
    token_count = 1 + int(np.flatnonzero(counts.any(axis=0))[-1])
    roots = np.sqrt(np.add.reduceat(counts[:, :token_count], starts), dtype=np.float64)
    steps = np.maximum(roots.max(axis=1, keepdims=True) / 127, _CODE_STEPS)
    codes = np.maximum(np.rint(roots / steps), roots > 0).astype(np.uint8)
    bits = (total // (_TOKENS_PER_SLOT * len(starts))).bit_length() + 3
    bits = min(max(bits, _LEAST_TABLE_BITS), MOST_TABLE_BITS)
    return model._replace(lowest=lowest, merged=merged, token_count=token_count, bits=bits), codes


def _is_above_its_entropy(state: SearchState) -> bool:
    """zstd's Huffman codes spend a bit at least, and its matches gain little on sparse noise."""
    values = state.column.values
    sample = samples.picks(values, _ENTROPY_PICKS).view(np.uint8)
    entropy = entropies.of_lanes(sample, values.itemsize) * len(values)
    return 100 * entropy < _WASTEFUL_PERCENT * 8 * entropies.BIT * state.best.cost


def contexts(state: SearchState) -> Iterator[Proposal]:
    column, bins = state.column, state.best.stage
    length = len(column.values)
    is_sparse = 8 * state.best.cost < _SPARSE_BITS * length
    if length * (_SPARSE_FAVOUR if is_sparse else 1) < state.effort.fewest_for_contexts:
        return
    is_of_residuals = column.role is Role.RESIDUALS
    if isinstance(bins, Bytes | Lanes) and (
        is_of_residuals or (is_sparse and _is_above_its_entropy(state))
    ):
        bins = coders.bins_for(samples.picks(column.values))
    if not isinstance(bins, Bins):
        return
    if is_of_residuals:
        bins = Bins(bins.centre, min(bins.precision, _RESIDUAL_PRECISION))
    stripes = _STRIPES if length < _LONG_COLUMN else 2 * _STRIPES
    row = column.rows[0] if column.rows else 0
    if stage.LEAST_ROW <= row <= length // (_FEWEST_ROWS * _STRIPES):
        stripes = stripes if row <= length // (2 * _FEWEST_ROWS * stripes) else _STRIPES
        models = [
            Model(stripes, _GRID_RATE + more, row)
            for more in range(min(2, len(state.effort.rates)))
        ]
    else:
        models = [Model(stripes, rate, 0) for rate in state.effort.rates]
    tokens = stage.tokens_of(column.values, bins, stripes)
    rivals = [(model, stage.graded(tokens, model)) for model in models]
    model, (grades, counts) = (
        min(rivals, key=lambda rival: _bits(rival[1].counts)) if rivals[1:] else rivals[0]
    )
    model, codes = _with_tables(model, counts)
    yield Proposal(Contexts(bins, model, len(codes), (tokens, grades, codes.ravel())))
