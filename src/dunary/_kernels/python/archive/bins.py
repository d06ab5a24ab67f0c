"""Values as tokens and extra bits, as "Bins" in docs/archive-format.md gives them.

A token is twice a bin, plus 1 if the value lies below the centre. Tokens come in batches of
``BATCH_VALUES``, and the last batch is filled out with zeros.
"""

import numpy as np

from dunary._kernels.limits import (
    BATCH_VALUES,
    LAST_BIN,
    SCALE_BITS,
)
from dunary._kernels.python.archive.extras import Extras, masks
from dunary._kernels.python.archive.values import Column, bit_lengths, signed, unsigned
from dunary._kernels.python.vector import Array, slabs


def _bin_table(width: int, precision: int) -> tuple[Array, Array]:
    """Return each token's lowest offset from the centre, and how many extra bits it has."""
    bins = np.arange(LAST_BIN + 1)
    dropped = np.maximum((bins >> precision) - 1, 0)
    leading = bins - (dropped << precision)
    reach = bit_lengths(leading) + dropped
    magnitude_bits = (8 * width) - 1
    escapes = (reach > magnitude_bits) | ((bins == LAST_BIN) & (reach < magnitude_bits))
    extra_bits = np.where(escapes, 8 * width, dropped).astype(np.uint64)
    above = leading.astype(np.uint64) << extra_bits
    below = ~(above + masks(extra_bits))
    lowest = np.column_stack([above, below])
    lowest[escapes] = 0
    return lowest.ravel(), extra_bits.repeat(2)


def _magnitudes(offsets: Array) -> Array:
    return np.where(offsets < 0, ~offsets, offsets).astype(np.int64)


def _tokens(offsets: Array, precision: int) -> Array:
    magnitudes = _magnitudes(offsets)
    dropped = np.maximum(bit_lengths(magnitudes) - 1 - precision, 0)
    bins = np.minimum((dropped << precision) + (magnitudes >> dropped), LAST_BIN)
    tokens: Array = ((2 * bins) + (offsets < 0)).astype(np.uint8)
    return tokens


def to_bins(
    tokens: Column,
    scales: Column,
    extras: Column,
    src: Column,
    width: int,
    centre: int,
    precision: int,
) -> int:
    """Return the bytes used of ``extras``, which must be 8 longer than ``src``.

    A batch's scale is the bit length of the sum of its zigzag offsets.
    """
    values = unsigned(src, width)
    all_tokens = unsigned(tokens, 1)
    all_tokens[len(values) :] = 0
    zigzags = np.zeros(len(all_tokens), np.uint32)
    _, extra_bits_of = _bin_table(width, precision)
    stream = Extras(values.nbytes)
    for slab in slabs(values):
        offsets = signed(values[slab] - centre, width)
        found = _tokens(offsets, precision)
        all_tokens[: len(values)][slab] = found
        codes = (2 * _magnitudes(offsets).view(np.uint64)) + (offsets < 0)
        zigzags[: len(values)][slab] = np.minimum(codes, 1 << SCALE_BITS)
        stream.write(offsets.astype(np.uint64), extra_bits_of[found])
    unsigned(scales, 1)[:] = bit_lengths(zigzags.reshape(-1, BATCH_VALUES).sum(axis=1))
    return stream.copy_to(extras)


def count_classes(counts: Column, classes: Column) -> int:
    """Write how often each of the 256 bytes occurs. Return one more than the highest that does."""
    found = np.bincount(unsigned(classes, 1))
    unsigned(counts, 8)[:] = np.pad(found, (0, 256 - len(found)))
    return len(found)


def sort_batches(dst: Column, tokens: Column, classes: Column) -> None:
    """Put the batches of tokens in the order of their classes, and else in the order they had."""
    order = np.argsort(unsigned(classes, 1), kind="stable")
    unsigned(dst, 1).reshape(-1, BATCH_VALUES)[:] = unsigned(tokens, 1).reshape(-1, BATCH_VALUES)[
        order
    ]


def from_bins(
    dst: Column,
    sorted_tokens: Column,
    classes: Column,
    extras: Column,
    width: int,
    centre: int,
    precision: int,
) -> int:
    """Undo ``to_bins`` and ``sort_batches``. Return the bytes of extras that the tokens ask for.

    Past the end of ``extras`` it reads zeros.
    """
    values = unsigned(dst, width)
    order = np.argsort(unsigned(classes, 1), kind="stable")
    batches = np.empty((len(order), BATCH_VALUES), np.uint8)
    batches[order] = unsigned(sorted_tokens, 1).reshape(-1, BATCH_VALUES)
    tokens = batches.reshape(-1)[: len(values)]
    lowest_of, extra_bits_of = _bin_table(width, precision)
    stream = Extras(values.nbytes, extras)
    for slab in slabs(values):
        values[slab] = centre + lowest_of[tokens[slab]] + stream.read(extra_bits_of[tokens[slab]])
    return stream.used
