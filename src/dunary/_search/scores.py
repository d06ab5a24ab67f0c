"""The kinds of score. Each gives the sizes in bytes of many members of one cycle."""

import math
import numbers
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from dunary._algebra.transform import encode
from dunary._bits.values import Array
from dunary._kernels import MAX_DEPTH, WIDE_SPACING
from dunary._search import compressors, entropy

ScoreLike: TypeAlias = str | Callable[[bytes], float]
ENTROPIES = ("bits", "bytes")
NAMES = (*ENTROPIES, *compressors.LEVELS)

_BATCH = 2048


class Score(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def version(self) -> str | None:
        """Of the library that the sizes depend on, if that is known."""

    def sizes(self, data: bytes, steps: Sequence[int], ref: int) -> Array:
        """Score the member at each of at most ``largest_batch`` steps."""


def largest_batch(score: Score) -> int:
    return MAX_DEPTH * WIDE_SPACING if score.name == "bits" else _BATCH


class Entropy(NamedTuple):
    name: str
    version: None = None

    def sizes(self, data: bytes, steps: Sequence[int], ref: int) -> Array:
        measure = entropy.of_bits if self.name == "bits" else entropy.of_bytes
        return measure(data, steps)


def _checked(size: object) -> object:
    if isinstance(size, np.generic):
        size = size.item()
    if not isinstance(size, numbers.Real):
        raise TypeError(f"a score must return a size as a number, not {type(size).__name__}")
    if math.isnan(size):
        raise ValueError("the score returned NaN, which cannot be ranked")
    return size


class Function(NamedTuple):
    measure: Callable[[bytes], float]
    name: str = "a function"
    version: None = None

    def sizes(self, data: bytes, steps: Sequence[int], ref: int) -> Array:
        members = (encode(data, step, ref=ref) for step in steps)
        return np.array([_checked(self.measure(member)) for member in members], object)


class Compressor(NamedTuple):
    library: str
    level: int
    version: str

    @property
    def name(self) -> str:
        is_default = self.level == compressors.LEVELS[self.library].default
        return self.library if is_default else f"{self.library}:{self.level}"

    def sizes(self, data: bytes, steps: Sequence[int], ref: int) -> Array:
        here = compressors.version(self.library)
        if here != self.version:
            raise RuntimeError(
                f"a worker has {here}, but the scan began with {self.version}; their sizes "
                "cannot be compared, so install the same on each"
            )
        compress = compressors.compressor(self.library, self.level)
        return Function(lambda member: len(compress(member))).sizes(data, steps, ref)


def chosen(score: ScoreLike) -> Score:
    """Return the score that a user names, such as "bytes" or "zstd:19", or passes."""
    if callable(score):
        return Function(score)
    if score in ENTROPIES:
        return Entropy(score)
    library, colon, level = str(score).partition(":")
    if not isinstance(score, str) or library not in compressors.LEVELS:
        raise ValueError(
            f"score must be {', '.join(NAMES)}, a compressor and its level as in zstd:19, "
            f"or a callable, not {score!r:.40}"
        )
    least, default, most = compressors.LEVELS[library]
    if colon and level not in map(str, range(least, most + 1)):
        raise ValueError(f"{library}'s level must be from {least} to {most}, not {level!r:.20}")
    return Compressor(library, int(level) if colon else default, compressors.version(library))
