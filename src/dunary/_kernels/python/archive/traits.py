"""What the bytes in each short stretch of some data are like, to find where that changes."""

import numpy as np

from dunary._kernels.limits import CELL_MARGIN, CELL_TRAITS
from dunary._kernels.python.archive.values import BYTE_LENGTHS, Column, unsigned
from dunary._kernels.python.vector import Array

_LAGS = (1, 2, 3, 4, 6, 12)


def describe_cells(traits: Column, data: Column, cell: int) -> None:
    """Write ``CELL_TRAITS`` 32-bit numbers for each cell after the first ``CELL_MARGIN`` bytes.

    Each is a total of bit lengths. Eight are of the bytes at each place in a word of 8, and eight
    of their XORs with the word before. The rest are an eighth of the total for the XORs at a lag.
    """
    rows = unsigned(traits, 4).reshape(-1, CELL_TRAITS)

    def back(lag: int) -> Array:
        return unsigned(data, 1)[CELL_MARGIN - lag :][: len(rows) * cell]

    def by_place(lag: int) -> Array:
        changes = np.bitwise_xor(back(0), back(lag) if lag else 0)
        totals: Array = BYTE_LENGTHS.take(changes).reshape(len(rows), cell // 8, 8).sum(axis=1)
        return totals

    rows[:, :8] = by_place(0)
    rows[:, 8:16] = by_place(8)
    for index, lag in enumerate(_LAGS, start=16):
        rows[:, index] = by_place(lag).sum(axis=1) // 8
