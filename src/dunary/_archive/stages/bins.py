"""The coder for numbers that gather about a centre.

A value is a *token*, which names a bin, and the *extra bits* that place it in that bin. Bins widen
away from the centre, as floats do. zstd's Huffman coder takes the tokens, and the extra bits are
stored as they are. That much is Pcodec's idea.

Quiet and loud stretches want different codes, as FLAC's Rice partitions do. So each group of tokens
has a *class*, and each class has a payload of its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

from dunary import _kernels
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.numbers import Data
from dunary._archive.format.plans import Link, Payload
from dunary._archive.stages import frames
from dunary._archive.stages.stage import Coded, Coder, check_shape, largest, new_column
from dunary._bits.values import Array
from dunary._kernels.limits import GROUP_VALUES, MOST_PRECISION

MOST_CLASSES = 64


class Bins(NamedTuple):
    centre: int
    shift: int  # low bits that are always extra
    precision: int  # there are 2**precision bins to an octave


class Binned(NamedTuple):
    tokens: memoryview
    scales: bytes  # for each group, the bit length of the sum of its offsets from the centre
    extras: memoryview


def _group_count(count: int) -> int:
    return (count + GROUP_VALUES - 1) // GROUP_VALUES


def binned(column: Array, bins: Bins) -> Binned:
    groups = _group_count(len(column))
    tokens = new_column(groups * GROUP_VALUES, 1).data
    scales = bytearray(groups)
    extras = new_column(column.nbytes + 8, 1).data  # the kernel writes 8 bytes at a time
    used = _kernels.active.to_bins(tokens, scales, extras, column, column.itemsize, *bins)
    return Binned(tokens, bytes(scales), extras[:used])


def class_sizes(classes: Data) -> list[int]:
    """Return how many groups each class has, up to the highest that has any."""
    return _kernels.active.count_classes(classes)


def by_class(tokens: memoryview, classes: bytes, sizes: Sequence[int]) -> list[memoryview]:
    """Return the tokens of each class. ``sizes`` has each one's count of groups."""
    in_order = new_column(len(tokens), 1).data
    _kernels.active.sort_groups(in_order, tokens, classes)
    parts = []
    start = 0
    for size in sizes:
        stop = start + (size * GROUP_VALUES)
        parts.append(in_order[start:stop])
        start = stop
    return parts


def coded(bins: Bins, classes: Payload, tokens: Sequence[Payload], extras: Data) -> Coded:
    payloads = [classes, *tokens, (Method.STORED, extras)]
    return Coded(Link(BinCoder.NAME, bins, len(payloads)), payloads)


class BinCoder(Coder):
    NAME = "bins"

    def __init__(self, link: Link, count: int, width: int) -> None:
        super().__init__(link, count, width)
        self._classes = bounded(link.payload_count - 2, "a count of classes", 1, MOST_CLASSES)
        check_shape(link, numbers=3, payloads=self._classes + 2)
        self._groups = _group_count(count)
        centre, shift, precision = link.numbers
        self._bins = Bins(
            bounded(centre, "a centre", 0, largest(width)),
            bounded(shift, "a shift", 0, (8 * width) - 1),
            bounded(precision, "a precision", 0, MOST_PRECISION),
        )

    def describe(self) -> str:
        return self.NAME

    def decoded(self, payloads: Sequence[Payload]) -> Array:
        kernels = _kernels.active
        of_classes, *of_tokens, (extras_method, extras) = payloads
        classes = frames.unpacked(of_classes, self._groups)
        sizes = kernels.count_classes(classes)
        if len(sizes) != self._classes:
            raise Malformed("the classes of the groups are not those that have payloads")
        token_counts = [GROUP_VALUES * size for size in sizes]
        tokens = b"".join(map(frames.unpacked, of_tokens, token_counts))
        column = new_column(self.count, self.width)
        used = kernels.from_bins(column, tokens, classes, extras, self.width, *self._bins)
        if extras_method is not Method.STORED or used != len(extras):
            raise Malformed("the extra bits are not those that the tokens ask for")
        return column
