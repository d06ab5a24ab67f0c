"""Deals cells out to their columns, and back.

In a column, a cell ends with a 0 and the number of the next cell's column. The text starts in
column 0, and the last cell leads back there.
"""

from itertools import accumulate, pairwise

from dunary._kernels.limits import ZERO_BYTE
from dunary._kernels.python.archive.values import Column, unsigned

__all__ = ["join_cells", "split_cells"]


def split_cells(
    columns: Column,
    sizes: Column,
    text: Column,
    ends: Column,
    rows_of_cells: Column,
    column_of_row: Column,
) -> int:
    """Write the 256 columns in turn, and the size of each. Return their total.

    Neighbouring cells of column 0 are joined, so that it stays plain text.
    """
    whole = bytes(text)
    route = unsigned(column_of_row, 1)[unsigned(rows_of_cells, 2)].tolist()
    found = [bytearray() for _ in range(256)]
    if route[0]:
        found[0] += bytes([0, route[0]])
    bounds = pairwise([0, *unsigned(ends, 4).tolist()])
    for (start, end), column, following in zip(bounds, route, [*route[1:], None], strict=True):
        found[column] += whole[start:end].replace(b"\0", bytes([0, ZERO_BYTE]))
        if column or following != 0:
            found[column] += bytes([0, following or 0])
    unsigned(sizes, 8)[:] = list(map(len, found))
    joined = b"".join(found)
    unsigned(columns, 1).data[: len(joined)] = joined
    return len(joined)


def join_cells(text: Column, columns: Column, sizes: Column) -> bool:
    """Return whether the columns give just the text's length, and are all used up."""
    whole = bytes(columns)
    bounds = list(accumulate(unsigned(sizes, 8).tolist(), initial=0))
    unused = [0] * (257 - len(bounds))
    starts, stops = bounds[:-1] + unused, bounds[1:] + unused
    found = bytearray()
    column = 0
    while starts[column] < stops[column]:
        end = whole.find(0, starts[column], stops[column] - 1)
        if end < 0:
            return False
        found += whole[starts[column] : end]
        starts[column] = end + 2
        if whole[end + 1] == ZERO_BYTE:
            found.append(0)
        else:
            column = whole[end + 1]
    if column or starts != stops or len(found) != len(unsigned(text, 1)):
        return False
    unsigned(text, 1).data[:] = found
    return True
