"""What every stage has. A *column* is an array of unsigned values, whose arithmetic wraps."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Self

import numpy as np

from dunary._archive.format.errors import Malformed
from dunary._archive.format.plans import Link, Payload
from dunary._bits.values import Array

UNSIGNED = {width: np.dtype(f"u{width}") for width in (1, 2, 4, 8)}
SIGNED = {width: np.dtype(f"i{width}") for width in (1, 2, 4, 8)}


def new_column(count: int, width: int) -> Array:
    return np.empty(count, UNSIGNED[width])


def largest(width: int) -> int:
    return (1 << (8 * width)) - 1


def check_shape(link: Link, numbers: int, payloads: int = 0, sides: int = 0) -> None:
    if (len(link.numbers), link.payload_count, len(link.sides)) != (numbers, payloads, sides):
        raise Malformed(f"the stage {link.name} has the wrong count of numbers, payloads or sides")


class Stage:
    """Turns a column into another of the same length, and perhaps a side column."""

    NAME: ClassVar[str]

    @classmethod
    def read(cls, link: Link, count: int, width: int) -> Self:
        """Check a link that is for ``count`` values of ``width`` bytes."""
        raise NotImplementedError

    def numbers(self) -> tuple[int, ...]:
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError

    def back(self, column: Array, sides: Sequence[Array]) -> Array:
        """Return the column that went in. It may overwrite the one that came out.

        ``sides`` are the other columns that it needs.
        """
        raise NotImplementedError

    def width_after(self, width: int) -> int:
        return width

    def side_count(self, count: int) -> int:
        """Return the length of the side column. Its width is that of the column that went in."""
        return count


class Coded(NamedTuple):
    link: Link
    payloads: list[Payload]


class Coder:
    """Ends a chain. It checks a link that is for ``count`` values of ``width`` bytes."""

    NAME: ClassVar[str]

    def __init__(self, link: Link, count: int, width: int) -> None:
        self.count = count
        self.width = width

    def describe(self) -> str:
        raise NotImplementedError

    def decoded(self, payloads: Sequence[Payload]) -> Array:
        raise NotImplementedError
