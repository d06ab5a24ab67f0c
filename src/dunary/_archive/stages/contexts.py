"""The slower coder for numbers: the tokens of ``bins``, by ANS, with a table for each context.

A token's context is how large its neighbours are, so the code follows the loudness from value to
value. And ANS, unlike a Huffman code, can spend less than a bit on a value.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.envelope import MAX_BLOCK, Method
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.plans import Payload
from dunary._archive.stages import bins, frames
from dunary._archive.stages.bins import BinsInverse
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.grids import LINE, Grid
from dunary._archive.stages.stage import (
    Choices,
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Stage,
    new_column,
)
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels import limits

LEAST_ROW = 3  # so that every token above that is read has been restored

_STRIPES = 32  # each costs 3 bytes, and fewer would leave the vectors and NumPy idle
_LONG_COLUMN = 1 << 17  # values, which get twice the stripes
_FEWEST_ROWS = 3  # in a stripe

_TOKENS_PER_CONTEXT = 4096  # at least, to repay its table
_RARE_SHARE = 400  # of the tokens; the contexts beyond so few at either end join their neighbours
_CODE_STEPS = 2  # counts are known to about their square root, so codes can be this much coarser
_TOKENS_PER_SLOT = 16  # at least, or a reader would spend its time on filling the tables
_LEAST_TABLE_BITS = 10


class Model(NamedTuple):
    """The twin of the kernels, ``contexts.py``, explains these."""

    stripes: int
    rate: int
    row: int
    lowest: int = 0
    merged: int = 0
    token_count: int = 1
    bits: int = limits.MOST_TABLE_BITS

    @property
    def packed(self) -> Array:
        return np.array(self, np.uint64)


class Tokens(NamedTuple):
    centre: int
    precision: int
    in_stripes: Array
    extras: memoryview


class Counted(NamedTuple):
    contexts: Array  # of each token, before rare and neighbouring ones are merged
    counts: Array  # of each token in each of those


def _padded_length(length: int, stripes: int) -> int:
    return stripes * ceil_divide(length, stripes)


def counted(tokens: Tokens, model: Model) -> Counted:
    found = Counted(np.empty_like(tokens.in_stripes), np.empty((limits.GRADES, 256), np.uint32))
    _kernels.active.grade_tokens(*found, tokens.in_stripes, model.packed)
    return found


def _with_tables(model: Model, counts: Array) -> tuple[Model, Array]:
    """Return the whole model, and a row of codes for each table."""
    so_far = counts.sum(axis=1, dtype=np.int64).cumsum()
    total = so_far.item(-1)
    rare = total // _RARE_SHARE
    lowest, highest = np.searchsorted(so_far, [rare + 1, total - rare]).tolist()
    most = min(max(1, total // _TOKENS_PER_CONTEXT), limits.MOST_CONTEXTS)
    merged = min(((highest - lowest) // most).bit_length(), 7)
    starts = [0, *range(lowest + (1 << merged), highest + 1, 1 << merged)][:most]
    token_count = 1 + int(np.flatnonzero(counts.any(axis=0))[-1])
    roots = np.sqrt(np.add.reduceat(counts[:, :token_count], starts), dtype=np.float64)
    steps = np.maximum(roots.max(axis=1, keepdims=True) / 127, _CODE_STEPS)
    codes = np.maximum(np.rint(roots / steps), roots > 0).astype(np.uint8)
    bits = (total // (_TOKENS_PER_SLOT * len(starts))).bit_length() + 3
    bits = min(max(bits, _LEAST_TABLE_BITS), limits.MOST_TABLE_BITS)
    return model._replace(lowest=lowest, merged=merged, token_count=token_count, bits=bits), codes


def has_rows(grid: Grid, length: int) -> bool:
    """Say whether each stripe of a column has enough rows for those above to be worth reading."""
    return LEAST_ROW <= grid.row_in(length) <= length // (_FEWEST_ROWS * _STRIPES)


@dataclass(frozen=True)
class Contexts(Stage):
    NAME = "contexts"
    IS_CODER = True

    most_precision: int  # of the bins
    rate: int  # a context is a running mean of about 2**rate tokens
    grid: Grid = LINE

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(
            choices.take("a precision", 0, limits.MOST_PRECISION),
            choices.take("the rate of a mean", 0, limits.MOST_RATE),
            Grid.chosen(choices),
        )

    def choices(self) -> tuple[int, ...]:
        return (self.most_precision, self.rate, *self.grid)

    def model(self, length: int) -> Model:
        row = self.grid.row_in(length) if has_rows(self.grid, length) else 0
        is_long = length >= _LONG_COLUMN and row <= length // (4 * _FEWEST_ROWS * _STRIPES)
        return Model(2 * _STRIPES if is_long else _STRIPES, self.rate, row)

    def tokens(self, column: Array) -> Tokens:
        centre = bins.centre_of(column)
        precision = min(bins.PRECISION[column.itemsize], self.most_precision)
        tokens, _, extras = bins.to_tokens(column, centre, precision)
        stripes = self.model(len(column)).stripes
        in_order = new_column(_padded_length(len(column), stripes), 1)
        in_order[: len(tokens)] = tokens
        in_order[len(tokens) :] = 0
        in_stripes = np.empty_like(in_order)
        _kernels.active.join_lanes(in_stripes, in_order, stripes)
        return Tokens(centre, precision, in_stripes, extras)

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        tokens, model = self.tokens(column), self.model(len(column))
        contexts, counts = counted(tokens, model)
        model, rows_of_codes = _with_tables(model, counts)
        codes = rows_of_codes.ravel()
        stream = new_column((2 * len(contexts)) + (4 * model.stripes), 1)
        start = _kernels.active.to_ans(stream, tokens.in_stripes, contexts, codes, model.packed)
        payloads: list[Payload] = [
            zstd.payload(codes.data),
            (Method.STORED, stream[start:].tobytes()),
            (Method.STORED, tokens.extras),
        ]
        parameters = (tokens.centre, tokens.precision, len(rows_of_codes), *model)
        return Outputs(self.NAME, parameters, (), payloads)


@dataclass(frozen=True)
class ContextsInverse(Inverse):
    NAME = "contexts"
    IS_SERIAL = True

    bins: BinsInverse
    model: Model
    context_count: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=3 + len(Model._fields), payloads=3)
        centre, precision, count, *numbers = header.parameters
        model = Model(*numbers)
        if model.stripes not in range(
            limits.BATCH_VALUES, limits.MOST_STRIPES + 1, limits.BATCH_VALUES
        ):
            raise Malformed(f"a column has {model.stripes:,} stripes")
        bounded(model.rate, "the rate of a mean", 0, limits.MOST_RATE)
        bounded(model.row or LEAST_ROW, "the length of a row", LEAST_ROW, MAX_BLOCK)
        bounded(model.lowest, "the lowest grade", 0, limits.GRADES - 1)
        bounded(model.merged, "the merging of grades", 0, 7)
        bounded(model.token_count, "a count of tokens", 1, 256)
        bounded(model.bits, "the bits of a table", 8, limits.MOST_TABLE_BITS)
        bounded(count, "a count of contexts", 1, limits.MOST_CONTEXTS)
        return cls(BinsInverse.checked(centre, precision, header.shape.width), model, count)

    def back(self, out: Array, inputs: Inputs) -> None:
        of_codes, (method, stream), extras = inputs.payloads
        codes = frames.unpacked(of_codes, self.context_count * self.model.token_count)
        in_stripes = new_column(_padded_length(len(out), self.model.stripes), 1)
        is_sound = _kernels.active.from_ans(in_stripes, stream, codes, self.model.packed)
        if method is not Method.STORED or not is_sound:
            raise Malformed("the stream of ANS does not end where its tokens do")
        tokens = np.empty_like(in_stripes)
        _kernels.active.split_lanes(tokens, in_stripes, self.model.stripes)
        batches = ceil_divide(len(out), limits.BATCH_VALUES)
        self.bins.fill(out, tokens[: batches * limits.BATCH_VALUES].data, bytes(batches), extras)
