"""A column of bytes as another member of its cycle: the paper's own step."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dunary._algebra import writers
from dunary._archive.format.envelope import Member
from dunary._archive.format.errors import Malformed
from dunary._archive.format.numbers import Data, unzigzag, zigzag
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Shape, Stage
from dunary._bits.checks import counted
from dunary._bits.values import Array


def write_member(dst: memoryview, src: Data, member: Member, direction: int) -> None:
    """Encode some bytes (direction 1), or decode them (-1)."""
    if not member.steps:
        dst[:] = src
        return
    width = 8 * len(src)
    writers.jump_writer(width, direction * member.steps, member.ref % width)(dst, memoryview(src))


@dataclass
class Due(Stage):
    NAME = "due"

    member: Member

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=2)
        header.expect_bytes()
        member = Member(*map(unzigzag, header.parameters))
        if not member.fits(header.shape.length):
            raise Malformed("a lane's reference lies outside it")
        return cls(member)

    def parameters(self) -> tuple[int, ...]:
        return tuple(map(zigzag, self.member))

    def describe(self) -> str:
        return counted(self.member.steps, "DUE step")

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape]

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        encoded = np.empty_like(column)
        write_member(encoded.data, column.data, self.member, direction=1)
        return Outputs([encoded])

    def back(self, out: Array, inputs: Inputs) -> None:
        inputs.fill(0, out)
        write_member(out.data, out.data, self.member, direction=-1)
