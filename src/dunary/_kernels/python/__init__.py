"""The primitives in NumPy: the back end that needs no compiler, and the C kernels' specification.

Each module is the twin of the header with its name in ``../c``, and ``multiply`` of ``unwind.h``
too. A buffer is a polynomial over GF(2) in ``z``, the first byte's high bit being its constant
term. A destination is either the source itself or apart from it.
"""

from dunary._kernels.python.bins import (
    count_classes,
    from_bins,
    sort_groups,
    to_bins,
    weigh_bins,
    weigh_steps,
)
from dunary._kernels.python.counts import count_bytes, count_ones, count_pairs, walk
from dunary._kernels.python.decimal import from_decimals, to_decimals
from dunary._kernels.python.dictionary import index_values, look_up
from dunary._kernels.python.estimates import count_repeats, lag_costs, weigh_fields, weigh_lanes
from dunary._kernels.python.factor import divide, multiply_add
from dunary._kernels.python.fields import read_field, write_field
from dunary._kernels.python.lanes import join_lanes, split_lanes
from dunary._kernels.python.moebius import (
    exchange_mirrored,
    moebius,
    moebius_rows,
    moebius_words,
    reverse,
)
from dunary._kernels.python.multiply import (
    add_differences,
    fold,
    multiply,
    multiply_columns,
    unwind,
    unwind_in_turns,
)
from dunary._kernels.python.predict import add_prediction, subtract_prediction
from dunary._kernels.python.steps import differences, running_sums
from dunary._kernels.python.strides import jump_rows, jump_words, locate_words
from dunary._kernels.python.vector import address, prepare, unfilled
from dunary._kernels.python.words import affine_words

__all__ = [
    "add_differences",
    "add_prediction",
    "address",
    "affine_words",
    "count_bytes",
    "count_classes",
    "count_ones",
    "count_pairs",
    "count_repeats",
    "differences",
    "divide",
    "exchange_mirrored",
    "fold",
    "from_bins",
    "from_decimals",
    "index_values",
    "join_lanes",
    "jump_rows",
    "jump_words",
    "lag_costs",
    "locate_words",
    "look_up",
    "moebius",
    "moebius_rows",
    "moebius_words",
    "multiply",
    "multiply_add",
    "multiply_columns",
    "prepare",
    "read_field",
    "reverse",
    "running_sums",
    "sort_groups",
    "split_lanes",
    "subtract_prediction",
    "to_bins",
    "to_decimals",
    "unfilled",
    "unwind",
    "unwind_in_turns",
    "walk",
    "weigh_bins",
    "weigh_fields",
    "weigh_lanes",
    "weigh_steps",
    "write_field",
]
