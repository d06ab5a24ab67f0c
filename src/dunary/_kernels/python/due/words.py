"""Arrays of native words of ``bits`` bits, each of which holds a string of ``width`` bits."""

import numpy as np

from dunary._kernels.python.vector import Bytes, as_array, set_bits, slabs


def affine_words(
    dst: memoryview,
    src: Bytes,
    bits: int,
    width: int,
    multiply_strides: int,
    if_first_bit: int,
    taps: int,
    constant: int,
) -> None:
    """Multiply each word ``x`` as ``multiply`` does, and XOR in three corrections.

    They are ``if_first_bit`` if ``x`` starts with 1, all ones if ``x & taps`` has odd parity,
    and ``constant``.
    """
    source = as_array(src, bits)
    target = as_array(dst, bits)
    word = source.dtype.type
    ones = word((1 << width) - 1)
    for part in slabs(source):
        x = source[part]
        first_bit = x >> (width - 1)
        parity = np.bitwise_count(x & word(taps)) & 1
        # Multiplying by a bit is NumPy's fastest "if".
        corrections = (first_bit * word(if_first_bit)) ^ (parity * ones) ^ word(constant)
        for stride in set_bits(multiply_strides):
            x = x ^ (x >> stride)
        target[part] = x ^ corrections
