"""The one shape of every stage.

A *column* is an array of unsigned values, whose arithmetic wraps. A block of bytes is one too. A
stage turns a column into other columns and payloads, and back. A *coder* makes only payloads.
"""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from dunary._archive.format.errors import Malformed
from dunary._archive.format.plans import Payload
from dunary._archive.stages.frames import Compressor
from dunary._bits.values import Array

UNSIGNED = {width: np.dtype(f"u{width}") for width in (1, 2, 4, 8)}
SIGNED = {width: np.dtype(f"i{width}") for width in (1, 2, 4, 8)}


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


class Outputs(NamedTuple):
    """If one of the columns carries on the column that went in, it is the last."""

    columns: Sequence[Array] = ()
    payloads: Sequence[Payload] = ()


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
    IS_SERIAL: ClassVar[bool] = False  # if a reader can restore only a few values at once

    dependencies: Sequence[Array] = ()  # the earlier columns that ``forward`` reads

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        """Check every number, and return the stage."""
        raise NotImplementedError

    def parameters(self) -> tuple[int, ...]:
        return ()

    def describe(self) -> str:
        return self.NAME

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        """Return the shapes of the columns that it makes from a column of that shape."""
        return ()

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        """It never writes to a column, so what it makes may be a view of one."""
        raise NotImplementedError

    def back(self, out: Array, inputs: Inputs) -> None:
        """Fill ``out`` with the column that went in."""
        raise NotImplementedError
