"""Guesses how much of some data is in long repeats, without compressing it."""

from dunary import _kernels
from dunary._bits.values import Array

# Coprime pairs of strides, to note keys at and to seek them at. A longer input takes a longer pair.
_STRIDES = [(127, 131), (61, 67), (37, 41), (23, 29), (13, 17), (5, 7)]
_FEWEST_CHANCES = 20  # hits if all of the data is repeated once, so that a quarter surely shows


def percent(data: Array, key_size: int, boundary: int | None = None) -> int:
    """Guess the share that is in repeats of ``key_size`` bytes or more. It errs high.

    With a ``boundary``, it is how much of what follows that repeats what precedes it.
    """
    noted_stop = len(data) if boundary is None else boundary
    sought_start = boundary or 0
    size = len(data) - sought_start
    for noted, sought in _STRIDES:
        if size >= _FEWEST_CHANCES * noted * sought:
            break
    hits = _kernels.active.count_repeats(data, noted_stop, sought_start, key_size, noted, sought)
    # A hit stands for a stride of sought bytes, and had one chance in a stride of being noted.
    return min(100, (100 * hits * noted * sought) // size)
