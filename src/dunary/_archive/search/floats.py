"""Proposes the stages that turn floats into integers."""

from collections.abc import Iterator

from dunary._archive.layouts import floats
from dunary._archive.search import decimals, lattices
from dunary._archive.search.candidates import Child, Proposal, Role, SearchState, side_and_integers
from dunary._archive.stages import samples
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.factor import Factor
from dunary._archive.stages.fixed import Fixed, sampled_exponents
from dunary._archive.stages.predict import Predict
from dunary._archive.stages.steps import Steps

_WORTH_A_SEARCH = 4096  # bytes; for less, it takes longer than all the rest
_EXACT_SHARE = 16  # of its cost; a decimal whose corrections cost less leaves little to gain
_EVEN_EXPONENTS = 2  # floats with so few, and one sign, are nearly in proportion to their bits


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


def _has_whole_decimals(state: SearchState) -> bool:
    """Whatever spoils those, such as NaNs, would spoil any other lattice too."""
    return isinstance(stage := state.best.stage, Decimal) and stage.divisor == 1


def linear(state: SearchState) -> Iterator[Proposal]:
    if (
        _may_be_floats(state)
        and not _has_whole_decimals(state)
        and (stage := lattices.likely_stage(state.column.values))
    ):
        yield Proposal(stage, side_and_integers(state.column))


def _as_fixed(state: SearchState, only_if_uneven: bool) -> Iterator[Proposal]:
    column = state.column
    if not _may_be_floats(state):
        return
    if only_if_uneven and len(set(sampled_exponents(column.values).tolist())) <= _EVEN_EXPONENTS:
        return
    yield Proposal(Fixed(), [Child(Role.INTEGERS, column.grid, column.earlier)])


def fixed(state: SearchState) -> Iterator[Proposal]:
    best = state.best
    if best.integers is best or isinstance(best.stage, Decimal | Factor):
        yield from _as_fixed(state, only_if_uneven=True)


def fixed_for_near(state: SearchState) -> Iterator[Proposal]:
    """Doubles are too wide for the near predictor, and their leading bits are not."""
    values, best = state.column.values, state.best
    is_long = len(values) >= state.effort.fewest_for_near
    if values.itemsize == 8 and is_long and isinstance(best.stage, Steps | Predict):
        yield from _as_fixed(state, only_if_uneven=False)
