"""All that archives ask of zstd."""

import zstandard

from dunary._archive.format.layout import MAX_BLOCK, Data

LOWEST_LEVEL = -(1 << 17)
HIGHEST_LEVEL = 22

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


def _parameters(level: int) -> zstandard.ZstdCompressionParameters:
    if level < _FIRST_CAPPED_LEVEL:
        return zstandard.ZstdCompressionParameters(compression_level=level)
    return zstandard.ZstdCompressionParameters(
        compression_level=level, window_log=23, hash_log=22, chain_log=23
    )


def memory_for(level: int) -> int:
    """Return about how many bytes a ``Packer`` can need."""
    if level >= _FIRST_CAPPED_LEVEL:
        return 128 << 20
    largest = zstandard.ZstdCompressionParameters.from_level(level, source_size=MAX_BLOCK)
    return 2 * largest.estimated_compression_context_size()


def _dictionary(context: Data) -> zstandard.ZstdCompressionDict:
    return zstandard.ZstdCompressionDict(bytes(context), zstandard.DICT_TYPE_RAWCONTENT)


class Packer:
    """Makes frames, for one thread."""

    def __init__(self, level: int) -> None:
        self.level = level
        self.with_matches = zstandard.ZstdCompressor(compression_params=_parameters(level)).compress
        self.entropy_only = zstandard.ZstdCompressor(compression_params=_ENTROPY_ONLY).compress

    def chained(self, data: Data, context: Data) -> bytes:
        return zstandard.ZstdCompressor(
            compression_params=_parameters(self.level), dict_data=_dictionary(context)
        ).compress(data)


class Unpacker:
    """Opens frames, for one thread."""

    def __init__(self, context: Data = b"") -> None:
        dictionary = _dictionary(context) if context else None
        self._decompressor = zstandard.ZstdDecompressor(dict_data=dictionary)

    def unpack(self, frame: Data, size: int) -> bytes:
        """Return the ``size`` bytes in a frame, or raise ``ValueError``."""
        try:
            # The library would allocate whatever the frame claims.
            if zstandard.frame_content_size(frame) != size:
                raise ValueError("its zstd frame claims another size")
            return self._decompressor.decompress(frame, allow_extra_data=False)
        except zstandard.ZstdError as error:
            raise ValueError(f"its zstd frame is bad ({error})") from None
