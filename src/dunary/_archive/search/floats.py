"""Proposes the stages that turn floats into integers."""

from collections.abc import Iterator

from dunary._archive.layouts import floats
from dunary._archive.search import decimals, lattices
from dunary._archive.search.candidates import Child, Proposal, Role, SearchState, side_and_integers
from dunary._archive.stages import samples
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.factor import Factor
from dunary._archive.stages.fixed import Fixed

_WORTH_A_SEARCH = 4096  # bytes; for less, it takes longer than all the rest
_EXACT_SHARE = 16  # of its cost; a decimal whose corrections cost less leaves little to gain


def decimal(state: SearchState) -> Iterator[Proposal]:
    values = state.column.values
    if values.itemsize >= 4 and (divisor := decimals.likely_divisor(samples.picks(values))):
        yield Proposal(Decimal(divisor), side_and_integers(state.column))


def _may_be_floats(state: SearchState) -> bool:
    values, best = state.column.values, state.best
    if values.itemsize < 4 or best.cost < _WORTH_A_SEARCH:
        return False
    if isinstance(best.stage, Decimal) and _EXACT_SHARE * best.children[0].cost < best.cost:
        return False
    return floats.are_usual(samples.picks(values))


def linear(state: SearchState) -> Iterator[Proposal]:
    if _may_be_floats(state) and (stage := lattices.likely_stage(state.column.values)):
        yield Proposal(stage, side_and_integers(state.column))


def fixed(state: SearchState) -> Iterator[Proposal]:
    column, best = state.column, state.best
    is_open = best.integers is best or isinstance(best.stage, Decimal | Factor)
    if is_open and _may_be_floats(state):
        yield Proposal(Fixed(), [Child(Role.INTEGERS, column.grid, column.earlier)])
