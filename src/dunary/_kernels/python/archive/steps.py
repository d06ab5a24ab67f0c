"""Differences of whole values, and running sums."""

import numpy as np

from dunary._kernels.python.archive.values import Column, unsigned


def differences(dst: Column, src: Column, width: int, steps: int) -> None:
    """Take each value less the one before it, ``steps`` times. Before the first there is 0."""
    values = unsigned(dst, width)
    values[:] = unsigned(src, width)
    for _ in range(steps):
        values[1:] = np.diff(values)


def running_sums(column: Column, width: int) -> None:
    """Undo one step, in place."""
    values = unsigned(column, width)
    np.cumsum(values, dtype=values.dtype, out=values)
