"""The coder for numbers that gather about a centre.

A value is a *token*, which names a bin, and the *extra bits* that place it in that bin. Bins widen
away from the centre, as floats do. zstd's Huffman coder takes the tokens, and the extra bits are
stored as they are. That much is Pcodec's idea.

Quiet and loud stretches want different codes, as FLAC's Rice partitions do. So each batch of tokens
has a *class*, and each class has a payload of its own. A batch's *scale* is the bit length of the
sum of its offsets from the centre, and a class is some neighbouring scales.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import add, sub
from typing import Self

import numpy as np

from dunary import _kernels
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.numbers import Data
from dunary._archive.format.plans import Payload
from dunary._archive.stages import frames, samples
from dunary._archive.stages.constant import Constant
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    SIGNED,
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Stage,
    largest,
    new_column,
)
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels.limits import BATCH_VALUES, MOST_PRECISION

MOST_CLASSES = 64
PRECISION = {1: MOST_PRECISION, 2: 2, 4: 2, 8: 1}  # by width, the finest bins for every magnitude

_FEWEST_BATCHES = 160  # in a class, to repay its Huffman table and the time to build that
_STEADY_PERCENT = 90  # of the batches; if two neighbouring scales hold these, classes only cost
_ONE_CLASS = (Method.CONSTANT, b"\0")


def _class_sizes(classes: Data) -> list[int]:
    """Return how many batches each class has, up to the highest that has any."""
    counts = new_column(256, 8)
    sizes: list[int] = counts[: _kernels.active.count_classes(counts, classes)].tolist()
    return sizes


def _classes(scales: bytes) -> tuple[bytes, list[int]]:
    """Merge neighbouring scales until each class is large enough. Return the classes and sizes."""
    if len(scales) < 2 * _FEWEST_BATCHES:
        return b"", [len(scales)]
    counts = _class_sizes(scales)
    steady = max(map(add, counts, [0, *counts]))
    if 100 * steady >= _STEADY_PERCENT * len(scales):
        return b"", [len(scales)]
    class_of_scale = bytearray(256)
    sizes = [0]
    left = len(scales)
    for scale, count in enumerate(counts):
        if not count:
            continue
        if sizes[-1] >= _FEWEST_BATCHES and left >= _FEWEST_BATCHES:
            sizes.append(0)
        class_of_scale[scale] = len(sizes) - 1
        sizes[-1] += count
        left -= count
    return scales.translate(class_of_scale), sizes


def _by_class(tokens: memoryview, scales: bytes, zstd: Compressor) -> Sequence[Payload]:
    """Return the payload of the classes, and then that of each class's tokens."""
    classes, sizes = _classes(scales)
    if len(sizes) == 1:
        return [_ONE_CLASS, zstd.payload(tokens)]
    in_order = new_column(len(tokens), 1).data
    _kernels.active.sort_batches(in_order, tokens, classes)
    bounds = pairwise(accumulate((BATCH_VALUES * size for size in sizes), initial=0))
    return [zstd.payload(classes), *(zstd.payload(in_order[start:stop]) for start, stop in bounds)]


def centre_of(column: Array) -> int:
    """Return the middle of the densest quarter of some values, or 0 if they gather about that."""
    width = column.itemsize
    ordered: list[int] = sorted(samples.picks(column).view(SIGNED[width]).tolist())
    quarter = len(ordered) // 4
    low, high = ordered[quarter], ordered[3 * quarter]
    # Unsigned values about the middle of their range look like the two far ends of a signed one.
    if low <= 0 <= high and 2 * (high - low) < largest(width):
        return 0
    spans = list(map(sub, ordered[quarter:], ordered))
    return ordered[spans.index(min(spans)) + (quarter // 2)] & largest(width)


def to_tokens(
    column: Array, centre: int, precision: int
) -> tuple[memoryview, bytearray, memoryview]:
    """Return the tokens, the scale of each batch, and the extra bits."""
    batches = ceil_divide(len(column), BATCH_VALUES)
    tokens = new_column(batches * BATCH_VALUES, 1).data
    scales = bytearray(batches)
    extras = new_column(column.nbytes + 8, 1).data  # the kernel writes 8 bytes at a time
    bins = (column.itemsize, centre, precision)
    used = _kernels.active.to_bins(tokens, scales, extras, column, *bins)
    return tokens, scales, extras[:used]


def is_constant(column: Array) -> bool:
    first = column.item(0)
    is_likely = first == column.item(-1) == column.item(len(column) // 2)
    return is_likely and not np.count_nonzero(column != first)


@dataclass(frozen=True)
class Bins(Stage):
    NAME = "bins"
    IS_CODER = True

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        if is_constant(column):
            return Outputs(Constant.NAME, (column.item(0),))
        return self.about(centre_of(column), column, zstd)

    def about(self, centre: int, column: Array, zstd: Compressor) -> Outputs:
        precision = PRECISION[column.itemsize]
        tokens, scales, extras = to_tokens(column, centre, precision)
        payloads = [*_by_class(tokens, bytes(scales), zstd), (Method.STORED, extras)]
        return Outputs(self.NAME, (centre, precision), (), payloads)


@dataclass(frozen=True)
class BinsInverse(Inverse):
    NAME = "bins"

    centre: int
    precision: int  # there are 2**precision bins to an octave

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        classes = bounded(header.payload_count - 2, "a count of classes", 1, MOST_CLASSES)
        header.expect(parameters=2, payloads=classes + 2)
        centre, precision = header.parameters
        return cls.checked(centre, precision, header.shape.width)

    @classmethod
    def checked(cls, centre: int, precision: int, width: int) -> Self:
        return cls(
            bounded(centre, "a centre", 0, largest(width)),
            bounded(precision, "a precision", 0, MOST_PRECISION),
        )

    def fill(self, out: Array, tokens: Data, classes: Data, extras: Payload) -> None:
        """Undo ``to_tokens``, given the batches in the order of their classes."""
        method, data = extras
        bins = (out.itemsize, self.centre, self.precision)
        used = _kernels.active.from_bins(out, tokens, classes, data, *bins)
        if method is not Method.STORED or used != len(data):
            raise Malformed("the extra bits are not those that the tokens ask for")

    def back(self, out: Array, inputs: Inputs) -> None:
        of_classes, *of_tokens, extras = inputs.payloads
        classes = frames.unpacked(of_classes, ceil_divide(len(out), BATCH_VALUES))
        sizes = _class_sizes(classes)
        if len(sizes) != len(of_tokens):
            raise Malformed("the classes of the batches are not those that have payloads")
        token_counts = [BATCH_VALUES * size for size in sizes]
        tokens = b"".join(map(frames.unpacked, of_tokens, token_counts))
        self.fill(out, tokens, classes, extras)
