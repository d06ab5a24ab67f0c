"""The coder for bytes: one payload, which is most often a zstd frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from dunary._archive.stages import frames
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    Choices,
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Stage,
)
from dunary._bits.values import Array


@dataclass(frozen=True)
class Bytes(Stage, Inverse):
    NAME = "bytes"
    IS_CODER = True
    WIDTHS = (1,)

    wants_matches: bool = True  # or else zstd's Huffman codes alone; a reader need not know

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=0, payloads=1)
        header.expect_bytes()
        return cls()

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(choices.take_flag("whether to seek matches"))

    def choices(self) -> tuple[int, ...]:
        return (int(self.wants_matches),)

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        return Outputs(self.NAME, payloads=[zstd.payload(column.data, self.wants_matches)])

    def back(self, out: Array, inputs: Inputs) -> None:
        out.data[:] = frames.unpacked(inputs.payloads[0], len(out))
