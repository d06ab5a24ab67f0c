"""The bytes-to-bytes codec, for Zarr format 3."""

import asyncio
import operator
from dataclasses import dataclass
from typing import Any, Self

from dunary import _codecs
from dunary._bits.extras import needs

with needs("zarr"):
    from zarr.abc.buffer import Buffer
    from zarr.abc.codec import BytesBytesCodec
    from zarr.registry import get_codec_class


class _ByName:
    """Unpickles as the codec class that Zarr knows by this name."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return get_codec_class, (self._name,)


def pickled(description: dict[str, Any]) -> tuple[Any, ...]:
    """Reduce a codec to its stored description, so that a pickle names nothing private."""
    return operator.methodcaller("from_dict", description), (_ByName(description["name"]),)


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
        steps, ref = _codecs.configuration(vars(self))
        vars(self).update(steps=steps, ref=ref)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        if data.get("name") != _codecs.NAME:
            raise ValueError(f"expected the codec {_codecs.NAME!r}, not {data.get('name')!r}")
        return cls(*_codecs.configuration(data.get("configuration") or {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": _codecs.NAME, "configuration": {"steps": self.steps, "ref": self.ref}}

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled(self.to_dict())

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        return input_byte_length

    async def _transformed(self, chunk: Buffer, chunk_spec: Any, steps: int) -> Any:
        data = chunk.as_numpy_array()
        result = await asyncio.to_thread(_codecs.transformed, data, steps, self.ref)
        return chunk_spec.prototype.buffer.from_bytes(result.data)

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: Any) -> Any:
        return await self._transformed(chunk_data, chunk_spec, self.steps)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: Any) -> Any:
        return await self._transformed(chunk_data, chunk_spec, -self.steps)
