"""The jump on arrays of words, each word a string."""

from functools import lru_cache
from typing import NamedTuple

from dunary import _kernels
from dunary._algebra import jump, trips
from dunary._bits.values import Writer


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
    return _writer(word_bits, width, steps, _corrections(width, steps, ref))


def product_writer(word_bits: int, width: int, exponent: int) -> Writer:
    """Return what multiplies each word by ``(1 + z)**exponent``."""
    return _writer(word_bits, width, exponent, _Corrections(0, 0, 0))
