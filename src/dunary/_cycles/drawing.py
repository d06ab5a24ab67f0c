"""``plot``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from dunary._bits.checks import counted
from dunary._cycles import terms
from dunary._cycles.driven import Driven
from dunary._cycles.partition import Partition
from dunary._cycles.sequence import Members, integers_of
from dunary._kernels.public import public

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDEST_RINGS = 8  # bits, as in Table 1; more would not be legible on a page


def check_has_rings(width: int) -> None:
    if width > WIDEST_RINGS:
        raise ValueError(
            f"a partition is drawn up to the limit of {WIDEST_RINGS} bits, not {width:,}"
        )


def rings_of(partition: Partition) -> list[list[int]]:
    """Return the cycles in the order of Table 1, each with its smallest member first."""
    from dunary._cycles import surveys

    check_has_rings(partition.width)
    return [[cycle[-1], *cycle[:-1]] for cycle in surveys.table(partition.width, partition.ref)]


def title_of(p: Partition) -> str:
    return f"{counted(p.width, 'bit')} at b{p.ref}: {counted(p.count, 'cycle')} of {p.period}"


@public
def plot(s: Members[Any] | Partition, ax: Axes | None = None) -> Axes:
    """Draw a cycle, a dynamic number, a Cycle-On or a partition on Matplotlib axes. Return them.

    Each row is a member, and a dark cell is a 1. A small one also shows its digits and values. If
    there are more members than pixels, it shows only some, a cell is the parity of several bits,
    and the title says so. A partition of up to 8 bits is drawn as rings, coloured by their sums.
    Without ``ax`` it makes a new figure in pyplot.

    >>> from matplotlib.figure import Figure
    >>> plot(Cycle(1, width=16), Figure().subplots()).get_title("left")
    '32 members of 16 bits'
    >>> plot(Partition(4), Figure().subplots()).get_title("left")
    '4 bits at b0: 2 cycles of 8'
    """
    if isinstance(s, Partition):
        cycles = rings_of(s)
        from dunary._pictures import rings

        return rings.draw_on(ax, cycles, [title_of(s)])
    if not isinstance(s, Members):
        raise TypeError(
            "plot takes a Cycle, a dynamic number, a CycleOn or a Partition, "
            f"not {type(s).__name__}"
        )
    from dunary._pictures import grids

    sequence = integers_of(s)
    titles = [terms.drivers_named(sequence)] if isinstance(sequence, Driven) else []
    return grids.draw_on(ax, sequence, grids.Notes(titles, terms.reference_of(sequence)))
