"""Records as byte lanes: splitting and joining them.

Lane ``i`` is byte ``i`` of every record. In a buffer of lanes each has room for a byte of every
record, even if the last record is short.
"""

import numpy as np

from dunary._kernels.python.vector import Bytes, as_array


def split_lanes(lanes: memoryview, src: Bytes, record: int) -> None:
    """Write the lanes of ``src``. A short last record is filled out with zeros."""
    padded = np.zeros(len(lanes), np.uint8)
    padded[: len(src)] = as_array(src)
    as_array(lanes).reshape(record, -1)[...] = padded.reshape(-1, record).T


def join_lanes(dst: memoryview, lanes: Bytes, record: int) -> None:
    """Undo ``split_lanes``."""
    as_array(dst)[:] = as_array(lanes).reshape(record, -1).T.ravel()[: len(dst)]
