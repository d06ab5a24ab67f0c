"""Points, which are runs of a few bytes, as numbers."""

import numpy as np

from dunary._kernels.python.archive.values import Column, unsigned

__all__ = ["number_points"]


def number_points(numbers: Column, points: Column, size: int) -> int:
    """Number the distinct points from 0 as they first appear, in 4 bytes. Return their count."""
    whole = unsigned(points, 1).view(f"V{size}")
    _, firsts, ranks = np.unique(whole, return_index=True, return_inverse=True)
    unsigned(numbers, 4)[:] = np.argsort(np.argsort(firsts))[ranks]
    return len(firsts)
