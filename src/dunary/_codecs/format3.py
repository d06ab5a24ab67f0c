"""The codecs from bytes to bytes, for Zarr format 3."""

import asyncio
import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from dunary._archive.streams.memory import decompress
from dunary._bits.extras import needs
from dunary._codecs import due, duz

with needs("zarr"):
    from zarr.abc.buffer import Buffer
    from zarr.abc.codec import BytesBytesCodec
    from zarr.registry import get_codec_class

# What the codecs before duz may add to a chunk.
_MOST_GROWTH = 2  # times, for a compressor that fails or for base 64
_MOST_HEADERS = 4096  # bytes
_MOST_PER_ITEM = 128  # bytes of an index and headers, in a shard whose every item is a chunk
_MOST_PER_SHARD = 64 << 20  # bytes of those in all, which is half a million chunks


class _ByName:
    """Unpickles as the codec class that Zarr knows by this name."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return get_codec_class, (self._name,)


def _pickled(description: dict[str, Any]) -> tuple[Any, ...]:
    """Reduce a codec to its stored description, so that a pickle names nothing private."""
    return operator.methodcaller("from_dict", description), (_ByName(description["name"]),)


def _configuration_in(description: dict[str, Any], name: str) -> dict[str, Any]:
    if description.get("name") != name:
        raise ValueError(f"expected the codec {name!r}, not {description.get('name')!r}")
    configuration = description.get("configuration")
    if not isinstance(configuration, Mapping | None):
        raise ValueError(
            f"the configuration of {name!r} must be an object, not {configuration!r:.40}"
        )
    return dict(configuration or {})


@dataclass(frozen=True)
class DunaryCodec(BytesBytesCodec):
    """Encode the bytes of each chunk as one string.

    >>> import zarr
    >>> codec = {"name": "dunary", "configuration": {"steps": 16}}
    >>> array = zarr.create_array({}, shape=3, dtype="i2", compressors=[codec])
    >>> array[:] = [5, 6, 7]
    >>> array[:].tolist()
    [5, 6, 7]
    """

    is_fixed_size = True

    steps: int = 1
    ref: int = 0

    def __post_init__(self) -> None:
        steps, ref = due.configuration(vars(self))
        vars(self).update(steps=steps, ref=ref)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(*due.configuration(_configuration_in(data, due.NAME)))

    def to_dict(self) -> dict[str, Any]:
        return {"name": due.NAME, "configuration": {"steps": self.steps, "ref": self.ref}}

    def __reduce__(self) -> tuple[Any, ...]:
        return _pickled(self.to_dict())

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        return input_byte_length

    async def _transformed(self, chunk: Buffer, chunk_spec: Any, steps: int) -> Any:
        data = chunk.as_numpy_array()
        result = await asyncio.to_thread(due.transformed, data, steps, self.ref)
        return chunk_spec.prototype.buffer.from_bytes(result.data)

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: Any) -> Any:
        return await self._transformed(chunk_data, chunk_spec, self.steps)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: Any) -> Any:
        return await self._transformed(chunk_data, chunk_spec, -self.steps)


def _most_bytes(chunk_spec: Any) -> int | None:
    """Bound a chunk's bytes, unless its items may have any length.

    A codec is not told what came before it. That may have added a checksum, or made a whole shard.
    """
    item_size = getattr(chunk_spec.dtype, "item_size", None)
    if item_size is None:
        return None
    count = math.prod(chunk_spec.shape)
    for_a_shard = min(count * _MOST_PER_ITEM, _MOST_PER_SHARD)
    return (_MOST_GROWTH * count * int(item_size)) + for_a_shard + _MOST_HEADERS


@dataclass(frozen=True)
class DuzCodec(BytesBytesCodec):
    """Store each chunk as an archive. Its dtype and shape guide the search, unless there is a
    ``record``. With a ``recipe`` there is no search.

    >>> import zarr
    >>> codec = {"name": "duz", "configuration": {"level": 3}}
    >>> array = zarr.create_array({}, shape=3, dtype="i2", compressors=[codec])
    >>> array[:] = [5, 6, 7]
    >>> array[:].tolist()
    [5, 6, 7]
    """

    is_fixed_size = False

    level: int = 3
    record: int | None = None
    recipe: str | None = None

    def __post_init__(self) -> None:
        vars(self).update(duz.configuration(vars(self))._asdict())

    def _configuration(self) -> duz.Configuration:
        return duz.Configuration(self.level, self.record, self.recipe)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(*duz.configuration(_configuration_in(data, duz.NAME)))

    def to_dict(self) -> dict[str, Any]:
        return {"name": duz.NAME, "configuration": self._configuration().as_stored()}

    def __reduce__(self) -> tuple[Any, ...]:
        return _pickled(self.to_dict())

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        raise NotImplementedError("an archive's size depends on its data")  # as Zarr expects

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: Any) -> Any:
        most = _most_bytes(chunk_spec)
        if most is not None and len(chunk_data) > most:
            raise ValueError(
                f"the codecs before duz gave {len(chunk_data):,} bytes, and a reader takes at most "
                f"{most:,} for a chunk of this shape and type; put duz inside the shard"
            )
        archive = await asyncio.to_thread(
            duz.compressed,
            chunk_data.as_numpy_array(),
            self._configuration(),
            chunk_spec.dtype.to_native_dtype(),
            tuple(chunk_spec.shape),
            knows_byte_order=False,  # the codec before this one chose it
        )
        return chunk_spec.prototype.buffer.from_bytes(archive)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: Any) -> Any:
        data = await asyncio.to_thread(
            decompress, chunk_data.as_numpy_array(), max_size=_most_bytes(chunk_spec)
        )
        return chunk_spec.prototype.buffer.from_bytes(data)
