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
from dunary._archive.stages.stage import (
    Choices,
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
)
from dunary._bits.checks import counted
from dunary._bits.values import Array

_MOST_CHOSEN_STEPS = 64  # which XOR each byte with that of the widest number before it


def write_member(dst: memoryview, src: Data, member: Member, direction: int) -> None:
    """Encode some bytes (direction 1), or decode them (-1)."""
    if not member.steps:
        dst[:] = src
        return
    width = 8 * len(src)
    writers.jump_writer(width, direction * member.steps, member.ref % width)(dst, memoryview(src))


@dataclass(frozen=True)
class Due(Stage):
    NAME = "due"
    WIDTHS = (1,)

    steps: int

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(choices.take("a count of DUE steps", 1, _MOST_CHOSEN_STEPS))

    def choices(self) -> tuple[int, ...]:
        return (self.steps,)

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        """The reference bit is such that 8 steps turn equal bytes into zeros, and not into 0xFF.

        That needs a result that starts with 1. By "The jump", 8 steps keep the first bit if the
        reference is the first bit, and flip it if the reference is the eighth.
        """
        starts_with_zero = column.item(0) < 0x80
        member = Member(self.steps, ref=-8 if starts_with_zero else -1)
        encoded = np.empty_like(column)
        write_member(encoded.data, column.data, member, direction=1)
        return Outputs(self.NAME, tuple(map(zigzag, member)), [encoded])


@dataclass(frozen=True)
class DueInverse(Inverse):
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

    def describe(self) -> str:
        return counted(self.member.steps, "DUE step")

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [shape]

    def back(self, out: Array, inputs: Inputs) -> None:
        inputs.fill(0, out)
        write_member(out.data, out.data, self.member, direction=-1)
