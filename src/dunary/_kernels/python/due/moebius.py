"""The binary Moebius transform and bit reversal, which together make Drop-T."""

import numpy as np

from dunary._kernels.python.vector import SLAB, Array, Bytes, as_array, row_slabs, set_bits, slabs


def _lower_halves(stride: int, bits: int) -> int:
    """Return the mask of the lower half of each group of ``2 * stride`` bits."""
    return sum(1 << place for place in range(bits) if not place & stride)


def _mirrored(words: Array) -> Array:
    """Reverse the bits of each word, by exchanging the halves of groups of every size."""
    bits = 8 * words.itemsize
    for stride in set_bits(bits - 1):
        lower = _lower_halves(stride, bits)
        words = ((words >> stride) & lower) | ((words & lower) << stride)
    return words


def reverse(dst: memoryview, src: Bytes, end: int) -> None:
    """Fill ``dst``, which is apart from ``src``, with the bits before offset ``end``, last first.

    Only its last byte may run past the start of ``src``, and then it ends in zeros.
    """
    backward = as_array(src)[(end - 1) // 8 :: -1]
    target = as_array(dst)
    padding = (-end) % 8
    for start in range(0, len(target), SLAB):
        slab = target[start : start + SLAB]
        part = _mirrored(backward[start : start + len(slab) + 1].copy())
        slab[:] = part[: len(slab)] << padding
        slab[: len(part) - 1] |= part[1:] >> (8 - padding)


def _levels(rows: Array) -> None:
    """For each stride, XOR the first half of each group of rows into its second half."""
    stride = 1
    while stride < len(rows):
        whole = len(rows) - (len(rows) % (2 * stride))
        groups = rows[:whole].reshape(-1, 2, stride, *rows.shape[1:])
        groups[:, 1] ^= groups[:, 0]
        short_half = rows[whole + stride :]
        short_half ^= rows[whole : whole + len(short_half)]
        stride *= 2


def moebius(dst: memoryview, src: Bytes, end: int, flips: bool, mirrors: bool) -> None:
    """Write at each offset ``j`` the XOR of the bits at each ``i`` with ``i & j == i``.

    Those are the bits of ``src``, or unless ``end`` is 0 what ``reverse`` makes of them. ``flips``
    toggles the first beforehand, and ``mirrors`` writes the result last bit first.
    """
    words = np.zeros(-(-len(dst) // 8), "<u8")
    array = words.view(np.uint8)[: len(dst)]
    if end:
        reverse(array.data, src, end)
    else:
        array[:] = as_array(src)
    array[0] ^= 0x80 if flips else 0
    for part in slabs(words):
        slab = words[part]
        for stride in (1, 2, 4):  # a byte's first bit is its highest
            slab ^= (slab >> stride) & _lower_halves(stride, 64)
        for stride in (8, 16, 32):  # and a word's first byte is its lowest
            slab ^= (slab & _lower_halves(stride, 64)) << stride
    _levels(words)
    if mirrors:
        reverse(dst, array.data, 8 * len(dst))
    else:
        dst[:] = array.data


def moebius_columns(work: memoryview, pitch: int, start: int, stop: int, is_mirrored: bool) -> None:
    """Do the levels from ``pitch`` bytes up, in some columns. A mirror's rows run from its end."""
    array = as_array(work)[:: -1 if is_mirrored else 1]
    stride = pitch
    while stride < len(array):
        for row in range(stride, len(array), pitch):
            if row & stride:
                later = array[row + start : row + stop]
                later ^= array[row - stride + start :][: len(later)]
        stride *= 2


def moebius_rows(dst: memoryview, src: Bytes, width: int, flip: bool, inverse: bool) -> None:
    """Reverse each row of ``width`` bits and transform it, or if ``inverse`` transform it first.

    A row is whole bytes. ``flip`` toggles its first bit on both sides of the transform.
    """
    source = as_array(src).reshape(-1, (width + 7) // 8)
    target = as_array(dst).reshape(source.shape)
    levels = (width - 1).bit_length()
    for part in row_slabs(source):
        bits = np.unpackbits(source[part], axis=1, count=width)
        work = np.zeros((len(bits), 1 << levels), np.uint8)
        work[:, :width] = bits if inverse else bits[:, ::-1]
        work[:, 0] ^= flip
        for level in range(levels):
            groups = work.reshape(-1, 2, 1 << level)
            groups[:, 1] ^= groups[:, 0]
        work[:, 0] ^= flip
        bits = work[:, :width]
        target[part] = np.packbits(bits[:, ::-1] if inverse else bits, axis=1)


def moebius_words(
    dst: memoryview, src: Bytes, bits: int, width: int, flip: bool, inverse: bool
) -> None:
    """Transform each word by bit numbers and reverse it, or if ``inverse`` reverse it first.

    ``flip`` toggles bit 0 on both sides of the transform.
    """
    source = as_array(src, bits)
    target = as_array(dst, bits)
    for part in slabs(source):
        x = source[part]
        if inverse:
            x = _mirrored(x) >> (bits - width)
        x = x ^ int(flip)
        for stride in set_bits(bits - 1):
            x ^= (x & _lower_halves(stride, bits)) << stride
        x = (x ^ int(flip)) & ((1 << width) - 1)
        if not inverse:
            x = _mirrored(x) >> (bits - width)
        target[part] = x
