"""Records as byte lanes: splitting and joining them.

Lane ``i`` is byte ``i`` of every record. In a buffer of lanes each has room for a byte of every
record, even if the last record is short.
"""

import numpy as np

from dunary._kernels.python.archive.values import Column, unsigned


def split_lanes(lanes: Column, src: Column, record: int) -> None:
    """Write the lanes of ``src``. A short last record is filled out with zeros."""
    padded = np.zeros_like(unsigned(lanes, 1))
    padded[: len(unsigned(src, 1))] = unsigned(src, 1)
    unsigned(lanes, 1).reshape(record, -1)[...] = padded.reshape(-1, record).T


def join_lanes(dst: Column, lanes: Column, record: int) -> None:
    """Undo ``split_lanes``."""
    unsigned(dst, 1)[:] = unsigned(lanes, 1).reshape(record, -1).T.ravel()[: len(unsigned(dst, 1))]
