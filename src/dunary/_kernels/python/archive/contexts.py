"""Tokens by rANS, with a table for each *context*: how large the tokens nearby are.

The tokens lie in *stripes* that do not depend on each other. A buffer has the first token of every
stripe, then the second, and so on, so one step of a loop serves them all.

A token's *size* is half of it, rounded up. Its *level* is a running mean of the sizes before it,
which in a grid is averaged with the halves of six tokens above. Its *grade* is that level on a
scale that is finer near 0. A context is some neighbouring grades.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dunary._kernels.limits import GRADES, LEAST_STATE, LEVEL_BITS
from dunary._kernels.python.archive.values import Column, unsigned
from dunary._kernels.python.vector import Array

__all__ = ["from_ans", "grade_tokens", "to_ans"]

_SIZES = (np.arange(256) + 1) >> 1


class _Model(NamedTuple):
    stripes: int
    rate: int  # the running mean moves one part in 2**rate of the way
    row: int  # or 0
    lowest: int  # the first grade of context 0, which also has those below
    merged: int  # a context has 2**merged grades
    token_count: int
    bits: int  # a table's frequencies add up to 2**bits


def _grades_by_level() -> Array:
    level = np.arange(1 + (128 << LEVEL_BITS))
    half = 1 << (LEVEL_BITS - 1)
    lines = [8 * level, (3 * level) + (5 * half), level + (17 * half)]
    grades: Array = np.minimum.reduce(lines) >> LEVEL_BITS
    return grades


def _from_above(tokens: Array, start: int, stop: int, row: int) -> Array:
    """Return half of the level that the rows above give some steps."""
    steps = np.arange(start, stop)
    above = steps - row
    higher = np.where(steps >= 2 * row, above - row, above)
    places = [above, above, above + 1, above + 1, above - 1, above + 2, higher, higher + 1]
    eighths: Array = sum([tokens[each] for each in places], np.zeros(1, np.int64))
    return eighths << (LEVEL_BITS - 5)


def _levels(tokens: Array, model: _Model) -> Iterator[Array]:
    """Yield each step's levels. The caller may fill in that step's tokens before the next."""
    scaled_sizes = _SIZES << LEVEL_BITS
    mean = np.zeros(model.stripes, np.int64)
    known: Iterator[Array] = iter(())
    for step, own in enumerate(tokens):
        if model.row and step > model.row:
            if (above := next(known, None)) is None:
                stop = min(step + min(model.row - 2, 4096), len(tokens))
                known = iter(_from_above(tokens, step, stop, model.row))
                above = next(known)
            yield (mean >> 1) + above
        else:
            yield mean
        mean = mean + ((scaled_sizes.take(own) - mean) >> min(model.rate, step.bit_length()))


def _taken(numbers: Column, tokens: Column) -> tuple[_Model, Array]:
    model = _Model(*unsigned(numbers, 8).tolist())
    return model, unsigned(tokens, 1).reshape(-1, model.stripes)


def grade_tokens(grades: Column, counts: Column, tokens: Column, numbers: Column) -> None:
    """Write each token's grade, and count each token in each grade, in 4 bytes."""
    model, steps = _taken(numbers, tokens)
    by_level = _grades_by_level()
    found = unsigned(grades, 1).reshape(steps.shape)
    for step, level in enumerate(_levels(steps, model)):
        found[step] = by_level.take(level)
    cells = (256 * found.astype(np.int32)) + steps
    unsigned(counts, 4)[:] = np.bincount(cells.ravel(), minlength=256 * GRADES)


def _frequencies(codes: Column, model: _Model) -> Array:
    """Share out ``2**bits`` by the squares of the codes. The commonest token gets what is left."""
    weights = unsigned(codes, 1).reshape(-1, model.token_count).astype(np.int64) ** 2
    is_used = weights > 0
    spare = (1 << model.bits) - is_used.sum(axis=1, keepdims=True)
    found: Array = is_used + (
        (weights * spare) // np.maximum(weights.sum(axis=1, keepdims=True), 1)
    )
    found[np.arange(len(found)), weights.argmax(axis=1)] += (1 << model.bits) - found.sum(axis=1)
    return found


def _contexts(grades: Array, model: _Model, count: int) -> Array:
    found: Array = np.clip((grades - model.lowest) >> model.merged, 0, count - 1)
    return found


def to_ans(stream: Column, tokens: Column, grades: Column, codes: Column, numbers: Column) -> int:
    """Write from the end of ``stream``, and return where it starts.

    It has each stripe's state, in 4 bytes, and then the halves that the states take in, in 2.
    """
    model, steps = _taken(numbers, tokens)
    table = _frequencies(codes, model)
    starts = table.cumsum(axis=1) - table
    firsts = _contexts(np.arange(256), model, len(table)) * model.token_count
    states = np.full(model.stripes, LEAST_STATE, np.int64)
    out = np.frombuffer(stream, "<u2")
    at = len(out)
    for own, graded in zip(
        steps[::-1], unsigned(grades, 1).reshape(steps.shape)[::-1], strict=True
    ):
        cells = firsts.take(graded) + own
        frequencies = table.take(cells)
        [full] = ((states >> (31 - model.bits)) >= frequencies).nonzero()
        out[at - len(full) : at] = states[full]
        at -= len(full)
        states[full] >>= 16
        quotients, remainders = np.divmod(states, frequencies)
        states = (quotients << model.bits) + remainders + starts.take(cells)
    out[at - (2 * model.stripes) : at] = states.astype("<u4").view("<u2")
    return 2 * (at - (2 * model.stripes))


def from_ans(tokens: Column, stream: Column, codes: Column, numbers: Column) -> bool:
    """Return whether the stream is just used up, and leaves each state as it began."""
    model, steps = _taken(numbers, tokens)
    data = unsigned(stream, 1)
    if len(data) < 4 * model.stripes or len(data) % 2:
        return False
    states = data[: 4 * model.stripes].view("<i4").astype(np.int64)
    halves = data[4 * model.stripes :].view("<u2")
    if states.min() < LEAST_STATE:
        return False
    table = _frequencies(codes, model)
    counts = table.ravel()
    token_of = np.tile(np.arange(model.token_count, dtype=np.uint8), len(table)).repeat(counts)
    frequency_of = counts.repeat(counts)
    place_of = np.arange(len(token_of)) - (counts.cumsum() - counts).repeat(counts)
    first_slots = _contexts(_grades_by_level(), model, len(table)) << model.bits
    bits, mask, least, half = map(np.array, (model.bits, (1 << model.bits) - 1, LEAST_STATE, 16))
    at = 0
    for own, level in zip(steps, _levels(steps, model), strict=False):
        slots = first_slots.take(level) + (states & mask)
        own[:] = token_of.take(slots)
        states = (frequency_of.take(slots) * (states >> bits)) + place_of.take(slots)
        [low] = (states < least).nonzero()
        if at + len(low) > len(halves):
            return False
        states[low] = (states.take(low) << half) + halves[at : at + len(low)]
        at += len(low)
    return at == len(halves) and bool((states == LEAST_STATE).all())
