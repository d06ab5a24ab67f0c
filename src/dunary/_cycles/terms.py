"""The terms of a Cycle-On's driver, for its table and its picture."""

from dunary._bits.checks import counted
from dunary._cycles.driven import Driven
from dunary._cycles.expression import Expression
from dunary._cycles.integers import Integers

_MOST_TERMS = 64  # an expression that uses one part many times can have millions
_MOST_NAMED = 6
_WIDEST_NAMED = 64  # bits


def terms_of(driven: Driven) -> list[Integers]:
    """Return the sequences that the driver XORs, in order. Any other driver is one term."""
    terms: list[Integers] = []
    waiting = [driven.driver]
    while waiting:
        part = waiting.pop()
        is_an_xor = isinstance(part, Expression) and part.symbol == "^"
        sides = [*part.operands] if isinstance(part, Expression) and is_an_xor else []
        sequences = [side for side in sides if not isinstance(side, int)]
        if len(sequences) == 2:
            waiting += reversed(sequences)
        else:
            terms.append(part)
        if len(terms) > _MOST_TERMS:
            return [driven.driver]
    return terms


def reference_of(sequence: Integers) -> int | None:
    """Return a cycle's parity reference, or that which all the drivers of a Cycle-On share."""
    cycles = terms_of(sequence) if isinstance(sequence, Driven) else [sequence]
    refs = {getattr(cycle, "ref", None) for cycle in cycles}
    return refs.pop() if len(refs) == 1 else None


def listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _name(term: Integers) -> str:
    if isinstance(term, Expression | Driven):
        return "a dynamic number" if isinstance(term, Expression) else "a Cycle-On"
    start = str(term.at(0)) if term.width <= _WIDEST_NAMED else counted(term.width, "bit")
    return f"{start} (Drop-T)" if hasattr(term, "terminus") else start


def drivers_named(driven: Driven) -> str:
    return f"driven by {listed([_name(term) for term in terms_of(driven)])}"
