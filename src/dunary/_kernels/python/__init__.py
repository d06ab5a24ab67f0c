"""The primitives in NumPy: the back end that needs no compiler, and the C kernels' specification.

Each module is the twin of the header with its name in ``../c``, and ``multiply`` of ``unwind.h``
too. A buffer is a polynomial over GF(2) in ``z``, the first byte's high bit being its constant
term. A destination is either the source itself or apart from it.
"""

from dunary._kernels.python.counts import count_bytes, count_ones, count_pairs, walk
from dunary._kernels.python.lanes import (
    count_repeats,
    join_lanes,
    lag_costs,
    split_lanes,
    weigh_lanes,
)
from dunary._kernels.python.moebius import moebius, moebius_rows, moebius_words, reverse
from dunary._kernels.python.multiply import (
    add_differences,
    fold,
    multiply,
    multiply_columns,
    unwind,
    unwind_in_turns,
)
from dunary._kernels.python.strides import jump_rows, jump_words, locate_words
from dunary._kernels.python.vector import address, prepare
from dunary._kernels.python.words import affine_words

__all__ = [
    "add_differences",
    "address",
    "affine_words",
    "count_bytes",
    "count_ones",
    "count_pairs",
    "count_repeats",
    "fold",
    "join_lanes",
    "jump_rows",
    "jump_words",
    "lag_costs",
    "locate_words",
    "moebius",
    "moebius_rows",
    "moebius_words",
    "multiply",
    "multiply_columns",
    "prepare",
    "reverse",
    "split_lanes",
    "unwind",
    "unwind_in_turns",
    "walk",
    "weigh_lanes",
]
