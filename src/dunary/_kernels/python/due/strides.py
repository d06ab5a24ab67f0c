"""Jumps in which each word, or each row, takes its own number of steps.

They go a stride at a time. By "The jump", ``s = 2**j`` steps XOR the shape with itself ``s`` bits
earlier, and add the shape's bit ``q + 1 - s`` to the first bit, and 1 more if ``s`` is 1.
"""

import numpy as np

from dunary._kernels.python.vector import Array, Bytes, as_array, row_slabs, set_bits, slabs


class _Words:
    """Some words, as shapes and first bits. Multiplying by a bit is NumPy's fastest "if"."""

    def __init__(self, words: Array, width: int, ref: int) -> None:
        self._width = width
        self._ref = ref
        self._ones = (1 << width) - 1
        self.first = words >> (width - 1)
        self.shape = words ^ ((self.first ^ 1) * self._ones)

    def stride(self, wanted: Array, stride: int) -> None:
        """Take ``stride`` steps in the words where ``wanted`` is 1."""
        change = (self.shape >> (self._ref + stride - 1)) & 1
        if stride == 1:
            change ^= 1
        self.first ^= change & wanted
        self.shape ^= (self.shape >> stride) * wanted

    def strings(self) -> Array:
        strings: Array = self.shape ^ ((self.first ^ 1) * self._ones)
        return strings


def jump_words(dst: memoryview, src: Bytes, steps: Bytes, bits: int, width: int, ref: int) -> None:
    """Take each word on by the word in the same place of ``steps``."""
    source = as_array(src, bits)
    for part in slabs(source):
        words = _Words(source[part], width, ref)
        for place in range(width.bit_length()):
            words.stride((as_array(steps, bits)[part] >> place) & 1, 1 << place)
        as_array(dst, bits)[part] = words.strings()


def _numbers(anchors: Array, width: int) -> Array:
    """Delete the bits at the offsets 1, 2, 4, ..."""
    for place in range((width - 1).bit_length()):
        bits_after = width - 1 - (1 << place)
        after = anchors & ((1 << bits_after) - 1)
        anchors = ((anchors >> (bits_after + 1)) << bits_after) | after
    return anchors


def locate_words(
    numbers: memoryview,
    positions: memoryview,
    src: Bytes,
    bits: int,
    width: int,
    ref: int,
    period: int,
) -> None:
    """Write the number of each word's cycle, and the word's position in it. See "The anchor"."""
    source = as_array(src, bits)
    for part in slabs(source):
        words = _Words(source[part], width, ref)
        steps_to_anchor = np.zeros_like(words.shape)
        for stride in set_bits(period - 1):
            if stride < width:
                wanted = (~words.shape >> (width - 1 - stride)) & 1
            else:  # the period is doubled
                wanted = words.first.copy()
            words.stride(wanted, stride)
            steps_to_anchor += wanted * stride
        as_array(positions, bits)[part] = (period - steps_to_anchor) % period
        as_array(numbers, bits)[part] = _numbers(words.strings(), width)


def _shifted(rows: Array, stride: int) -> Array:
    """Return each row times ``z**stride``."""
    shifted = np.zeros_like(rows)
    if stride >= 8:
        shifted[:, stride // 8 :] = rows[:, : -(stride // 8)]
    else:
        shifted[:, 1:] = rows[:, :-1] << (8 - stride)
        shifted |= rows >> stride
    return shifted


def jump_rows(dst: memoryview, src: Bytes, steps: Bytes, offset: int) -> None:
    """Cut ``src`` into a row for each 64-bit word of ``steps``, and take each on by that many.

    ``offset`` is ``q + 1``. If it is 0, the rows are only multiplied by ``(1 + z)**steps``.
    """
    counts = as_array(steps, 64)[:, np.newaxis]
    source = as_array(src).reshape(len(counts), -1)
    target = as_array(dst).reshape(source.shape)
    for part in row_slabs(source):
        first = source[part, :1] >> 7 if offset else np.ones_like(source[part, :1])
        shapes = source[part] ^ ((first ^ 1) * 0xFF)
        for stride in set_bits(int(np.bitwise_or.reduce(counts[part], axis=None))):
            wanted = (counts[part] & stride) != 0
            if stride <= offset:
                index, place = divmod(offset - stride, 8)
                change = (shapes[:, [index]] >> (7 - place)) & 1
                if stride == 1:
                    change ^= 1
                first ^= change & wanted
            shapes ^= _shifted(shapes, stride) * wanted
        target[part] = shapes ^ ((first ^ 1) * 0xFF)
