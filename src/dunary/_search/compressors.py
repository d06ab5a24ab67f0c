"""The compressors that a scan can score by."""

import hashlib
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import NamedTuple


class Levels(NamedTuple):
    least: int
    default: int
    most: int


LEVELS = {
    "zstd": Levels(1, 3, 22),
    "zlib": Levels(0, 6, 9),
    "lzma": Levels(0, 6, 9),
    "bz2": Levels(1, 9, 9),
}


def compressor(name: str, level: int) -> Callable[[bytes], bytes]:
    """Return what compresses, for one thread."""
    if name == "zstd":
        import zstandard

        return zstandard.ZstdCompressor(level=level).compress
    keyword = {"zlib": "level", "lzma": "preset", "bz2": "compresslevel"}[name]
    return partial(import_module(name).compress, **{keyword: level})


@cache
def version(name: str) -> str:
    """Return the version of a compressor's library, on which its sizes depend."""
    if name == "zstd":
        import zstandard

        return "zstd " + ".".join(map(str, zstandard.ZSTD_VERSION))
    if name == "zlib":
        import zlib

        return f"zlib {zlib.ZLIB_RUNTIME_VERSION}"
    # Python does not give the others' versions, so tell them apart by what they write.
    sample = b"".join(str(number * number).encode() for number in range(3000))
    digest = hashlib.sha256(compressor(name, LEVELS[name].default)(sample)).hexdigest()
    return f"{name} {digest[:12]}"
