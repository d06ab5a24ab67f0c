"""Values as tokens and extra bits, as "Bins" in docs/archive-format.md gives them.

A token is twice a bin, plus 1 if the value lies below the centre. Tokens come in groups of
``GROUP_VALUES``, and the last group is filled out with zeros.
"""

import math
from itertools import islice
from typing import TypeAlias

import numpy as np

from dunary._kernels.limits import (
    CENTRE_PICKS,
    FACTOR_VOTERS,
    FACTOR_VOTES,
    GROUP_VALUES,
    LAST_BIN,
    MOST_STEPS,
    SCALE_BITS,
)
from dunary._kernels.python.values import Column, bit_lengths, signed, unsigned
from dunary._kernels.python.vector import Array, slabs

Weighing: TypeAlias = tuple[int, int, int, int, int]
"""The weight of some tokens, their extra bits, the centre, the steps and a divisor."""

_ONES = np.uint64(2**64 - 1)


def _masks(bits: Array) -> Array:
    return ~(_ONES << bits)  # NumPy gives 0 for a shift by 64


def _bin_table(width: int, shift: int, precision: int) -> tuple[Array, Array]:
    """Return each token's lowest offset from the centre, and how many extra bits it has."""
    bins = np.arange(LAST_BIN + 1)
    dropped = np.maximum((bins >> precision) - 1, 0)
    leading = bins - (dropped << precision)
    reach = bit_lengths(leading) + dropped + shift
    magnitude_bits = (8 * width) - 1
    escapes = (reach > magnitude_bits) | ((bins == LAST_BIN) & (reach < magnitude_bits))
    extra_bits = np.where(escapes, 8 * width, dropped + shift).astype(np.uint64)
    above = leading.astype(np.uint64) << extra_bits
    below = ~(above + _masks(extra_bits))
    lowest = np.column_stack([above, below])
    lowest[escapes] = 0
    return lowest.ravel(), extra_bits.repeat(2)


def _magnitudes(offsets: Array) -> Array:
    return np.where(offsets < 0, ~offsets, offsets).astype(np.int64)


def _tokens(offsets: Array, shift: int, precision: int) -> Array:
    magnitudes = _magnitudes(offsets) >> shift
    dropped = np.maximum(bit_lengths(magnitudes) - 1 - precision, 0)
    bins = np.minimum((dropped << precision) + (magnitudes >> dropped), LAST_BIN)
    tokens: Array = ((2 * bins) + (offsets < 0)).astype(np.uint8)
    return tokens


