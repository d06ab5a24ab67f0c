"""The table of stages that change what a column's values are, and how each is proposed.

A proposal looks at a sample, and costs nothing more if it sees no sign of its kind of data.
"""

import math
from collections.abc import Callable, Iterator
from operator import sub
from typing import TypeAlias

import numpy as np

from dunary._archive.format.plans import MAX_DEPTH
from dunary._archive.planning import costs, decimals, drafts, samples
from dunary._archive.planning.drafts import Draft
from dunary._archive.stages import dictionary
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.dictionary import Census, Dictionary
from dunary._archive.stages.factor import Factor
from dunary._archive.stages.stage import SIGNED
from dunary._bits.values import Array
from dunary._kernels.limits import MOST_ENTRIES

_WORTH_A_STAGE = 256  # bytes; a stage and its side column cannot save much of less

_VOTERS = 7  # differences whose divisor is one vote; by chance they share one once in 100
_SHORT_SIGNAL = 64 << 10  # bytes of narrow samples; seeking a table would add a sixth to their time
_VALUES_PER_ENTRY = 2  # at least; with fewer, the table costs what the column did

# The untouched column, the best draft so far, and the depth in side columns.
Proposal: TypeAlias = Callable[[Draft, Draft, int], Iterator[Draft]]


def _decimal(untouched: Draft, best: Draft, depth: int) -> Iterator[Draft]:
    if divisor := decimals.likely_divisor(samples.picks(best.column)):
        stage = Decimal(divisor)
        integers, corrections = stage.forward(best.column)
        yield best.then(stage, integers, chosen(corrections, depth + 1))


def _likely_factor(values: list[int]) -> int:
    """Let groups of differences vote, so that a stray spoils only its own group."""
    differences = list(filter(None, map(sub, values[1:], values)))
    starts = range(0, max(1, len(differences) - _VOTERS + 1), _VOTERS)
    votes = sorted([math.gcd(*differences[start : start + _VOTERS]) for start in starts])
    return votes[len(votes) // 2]


def _factor(untouched: Draft, best: Draft, depth: int) -> Iterator[Draft]:
    picks = samples.picks(best.column)
    modulus = 1 << (8 * picks.itemsize)
    as_signed = picks.view(SIGNED[picks.itemsize]).tolist()
    as_unsigned = picks.tolist()
    is_signed = max(as_signed) - min(as_signed) < max(as_unsigned) - min(as_unsigned)
    lowest, values = (-modulus // 2, as_signed) if is_signed else (0, as_unsigned)
    factor = _likely_factor(values)
    if factor > 1:
        usual_remainder = sorted((value - lowest) % factor for value in values)[len(values) // 2]
        stage = Factor((lowest + usual_remainder) % modulus, factor)
        quotients, remainders = stage.forward(best.column)
        yield best.then(stage, quotients, chosen(remainders, depth + 1))


def _orders(found: Census, has_gaps: bool, drafted: Callable[[Array], Draft]) -> Iterator[Draft]:
    """Yield a draft for each order that the table might have."""
    entries = len(found.table)
    by_value = np.argsort(found.table)
    if has_gaps:
        yield (in_order := drafted(by_value))
        if in_order.rest.steps:  # a mesh names its points much as they first appear
            yield drafted(np.arange(entries))
            return
        if in_order.column.itemsize == 1:
            return  # bins tell all such indices apart, in any order
    rarity = -found.counts[by_value].astype(np.int64)
    keys = (rarity * MOST_ENTRIES) + np.arange(entries)  # no ties, so every sort agrees
    yield drafted(by_value[np.sort(keys) % MOST_ENTRIES])  # the commonest first


def _dictionary(untouched: Draft, best: Draft, depth: int) -> Iterator[Draft]:
    column = untouched.column
    most = min(MOST_ENTRIES, len(column) // _VALUES_PER_ENTRY)
    ordered = np.sort(samples.of_column(best.column))
    gaps = ordered[1:] - ordered[:-1]
    distinct = 1 + int(np.count_nonzero(gaps))
    repeated = len(ordered) - distinct
    # n draws from `most` equally likely values repeat about n**2 / (2 most) times. Ask for half.
    if 4 * most * repeated < len(ordered) * min(len(ordered), most):
        return
    # Where neighbouring values both occur, there are no gaps for a sorted table to close.
    has_gaps = 2 * int(np.count_nonzero(gaps == 1)) < min(repeated, distinct - 1)
    may_be_lumpy = best.rest.steps == 0 and column.itemsize > 1
    if not (has_gaps or may_be_lumpy) or not (found := dictionary.census(column, most)):
        return
    stage = Dictionary(len(found.table))

    def drafted(order: Array) -> Draft:
        indices, table = stage.forward(found, order)
        return untouched.then(stage, indices, chosen(table, depth + 1))

    yield from _orders(found, has_gaps, drafted)


def _is_wide(draft: Draft) -> bool:
    return draft.column.itemsize >= 4


def _has_a_divisor(draft: Draft) -> bool:
    return draft.rest.divisor > 1


def _is_no_short_signal(draft: Draft) -> bool:
    return _is_wide(draft) or not draft.rest.steps or draft.column.nbytes > _SHORT_SIGNAL


# Each candidate, after what must be true of the best draft so far for it to be worth proposing.
CANDIDATES: tuple[tuple[Callable[[Draft], bool], Proposal], ...] = (
    (_is_wide, _decimal),
    (_has_a_divisor, _factor),
    (_is_no_short_signal, _dictionary),
)


def chosen(column: Array, depth: int = 0) -> Draft:
    untouched = best = drafts.started(column)
    if depth < MAX_DEPTH and untouched.cost >= _WORTH_A_STAGE:
        for may_suit, propose in CANDIDATES:
            if may_suit(best):
                best = costs.cheapest(best, propose(untouched, best, depth))
    return best
