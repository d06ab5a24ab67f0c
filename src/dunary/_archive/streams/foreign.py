"""Reads the files of gzip, bzip2, xz and zstd, in bounded memory.

Each is a run of *members*, whose data is joined. Whatever else a file holds would be lost without
a word, so it is refused. Only zeros may lie between members or after them, as they do on a tape.
"""

import zlib
from collections.abc import Callable, Iterator
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

import zstandard

from dunary._files.reading import CHUNK, Reader

_LONGEST_MAGIC = 6
_SKIPPABLE = [bytes([first]) + b"\x2a\x4d\x18" for first in range(0x50, 0x60)]  # zstd's frames

# zstd's decompressor takes no limit on its output. 4 bytes can give 128 KiB, so these give 16 MiB.
_ZSTD_PIECE = 512
_PIECE = 64 << 10  # bytes; what a call does not take is copied, so longer ones are slower


def _module(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError:
        raise ValueError(f"this Python was built without its module {name}") from None


def _by_zlib(decompressor: Any, piece: bytes) -> Iterator[bytes]:
    while not decompressor.eof and (data := decompressor.decompress(piece, CHUNK)):
        yield data
        piece = decompressor.unconsumed_tail


def _by_bz2_or_lzma(decompressor: Any, piece: bytes) -> Iterator[bytes]:
    yield decompressor.decompress(piece, CHUNK)
    while not (decompressor.eof or decompressor.needs_input):
        yield decompressor.decompress(b"", CHUNK)


def _by_zstd(decompressor: Any, piece: bytes) -> Iterator[bytes]:
    yield decompressor.decompress(piece)


class _Opened(NamedTuple):
    decompressor: Any
    fault: type[Exception]


def _gzip() -> _Opened:
    return _Opened(zlib.decompressobj(wbits=16 + zlib.MAX_WBITS), zlib.error)


def _bzip2() -> _Opened:
    return _Opened(_module("bz2").BZ2Decompressor(), OSError)


def _xz() -> _Opened:
    lzma = _module("lzma")
    return _Opened(lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError)


def _zstd() -> _Opened:
    return _Opened(zstandard.ZstdDecompressor().decompressobj(), zstandard.ZstdError)


class _Format(NamedTuple):
    name: str
    magics: tuple[bytes, ...]
    open_member: Callable[[], _Opened]
    expand: Callable[[Any, bytes], Iterator[bytes]]
    piece: int = _PIECE


_FORMATS = (
    _Format("gzip", (b"\x1f\x8b",), _gzip, _by_zlib),
    _Format("bzip2", (b"BZh",), _bzip2, _by_bz2_or_lzma),
    _Format("xz", (b"\xfd7zXZ\0",), _xz, _by_bz2_or_lzma),
    _Format("zstd", (b"\x28\xb5\x2f\xfd", *_SKIPPABLE), _zstd, _by_zstd, _ZSTD_PIECE),
)


def _member(stream: Reader, kind: _Format) -> Iterator[bytes]:
    start = stream.position
    decompressor, fault = kind.open_member()
    while not decompressor.eof:
        if not (piece := bytes(stream.take(kind.piece))):
            raise ValueError(f"the {kind.name} data is cut short at byte {stream.position:,}")
        try:
            yield from kind.expand(decompressor, piece)
        except fault as error:
            raise ValueError(
                f"the {kind.name} member at byte {start:,} cannot be read ({error})"
            ) from None
    stream.put_back(decompressor.unused_data)


def _skip_zeros(stream: Reader) -> None:
    while piece := bytes(stream.take(_PIECE)):
        if rest := piece.lstrip(b"\0"):
            stream.put_back(rest)
            return


def data_of(stream: Reader) -> Iterator[bytes]:
    """Yield the data in pieces. A fault raises ``ValueError``."""
    start = stream.peek(_LONGEST_MAGIC)
    kind = next((each for each in _FORMATS if start.startswith(each.magics)), None)
    if kind is None:
        raise ValueError("it is not a file of gzip, bzip2, xz or zstd")
    while start:
        if not start.startswith(kind.magics):
            raise ValueError(f"the bytes from {stream.position:,} on are not {kind.name} data")
        yield from _member(stream, kind)
        _skip_zeros(stream)
        start = stream.peek(_LONGEST_MAGIC)
