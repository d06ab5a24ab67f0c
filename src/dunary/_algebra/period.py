"""``period``: argument checks in front of its formula."""

from dunary._algebra import jump
from dunary._bits.checks import checked_ref, checked_width
from dunary._bits.kinds import Int
from dunary._kernels.public import public


@public
def period(width: Int, ref: Int = 0) -> int:
    """Return the number of members in each cycle of strings of ``width`` bits.

    It is the smallest power of two that is at least ``width``, except that it doubles when
    ``ref`` is 0 and ``width`` is itself a power of two above 1.

    >>> period(12), period(16), period(16, ref=1)
    (16, 32, 16)
    """
    width = checked_width(width)
    return jump.period(width, checked_ref(ref, width))
