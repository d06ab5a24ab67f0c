"""Values as indices into a table."""

import numpy as np

from dunary._kernels.python.archive.values import Column, unsigned


def index_values(indices: Column, table: Column, counts: Column, src: Column, width: int) -> int:
    """List the distinct values as they first appear, and count each. Return how many there are.

    An index has 2 bytes, and a count 8. If the table is too short it returns 0, and what it wrote
    means nothing.
    """
    distinct, firsts, ranks, occurrences = np.unique(
        unsigned(src, width), return_index=True, return_inverse=True, return_counts=True
    )
    if len(distinct) > len(unsigned(table, width)):
        return 0
    order = np.argsort(firsts)
    unsigned(table, width)[: len(order)] = distinct[order]
    unsigned(counts, 8)[: len(order)] = occurrences[order]
    unsigned(indices, 2)[:] = np.argsort(order)[ranks]
    return len(order)


def look_up(dst: Column, table: Column, indices: Column, width: int, index_width: int) -> bool:
    """Write the entry at each index. Return whether every index is in the table."""
    try:
        unsigned(dst, width)[:] = unsigned(table, width)[unsigned(indices, index_width)]
    except IndexError:
        return False
    return True
