"""A column of one value. ``bins`` writes this in place of itself."""

from dataclasses import dataclass
from typing import Self

from dunary._archive.format.errors import bounded
from dunary._archive.stages.stage import (
    Inputs,
    Inverse,
    NodeHeader,
    largest,
)
from dunary._bits.values import Array


@dataclass(frozen=True)
class Constant(Inverse):
    NAME = "constant"

    value: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=1)
        return cls(bounded(header.parameters[0], "a constant", 0, largest(header.shape.width)))

    def back(self, out: Array, inputs: Inputs) -> None:
        out.fill(self.value)
