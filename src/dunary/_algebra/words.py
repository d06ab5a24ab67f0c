"""The jump on arrays of words, each word a string."""

from functools import lru_cache
from typing import Any, NamedTuple

from dunary import _kernels
from dunary._algebra import jump, trips
from dunary._bits import arrays, buffers, integer_arrays
from dunary._bits.values import Array, Writer
from dunary._kernels import threads


class _Corrections(NamedTuple):
    """What a jump adds to a word's plain product, as ``affine_words`` takes it."""

    if_first_bit: int  # added when the word starts with 1
    taps: int  # the other bits, each of which complements the result
    constant: int


@lru_cache(maxsize=256)
def _corrections(width: int, steps: int, ref: int) -> _Corrections:
    """A jump is affine over GF(2), so the images of 0 and of the single bits fix it."""
    constant = jump.jump_integer(0, width, steps, ref)

    def image(bit: int) -> int:
        return jump.jump_integer(bit, width, steps, ref) ^ constant

    first = 1 << (width - 1)
    # The product of a later bit starts with 0, so an image that starts with 1 was complemented.
    later_bits = (1 << place for place in range(width - 1))
    taps = sum(bit for bit in later_bits if image(bit) & first)
    return _Corrections(image(first) ^ trips.multiply_integer(first, width, steps), taps, constant)


def _writer(word_bits: int, width: int, exponent: int, corrections: _Corrections) -> Writer:
    def write(dst: memoryview, src: memoryview) -> None:
        _kernels.active.affine_words(dst, src, word_bits, width, exponent % word_bits, *corrections)

    return write


def jump_writer(word_bits: int, width: int, steps: int, ref: int) -> Writer:
    """Return what takes each word ``steps`` on."""
    steps %= jump.period(width, ref)
    if steps == 1:
        return lambda dst, src: _kernels.active.step_words(dst, src, word_bits, width, ref)
    return _writer(word_bits, width, steps, _corrections(width, steps, ref))


def product_writer(word_bits: int, width: int, exponent: int) -> Writer:
    """Return what multiplies each word by ``(1 + z)**exponent``."""
    return _writer(word_bits, width, exponent, _Corrections(0, 0, 0))


def jump_each(words: Array, steps: Array, width: int, ref: int, out: Any = None) -> Array:
    """Take each word on by its own count. The two arrays have one item size, and broadcast."""
    import numpy as np

    shape = integer_arrays.broadcast_shape(words, steps, ("the words", "steps"))
    word_bits = 8 * words.itemsize

    def write(dst: memoryview, src: memoryview, counts: memoryview) -> None:
        _kernels.active.jump_words(dst, src, counts, word_bits, width, ref)

    if out is None and shape != words.shape:
        out = np.empty(shape, words.dtype)
    return arrays.map_words(
        np.broadcast_to(words, shape), write, out, np.broadcast_to(steps, shape)
    )


def locate_each(words: Array, width: int, ref: int) -> tuple[Array, Array]:
    """Return the number of each native word's cycle, and the word's position in it."""
    import numpy as np

    numbers = np.empty(words.shape, words.dtype)
    positions = np.empty(words.shape, words.dtype)
    if not words.size:
        return numbers, positions
    views = [buffers.flat(numbers.data), buffers.flat(positions.data), arrays.native_bytes(words)]
    settings = (8 * words.itemsize, width, ref, jump.period(width, ref))

    def locate(its_numbers: memoryview, its_positions: memoryview, src: memoryview) -> None:
        _kernels.active.locate_words(its_numbers, its_positions, src, *settings)

    threads.share_out(locate, views)
    return numbers, positions
