"""How well each byte is foretold by the one some way before it.

The *cost* of a lag is the total bit length of their XORs, in a probe of a few bytes.
"""

import numpy as np

from dunary import _kernels
from dunary._bits.values import Array

_PROBE_UNIT = 64  # bytes, of which the kernel takes a whole number


def costs(data: Array, longest: int, probe: int, probes: int = 1, by_ones: bool = False) -> Array:
    """Return the cost of each lag from 1, in some evenly spread probes of ``probe`` bytes."""
    total = np.zeros(longest, np.int64)
    size = longest + (_PROBE_UNIT * (min(probe, len(data) - longest) // _PROBE_UNIT))
    for odd in range(1, 2 * probes, 2):
        start = (odd * (len(data) - size)) // (2 * probes)
        _kernels.active.lag_costs(total, data[start : start + size], by_ones)
    return total
