"""The shape of every stage.

A *column* is an array of unsigned values, whose arithmetic wraps. A block of bytes is one too.

A ``Stage`` turns a column into other columns and payloads. It holds only its *choices*, such as a
delta order, and works out from each column whatever depends on the values, such as a centre. A plan
stores both kinds as the node's *parameters*. From those a reader makes the stage's ``Inverse``.
Where nothing is worked out, one class is both. A *coder* is a stage that makes only payloads.
"""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.plans import ENTRY_SIZE, Payload
from dunary._archive.stages.frames import Compressor
from dunary._bits.values import Array

UNSIGNED = {width: np.dtype(f"u{width}") for width in (1, 2, 4, 8)}
SIGNED = {width: np.dtype(f"i{width}") for width in (1, 2, 4, 8)}

_NODE_BYTES = 12  # of a plan, roughly, with the stage's name
_PARAMETER_BYTES = 2  # roughly


def new_column(length: int, width: int) -> Array:
    return np.empty(length, UNSIGNED[width])


def as_column(data: bytes | memoryview) -> Array:
    return np.frombuffer(data, UNSIGNED[1])


def largest(width: int) -> int:
    return (1 << (8 * width)) - 1


class Shape(NamedTuple):
    length: int  # in values
    width: int  # of a value, in bytes


class NodeHeader(NamedTuple):
    """What a plan says of a stage. Anyone may have written it, so nothing is checked yet."""

    name: str
    shape: Shape  # of the column that the stage gives back
    parameters: tuple[int, ...]
    payload_count: int
    dependencies: Sequence[Shape]

    def expect(self, parameters: int, payloads: int = 0, dependencies: int = 0) -> None:
        if (len(self.parameters), self.payload_count, len(self.dependencies)) != (
            parameters,
            payloads,
            dependencies,
        ):
            raise Malformed(
                f"the stage {self.name} has the wrong count of parameters, payloads or dependencies"
            )

    def expect_bytes(self) -> None:
        if self.shape.width != 1:
            raise Malformed(f"the stage {self.name} is for a column of single bytes")


class Choices:
    """A stage's choices as a list of numbers. Anyone may have written them."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self._left = list(reversed(numbers))

    def __bool__(self) -> bool:
        return bool(self._left)

    def take(self, what: str, least: int, most: int) -> int:
        if not self._left:
            raise Malformed(f"{what} is missing")
        return bounded(self._left.pop(), what, least, most)

    def take_flag(self, what: str) -> bool:
        return self.take(what, 0, 1) == 1

    def take_bytes(self, what: str, longest: int, lowest: int = 0) -> bytes:
        length = self.take(f"the length of {what}", 0, longest)
        return bytes([self.take(f"a byte of {what}", lowest, 255) for _ in range(length)])


class Unfit(Exception):
    """A stage cannot take a column, as a dictionary cannot take one whose values all differ."""


class Outputs(NamedTuple):
    """What a stage makes of a column. Its columns are in the order of its recipe's children."""

    name: str
    parameters: tuple[int, ...] = ()
    columns: Sequence[Array] = ()  # an empty one is left out of the plan
    payloads: Sequence[Payload] = ()

    @property
    def cost(self) -> int:
        """About how many bytes its node and its payloads take in an archive."""
        total = _NODE_BYTES + (_PARAMETER_BYTES * len(self.parameters))
        for _, data in self.payloads:
            total += ENTRY_SIZE + len(data)
        return total


class Inputs(Protocol):
    """What a stage made, as a reader gets it back. Ask for each column once, in order."""

    @property
    def payloads(self) -> Sequence[Payload]: ...

    @property
    def dependencies(self) -> Sequence[Array]: ...

    def fill(self, index: int, out: Array) -> None:
        """Restore one of the columns into ``out``."""

    def column(self, index: int) -> Array:
        """Restore one of the columns into new memory."""


class Stage:
    NAME: ClassVar[str]
    IS_CODER: ClassVar[bool] = False
    WIDTHS: ClassVar[tuple[int, ...]] = tuple(UNSIGNED)  # of the columns that it takes
    MOST_REFERENCES: ClassVar[int] = 0  # earlier columns that it may read

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        """Undo ``choices``, and check each of them."""
        return cls()

    def choices(self) -> tuple[int, ...]:
        """Users keep these in recipes, so their meaning cannot change."""
        return ()

    def moved(self, distance: int) -> Self:
        """Return it for bytes that start so much further on."""
        return self

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        """It may raise ``Unfit``. It never writes to a column, so it may give a view of one.

        If one of the new columns carries on the column that went in, it is the last.
        """
        raise NotImplementedError


class Inverse:
    NAME: ClassVar[str]
    IS_SERIAL: ClassVar[bool] = False  # if it can restore only a few values at once

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        """Check every parameter."""
        raise NotImplementedError

    def describe(self) -> str:
        return self.NAME

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        """Return the shapes of the columns that the stage makes from a column of that shape."""
        return ()

    def back(self, out: Array, inputs: Inputs) -> None:
        """Fill ``out`` with the column that went in."""
        raise NotImplementedError
