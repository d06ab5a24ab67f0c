"""The coder for bytes: one payload, which is most often a zstd frame."""

from dataclasses import dataclass
from typing import Self

from dunary._archive.stages import frames
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Stage
from dunary._bits.values import Array


@dataclass
class Bytes(Stage):
    NAME = "bytes"
    IS_CODER = True

    wants_matches: bool = True  # or else zstd's Huffman codes alone; a reader need not know

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=0, payloads=1)
        header.expect_bytes()
        return cls()

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        return Outputs(payloads=[zstd.payload(column.data, self.wants_matches)])

    def back(self, out: Array, inputs: Inputs) -> None:
        out.data[:] = frames.unpacked(inputs.payloads[0], len(out))
