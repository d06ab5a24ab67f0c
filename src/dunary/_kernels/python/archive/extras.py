"""A stream of *extra bits*: a few for each value, the lowest first."""

import numpy as np

from dunary._kernels.python.archive.values import Column, unsigned
from dunary._kernels.python.vector import Array

_ONES = np.uint64(2**64 - 1)


def masks(bits: Array) -> Array:
    return ~(_ONES << bits)  # NumPy gives 0 for a shift by 64


class Extras:
    """It has room for ``size`` bytes, and reads zeros past those that it is given."""

    def __init__(self, size: int, given: Column = b"") -> None:
        self._words = np.zeros((size // 8) + 2, "<u8")
        taken = unsigned(given, 1)[:size]
        self._words.view(np.uint8)[: len(taken)] = taken
        self._position = 0

    @property
    def used(self) -> int:
        return (self._position + 7) // 8

    def _places(self, counts: Array) -> tuple[Array, Array]:
        """Return the 64-bit word and the bit at which each value's bits start."""
        stops = np.cumsum(counts) + self._position
        starts = stops - counts
        self._position = int(stops[-1])
        return (starts // 64).astype(np.intp), starts % 64

    def write(self, values: Array, counts: Array) -> None:
        extra = values & masks(counts)
        word, bit = self._places(counts)
        np.add.at(self._words, word, extra << bit)
        np.add.at(self._words, word + 1, extra >> (64 - bit))

    def read(self, counts: Array) -> Array:
        word, bit = self._places(counts)
        found: Array = (self._words[word] >> bit) | (self._words[word + 1] << (64 - bit))
        return found & masks(counts)

    def copy_to(self, out: Column) -> int:
        unsigned(out, 1)[: self.used] = self._words.view(np.uint8)[: self.used]
        return self.used
