"""All that archives ask of zstd."""

import threading
from collections.abc import Callable
from functools import cache, cached_property, lru_cache

import zstandard

from dunary._archive.format.envelope import MAX_BLOCK, Method
from dunary._archive.format.errors import Malformed
from dunary._archive.format.numbers import Data
from dunary._archive.format.plans import Payload

LOWEST_LEVEL = -(1 << 17)
USUAL_LEVEL = 3
HIGHEST_LEVEL = 22
ZSTD_BLOCK = 128 << 10  # bytes that zstd takes in before it gives any out

# An enum's members are slow to look up.
_STORED, _ZSTD, _CONSTANT = Method.STORED, Method.ZSTD, Method.CONSTANT

# Looks only for long, near matches. On noisy samples, short matches cost more than they save.
_ENTROPY_ONLY = zstandard.ZstdCompressionParameters(
    strategy=zstandard.STRATEGY_FAST,
    window_log=17,
    hash_log=6,
    chain_log=6,
    search_log=1,
    min_match=7,
)
_FIRST_CAPPED_LEVEL = 17  # from which zstd's own tables would pass our bound on memory
_CAPS = {"window_log": 23, "hash_log": 22, "chain_log": 23}
_CAPPED_MEMORY = 128 << 20  # bytes, as measured

_SHORT = 64 << 10  # bytes; zstd fits its tables to the data, so a context for these stays small
_COMPARED = 64 << 10  # bytes at once, in looking for a constant
_SHORTEST_FRAME = 16  # bytes; zstd's headers take most of that
SPARSE_SHARE = 6  # Huffman codes take a bit a byte at least. Near that, only matches can gain.


def _defaults(level: int) -> zstandard.ZstdCompressionParameters:
    return zstandard.ZstdCompressionParameters.from_level(level, source_size=MAX_BLOCK)


@cache
def window(level: int) -> int:
    """Return how many bytes back zstd looks. It is never more than a block."""
    return 1 << _defaults(level).window_log


def memory_for(level: int) -> int:
    """Return about how many bytes a ``Compressor`` can need."""
    if level >= _FIRST_CAPPED_LEVEL:
        return _CAPPED_MEMORY
    return (2 * _defaults(level).estimated_compression_context_size()) + MAX_BLOCK


def _parameters(level: int, **changes: int) -> zstandard.ZstdCompressionParameters:
    if level >= _FIRST_CAPPED_LEVEL:
        changes = _CAPS
    return zstandard.ZstdCompressionParameters(compression_level=level, **changes)


def _new_compressor(level: int) -> zstandard.ZstdCompressor:
    return zstandard.ZstdCompressor(compression_params=_parameters(level))


class _Kept(threading.local):
    """The contexts that are small, and slower to make than to use on a short payload."""

    def __init__(self) -> None:
        self.entropy_only = zstandard.ZstdCompressor(compression_params=_ENTROPY_ONLY).compress
        self.decompress = zstandard.ZstdDecompressor().decompress
        self.for_short_data = lru_cache(maxsize=2)(_new_compressor)  # by level


_kept = _Kept()


def _dictionary(context: Data) -> zstandard.ZstdCompressionDict:
    """zstandard's cffi back end takes only bytes."""
    return zstandard.ZstdCompressionDict(bytes(context), zstandard.DICT_TYPE_RAWCONTENT)


def entropy_only(data: Data) -> bytes:
    return _kept.entropy_only(data)


def header_size(frame: bytes) -> int:
    return zstandard.frame_header_size(frame)


def is_constant(data: Data) -> bool:
    if not data[0] == data[-1] == data[len(data) // 2] == data[len(data) // 3]:
        return False
    chunks = (data[start : start + _COMPARED] for start in range(0, len(data), _COMPARED))
    run = bytes(data[:1]) * min(len(data), _COMPARED)
    return all(run.startswith(chunk) for chunk in chunks)


class Compressor:
    """Makes frames at a level, for one thread."""

    def __init__(self, level: int) -> None:
        self.level = level

    @cached_property
    def _zstd(self) -> zstandard.ZstdCompressor:
        return _new_compressor(self.level)

    def with_matches(self, data: Data) -> bytes:
        is_short = len(data) <= _SHORT
        return (_kept.for_short_data(self.level) if is_short else self._zstd).compress(data)

    def payload(self, data: Data, wants_matches: bool = False) -> Payload:
        """Pack some bytes by the shortest of the three methods."""
        if data[0] == data[-1] and is_constant(data):
            return _CONSTANT, bytes(data[:1])
        if len(data) <= _SHORTEST_FRAME:
            return _STORED, data
        frame = self.with_matches(data) if wants_matches else entropy_only(data)
        if SPARSE_SHARE * len(frame) < len(data):
            other = entropy_only(data) if wants_matches else self.with_matches(data)
            frame = min(frame, other, key=len)
        return (_ZSTD, frame) if len(frame) < len(data) else (_STORED, data)

    def _instead(self, context: Data = b"", **changes: int) -> zstandard.ZstdCompressor:
        vars(self).pop("_zstd", None)  # there is room for one at a time
        return zstandard.ZstdCompressor(
            compression_params=_parameters(self.level, **changes),
            dict_data=_dictionary(context) if context else None,
        )

    def chained(self, context: Data) -> Callable[[Data], bytes]:
        """zstd indexes only the end of a dictionary that outgrows its hash table, so grow that."""
        defaults = _defaults(self.level)
        hash_log = max(defaults.hash_log, defaults.window_log - 1)
        return self._instead(context, hash_log=hash_log).compress

    def after(self, context: Data, data: Data) -> bytes:
        """Make one short frame. zstd fits its tables to a context only if it is told no more."""
        return zstandard.ZstdCompressor(self.level, _dictionary(context)).compress(data)

    def stays_under(self, data: memoryview, limit: int) -> bool:
        """Say whether a frame would, giving up as soon as it is seen not to.

        A stream that outgrows its window misses far matches, so this one's window holds it all.
        """
        stream = self._instead(window_log=_CAPS["window_log"]).compressobj(size=len(data))
        for start in range(0, len(data), ZSTD_BLOCK):
            limit -= len(stream.compress(data[start : start + ZSTD_BLOCK]))
            if limit <= 0:
                return False
        return len(stream.flush()) < limit


def unpacked(payload: Payload, size: int, context: Data = b"") -> Data:
    """Return the ``size`` bytes that a payload stands for."""
    method, data = payload
    if method is _STORED:
        if len(data) != size:
            raise Malformed("a stored payload's length is not its size")
        return data
    if method is _CONSTANT:
        if len(data) != 1:
            raise Malformed("a constant payload's length is not 1")
        return bytes(data) * size
    return unframed(data, size, context)


def unframed(frame: Data, size: int, context: Data = b"") -> bytes:
    if not size:  # the library would not look at it
        raise Malformed("a zstd frame stands for no bytes")
    if context:
        decompress = zstandard.ZstdDecompressor(dict_data=_dictionary(context)).decompress
    else:
        decompress = _kept.decompress
    try:
        # The library would allocate whatever the frame claims.
        if zstandard.frame_content_size(frame) != size:
            raise Malformed("a zstd frame claims another size")
        return decompress(frame, 0, False, False)  # one frame, and nothing after it
    except zstandard.ZstdError as error:
        raise Malformed(f"a zstd frame is bad ({error})") from None
