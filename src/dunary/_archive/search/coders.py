"""Proposes the coders, and the stages that prepare bytes for zstd."""

from collections.abc import Iterator

from dunary._archive.layouts import entropies
from dunary._archive.layouts.text import dialects
from dunary._archive.search import repeats
from dunary._archive.search.candidates import Child, Column, Proposal, Role, SearchState
from dunary._archive.stages import frames, samples
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.due import Due
from dunary._archive.stages.lanes import Lanes
from dunary._archive.stages.plain import Bytes
from dunary._archive.stages.stage import UNSIGNED, Stage
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array

_XOR_DELTA = 8  # the DUE steps that XOR each byte with the one before it
_RUN_STARTS = 1  # the DUE step that marks where runs of bits start, which suits a bitmap
_SPARSE_SHARE = 4  # bytes that zstd shrinks this many times may be a bitmap, or a logic trace

_WORTH_LANES = 1024  # bytes; of less, the frames of the lanes would take most of any gain
_LANE_VALUES = 1024  # in a sample for their entropy, which is four for each byte that may occur
_LANE_WINDOWS = 4
_NOISY_PERCENT = 67  # of its bytes; a column that costs less gathers about its centre
_WORTH_A_MATCH = 6  # bytes that a repeat must cost now, to be cheaper as a match
_LONGEST_KEY = 64  # bytes
_LEAST_REPEATED = 60  # percent; the guess errs high, so less than this is little

_OF_BYTES = (Role.PART, Role.CELLS, Role.TEXT, Role.LANE, Role.BITMAP, Role.STEPPED_LANE)
_STEPPED_LANE = [Child(Role.STEPPED_LANE)]


def plain_coder(column: Column) -> Stage:
    """Return the coder that a column starts with."""
    return Bytes() if column.role in _OF_BYTES else Bins()


def without_matches(state: SearchState) -> Iterator[Proposal]:
    """In noisy bytes, zstd takes short matches that cost more than they save."""
    size = len(state.column.values)
    if size // frames.SPARSE_SHARE < state.best.cost < size:  # sparse bytes get both anyway
        yield Proposal(Bytes(wants_matches=False))


def _is_text(column: Column) -> bool:
    return column.role is Role.PART and dialects.is_text(column.values)


def due(state: SearchState) -> Iterator[Proposal]:
    values = state.column.values
    if state.column.role is Role.LANE:
        sample = samples.windows(values, _LANE_VALUES, _LANE_WINDOWS)
        [[as_they_are, of_changes]] = entropies.of_each_lane(sample, 1).tolist()
        if of_changes < as_they_are:
            yield Proposal(Due(_XOR_DELTA), _STEPPED_LANE)
    elif _SPARSE_SHARE * state.best.cost < len(values) and not _is_text(state.column):
        for steps in (_XOR_DELTA, _RUN_STARTS):
            yield Proposal(Due(steps), _STEPPED_LANE)


def _has_simple_bytes(values: Array, cost: int) -> bool:
    """Floats of either sign gather about two centres, and bins have only one."""
    width = values.itemsize
    if width == 1 or 100 * cost <= _NOISY_PERCENT * values.nbytes:
        return False
    sample = samples.windows(values, _LANE_VALUES, _LANE_WINDOWS).view(UNSIGNED[1])
    return entropies.of_lanes(sample, width) * len(values) < 8 * entropies.BIT * cost


def _has_repeats(values: Array, cost: int) -> bool:
    """Bins cannot see that values come again in the same order, and zstd can."""
    key_values = ceil_divide(_WORTH_A_MATCH * len(values), cost)
    key_size = min(8 * ceil_divide(key_values * values.itemsize, 8), _LONGEST_KEY)
    return repeats.percent(values.view(UNSIGNED[1]), key_size) >= _LEAST_REPEATED


def lanes(state: SearchState) -> Iterator[Proposal]:
    values = state.column.values
    cost = state.best.cost
    if cost < _WORTH_LANES or state.best.integers is not state.best:
        return  # its integers, or their residuals, have had their turn
    if state.column.role is Role.INTEGERS and state.best.children:
        return
    if _has_simple_bytes(values, cost) or _has_repeats(values, cost):
        role = Role.STEPPED_LANE if state.column.role is Role.RESIDUALS else Role.LANE
        yield Proposal(Lanes(), [Child(role)] * values.itemsize)
