"""Cycles, dynamic numbers and Cycle-Ons as sequences, and in NumPy's hands."""

import numpy as np
import pytest
from bitarray import bitarray

from dunary import Cycle, CycleOn


def each_kind(x, **options):
    cycle = Cycle(x, **options)
    return [cycle, CycleOn(x, cycle), *([cycle + 1] if isinstance(x, int) else [])]


@pytest.mark.parametrize(
    ("x", "width", "dtype"),
    [
        (5, 8, "int64"),
        (5, 63, "int64"),
        (5, 64, "uint64"),
        (5, 65, "object"),
        (b"a\0", None, "object"),
        (bitarray("011"), None, "object"),
        ("011", None, "U3"),
    ],
)
def test_an_array_holds_the_members_exactly(x, width, dtype):
    for sequence in each_kind(x, width=width):
        array = np.array(sequence)
        assert (array.dtype, array.shape) == (dtype, (len(sequence),))
        assert array.tolist() == list(sequence)
