"""bzip2 and LZMA: slower coders for bytes, which do better than zstd on words and mixed bytes.

Python may be built without either module, so each is imported only when it is used.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, Self

from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed, MissingModule
from dunary._archive.format.numbers import Data
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Choices, Inputs, Inverse, NodeHeader, Outputs, Stage, Unfit
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array

LEAST_DICTIONARY = 4096  # bytes, of LZMA
MOST_DICTIONARY = 8 << 20

_BZIP2_UNIT = 100_000  # bytes; a block has 1 to 9 of these, and so does the memory that it takes
_MOST_BZIP2_UNITS = 9
_HIGHEST_PRESET = 6  # those above differ only in their dictionaries


class SlowCoder(Stage, Inverse):
    IS_CODER = True
    IS_SERIAL = True
    WIDTHS = (1,)
    MODULE: str

    @classmethod
    def module(cls) -> ModuleType:
        try:
            return import_module(cls.MODULE)
        except ImportError:
            raise MissingModule(cls.NAME, cls.MODULE) from None

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=0, payloads=1)
        header.expect_bytes()
        return cls()

    def packed(self, data: Data) -> bytes:
        raise NotImplementedError

    @classmethod
    def decompressor(cls, size: int) -> tuple[Any, type[Exception]]:
        """Return one for a column of that size, and what it raises for a bad stream."""
        raise NotImplementedError

    @classmethod
    def expanded(cls, stream: Data, size: int) -> bytes:
        """It makes one byte more than the size at most, whatever the stream holds."""
        decompressor, fault = cls.decompressor(size)
        try:
            data: bytes = decompressor.decompress(stream, max_length=size + 1)
        except fault as error:
            raise Malformed(f"a stream of {cls.NAME} is bad ({error})") from None
        if len(data) != size or not decompressor.eof or decompressor.unused_data:
            raise Malformed(f"a stream of {cls.NAME} does not end where its column does")
        return data

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        try:
            return Outputs(self.NAME, payloads=[(Method.STORED, self.packed(column.data))])
        except MissingModule:
            raise Unfit from None

    def back(self, out: Array, inputs: Inputs) -> None:
        [(method, stream)] = inputs.payloads
        if method is not Method.STORED:
            raise Malformed(f"the payload of {self.NAME} is not stored as it is")
        out.data[:] = self.expanded(stream, len(out))


@dataclass(frozen=True)
class Bzip2(SlowCoder):
    NAME = "bzip2"
    MODULE = "bz2"

    def packed(self, data: Data) -> bytes:
        units = min(1 + ceil_divide(len(data), _BZIP2_UNIT), _MOST_BZIP2_UNITS)
        stream: bytes = self.module().compress(data, units)
        return stream

    @classmethod
    def decompressor(cls, size: int) -> tuple[Any, type[Exception]]:
        return cls.module().BZ2Decompressor(), OSError


def _lzma_filters(lzma: ModuleType, size: int, preset: int = 0) -> list[dict[str, int]]:
    dictionary = min(max(size, LEAST_DICTIONARY), MOST_DICTIONARY)
    return [{"id": lzma.FILTER_LZMA2, "preset": preset, "dict_size": dictionary}]


@dataclass(frozen=True)
class Lzma(SlowCoder):
    NAME = "lzma"
    MODULE = "lzma"

    preset: int = _HIGHEST_PRESET  # as in xz; a reader need not know

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(choices.take("a preset of LZMA", 0, _HIGHEST_PRESET))

    def choices(self) -> tuple[int, ...]:
        return (self.preset,)

    def packed(self, data: Data) -> bytes:
        lzma = self.module()
        filters = _lzma_filters(lzma, len(data), self.preset)
        stream: bytes = lzma.compress(data, lzma.FORMAT_RAW, filters=filters)
        return stream

    @classmethod
    def decompressor(cls, size: int) -> tuple[Any, type[Exception]]:
        lzma = cls.module()
        filters = _lzma_filters(lzma, size)
        return lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=filters), lzma.LZMAError


CODERS = (Bzip2, Lzma)  # in the order in which libduz numbers them