def _places(extra_bits: Array, start: int) -> tuple[Array, Array, int]:
    """Return the 64-bit word and the bit at which each value's extra bits start, and their end."""
    stops = np.cumsum(extra_bits) + start
    starts = stops - extra_bits
    return (starts // 64).astype(np.intp), starts % 64, int(stops[-1])


def to_bins(
    tokens: Column,
    scales: Column,
    extras: Column,
    src: Column,
    width: int,
    centre: int,
    shift: int,
    precision: int,
) -> int:
    """Return the bytes used of ``extras``, which must be 8 longer than ``src``.

    A group's scale is the bit length of the sum of its zigzag offsets, after the shift.
    """
    values = unsigned(src, width)
    all_tokens = unsigned(tokens, 1)
    all_tokens[len(values) :] = 0
    zigzags = np.zeros(len(all_tokens), np.uint32)
    _, extra_bits_of = _bin_table(width, shift, precision)
    words = np.zeros((values.nbytes // 8) + 2, "<u8")
    position = 0
    for slab in slabs(values):
        offsets = signed(values[slab] - centre, width)
        found = _tokens(offsets, shift, precision)
        all_tokens[: len(values)][slab] = found
        shifted = (2 * (_magnitudes(offsets) >> shift).view(np.uint64)) + (offsets < 0)
        zigzags[: len(values)][slab] = np.minimum(shifted, 1 << SCALE_BITS)
        extra_bits = extra_bits_of[found]
        extra = offsets.astype(np.uint64) & _masks(extra_bits)
        word, bit, position = _places(extra_bits, position)
        np.add.at(words, word, extra << bit)
        np.add.at(words, word + 1, extra >> (64 - bit))
    unsigned(scales, 1)[:] = bit_lengths(zigzags.reshape(-1, GROUP_VALUES).sum(axis=1))
    used = (position + 7) // 8
    unsigned(extras, 1)[:used] = words.view(np.uint8)[:used]
    return used


def count_classes(classes: Column) -> list[int]:
    """Return how often each byte occurs, up to the highest that does."""
    counts: list[int] = np.bincount(unsigned(classes, 1)).tolist()
    return counts


def sort_groups(dst: Column, tokens: Column, classes: Column) -> None:
    """Put the groups of tokens in the order of their classes, and else in the order they had."""
    order = np.argsort(unsigned(classes, 1), kind="stable")
    unsigned(dst, 1).reshape(-1, GROUP_VALUES)[:] = unsigned(tokens, 1).reshape(-1, GROUP_VALUES)[
        order
    ]


def from_bins(
    dst: Column,
    sorted_tokens: Column,
    classes: Column,
    extras: Column,
    width: int,
    centre: int,
    shift: int,
    precision: int,
) -> int:
    """Undo ``to_bins`` and ``sort_groups``. Return the bytes of extras that the tokens ask for.

    Past the end of ``extras`` it reads zeros.
    """
    values = unsigned(dst, width)
    order = np.argsort(unsigned(classes, 1), kind="stable")
    groups = np.empty((len(order), GROUP_VALUES), np.uint8)
    groups[order] = unsigned(sorted_tokens, 1).reshape(-1, GROUP_VALUES)
    tokens = groups.reshape(-1)[: len(values)]
    lowest_of, extra_bits_of = _bin_table(width, shift, precision)
    given = unsigned(extras, 1)[: values.nbytes]
    words = np.zeros((values.nbytes // 8) + 2, "<u8")
    words.view(np.uint8)[: len(given)] = given
    position = 0
    for slab in slabs(values):
        extra_bits = extra_bits_of[tokens[slab]]
        word, bit, position = _places(extra_bits, position)
        extra = ((words[word] >> bit) | (words[word + 1] << (64 - bit))) & _masks(extra_bits)
        values[slab] = centre + lowest_of[tokens[slab]] + extra
    return (position + 7) // 8


def _centre(values: Array) -> int:
    """Return the median of a few values, or 0 if that lies in their middle half.

    They are ordered as offsets from one of them, so it does not matter whether they are signed.
    """
    origin = values[[len(values) // 2]]
    picks = values[(np.arange(CENTRE_PICKS) * (len(values) - 1)) // (CENTRE_PICKS - 1)]
    offsets = np.sort(signed(picks - origin, values.itemsize))
    [zero] = signed(-origin, values.itemsize)
    if offsets[CENTRE_PICKS // 4] <= zero <= offsets[(3 * CENTRE_PICKS) // 4]:
        return 0
    return (int(origin[0]) + int(offsets[CENTRE_PICKS // 2])) % (1 << (8 * values.itemsize))


def weigh_bins(sample: Column, width: int, precision: int, weights: Column) -> Weighing:
    """Find a centre, and weigh the tokens that it gives with no shift (see ``estimates``)."""
    values = unsigned(sample, width)
    centre = _centre(values)
    tokens = _tokens(signed(values - centre, width), 0, precision)
    weight = unsigned(weights, 8)[np.bincount(tokens)].sum()
    _, extra_bits_of = _bin_table(width, 0, precision)
    return int(weight), int(extra_bits_of[tokens].sum()), centre, 0, 0


def _greatest_vote(differences: list[int]) -> int:
    starts = ((group * len(differences)) // FACTOR_VOTES for group in range(FACTOR_VOTES))
    groups = (islice(filter(None, differences[start:]), FACTOR_VOTERS) for start in starts)
    return max(math.gcd(*group) for group in groups)


def weigh_steps(
    column: Column,
    width: int,
    places: Column,
    stride: int,
    precision: int,
    bit: int,
    margin_percent: int,
    weights: Column,
) -> Weighing:
    """Weigh the values at some places, taking steps while each gains by a margin.

    A step subtracts the value a ``stride`` back, or else the first. A bit weighs ``bit``.
    The divisor is the greatest that any of a few groups of first differences has.
    """
    backs = stride * np.arange(MOST_STEPS + 1)[:, np.newaxis]
    rows = unsigned(column, width).take(signed(places, 8) - backs, mode="clip")
    of_a_constant = int(unsigned(weights, 8)[rows.shape[1]])
    divisor = _greatest_vote(signed(rows[0] - rows[1], width).tolist())
    best = (0, 0, 0, 0, divisor)
    best_cost = 0
    for steps in range(MOST_STEPS + 1):
        weight, extra_bits, centre, *_ = weigh_bins(rows[0], width, precision, weights)
        cost = max(0, of_a_constant - weight) + (bit * extra_bits)
        if steps and 100 * cost >= (100 - margin_percent) * best_cost:
            break
        best = (weight, extra_bits, centre, steps, divisor)
        best_cost = cost
        rows = rows[:-1] - rows[1:]
    return best
