"""Values as ``base + (factor * quotient) + remainder``."""

import numpy as np

from dunary._kernels.python.archive.values import Column, unsigned


def divide(
    quotients: Column, remainders: Column, src: Column, width: int, base: int, factor: int
) -> None:
    outputs = (unsigned(quotients, width), unsigned(remainders, width))
    np.divmod(unsigned(src, width) - base, factor, out=outputs)


def multiply_add(column: Column, remainders: Column, width: int, base: int, factor: int) -> None:
    """Turn quotients back into values, in place."""
    values = unsigned(column, width)
    values[:] = base + (factor * values) + unsigned(remainders, width)
