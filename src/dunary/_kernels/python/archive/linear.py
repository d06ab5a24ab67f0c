"""Floats as a line through some integers. Each operation is one pass, so none can be fused."""

import numpy as np

from dunary._kernels.python.archive.values import Column, signed, unsigned


def add_line(
    column: Column, integers: Column, width: int, doubles: Column, rounds_early: bool
) -> None:
    """Add the bits of each ``((integer * gain) / divisor) + offset``, given those three doubles."""
    gain, divisor, offset = np.frombuffer(doubles, np.float64)
    numbers = (signed(integers, 4) * gain) / divisor
    if rounds_early:
        numbers[:] = numbers.astype(f"f{width}")
    numbers += offset
    unsigned(column, width)[:] += numbers.astype(f"f{width}", copy=False).view(f"u{width}")
