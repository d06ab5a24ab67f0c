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
from dunary._archive.stages import frames
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Stage, new_column
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels import limits

LEAST_ROW = 3  # so that every token above that is read has been restored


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
    in_stripes: Array
    extras: memoryview


class Graded(NamedTuple):
    grades: Array
    counts: Array  # of each token in each grade


def _padded_length(length: int, stripes: int) -> int:
    return stripes * ceil_divide(length, stripes)


def tokens_of(column: Array, bins: Bins, stripes: int) -> Tokens:
    tokens, _, extras = bins.tokens_of(column)
    in_order = np.zeros(_padded_length(len(column), stripes), np.uint8)
    in_order[: len(tokens)] = tokens
    in_stripes = np.empty_like(in_order)
    _kernels.active.join_lanes(in_stripes, in_order, stripes)
    return Tokens(in_stripes, extras)


def graded(tokens: Tokens, model: Model) -> Graded:
    found = Graded(np.empty_like(tokens.in_stripes), np.empty((limits.GRADES, 256), np.uint32))
    _kernels.active.grade_tokens(*found, tokens.in_stripes, model.packed)
    return found


@dataclass
class Contexts(Stage):
    NAME = "contexts"
    IS_CODER = True
    IS_SERIAL = True

    bins: Bins
    model: Model
    context_count: int
    # A writer has the whole column's tokens and their grades already, and a code for each count.
    prepared: tuple[Tokens, Array, Array] | None = None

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
        return cls(Bins.checked(centre, precision, header.shape.width), model, count)

    def parameters(self) -> tuple[int, ...]:
        return (*self.bins.parameters(), self.context_count, *self.model)

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        assert self.prepared
        tokens, grades, codes = self.prepared
        stream = new_column((2 * len(grades)) + (4 * self.model.stripes), 1)
        start = _kernels.active.to_ans(stream, tokens.in_stripes, grades, codes, self.model.packed)
        stored: Sequence[bytes | memoryview] = (stream[start:].tobytes(), tokens.extras)
        return Outputs((), [zstd.payload(codes.data), *((Method.STORED, each) for each in stored)])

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
