"""The coder for bytes: one payload, which is most often a zstd frame."""

from dataclasses import dataclass
from typing import Self

from dunary._archive.stages import frames
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Made, Stage, Stated, Stored
from dunary._bits.values import Array


@dataclass
class Bytes(Stage):
    NAME = "bytes"
    IS_CODER = True

    wants_matches: bool = True  # or else zstd's Huffman codes alone; a reader need not know

    @classmethod
    def read(cls, stated: Stated) -> Self:
        stated.expect(numbers=0, payloads=1)
        stated.expect_bytes()
        return cls()

    def forward(self, column: Array, zstd: Compressor) -> Made:
        return Made(payloads=[zstd.payload(column.data, self.wants_matches)])

    def back(self, out: Array, stored: Stored) -> None:
        out.data[:] = frames.unpacked(stored.payloads[0], len(out))
