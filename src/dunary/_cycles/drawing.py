"""``plot``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from dunary._cycles.sequence import Members, integers_of
from dunary._kernels.public import public

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public
def plot(s: Members[Any], ax: Axes | None = None) -> Axes:
    """Draw a cycle, a dynamic number or a Cycle-On on Matplotlib axes, and return them.

    Each row is a member, and a dark cell is a 1. If there are more members than pixels, it shows
    only some, a cell is the parity of several bits, and the title says so.
    Without ``ax`` it makes a new figure in pyplot.

    >>> from matplotlib.figure import Figure
    >>> plot(Cycle(1, width=16), Figure().subplots()).get_title("left")
    '32 members of 16 bits'
    """
    if not isinstance(s, Members):
        raise TypeError(
            f"plot takes a Cycle, a dynamic number or a CycleOn, not {type(s).__name__}"
        )
    from dunary._pictures import plots

    return plots.draw_on(ax, integers_of(s))
