"""The coder for a column of one value."""

from dataclasses import dataclass
from typing import Self

from dunary._archive.format.errors import bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Stage, largest
from dunary._bits.values import Array


@dataclass
class Constant(Stage):
    NAME = "constant"
    IS_CODER = True

    value: int

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=1)
        return cls(bounded(header.parameters[0], "a constant", 0, largest(header.shape.width)))

    def parameters(self) -> tuple[int, ...]:
        return (self.value,)

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        return Outputs()

    def back(self, out: Array, inputs: Inputs) -> None:
        out.fill(self.value)
