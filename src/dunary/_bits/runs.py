"""The lengths of a string's runs, or of its unary codes, in bounded memory."""

from collections.abc import Iterator

from dunary._bits.values import Bits

_SLAB = 1 << 15  # bytes, whose bits and lengths stay in the cache


def lengths(bits: Bits, of_runs: bool) -> Iterator[list[int]]:
    """Yield them some at a time. A run starts at a change of bit, and a code at the terminus."""
    import numpy as np

    if not bits.width:
        return
    data = np.frombuffer(bits.data, np.uint8)
    terminus = data[0] >> 7
    last_start = 0
    for first in range(0, len(data), _SLAB):  # each slab reads the first bit of the next too
        count = min((8 * _SLAB) + 1, bits.width - (8 * first))
        digits = np.unpackbits(data[first : first + _SLAB + 1], count=count)
        is_start = (digits[1:] != digits[:-1]) if of_runs else (digits[1:] == terminus)
        starts = np.flatnonzero(is_start) + (8 * first) + 1
        if len(starts):
            yield np.diff(starts, prepend=last_start).tolist()
            last_start = int(starts[-1])
    yield [bits.width - last_start]
