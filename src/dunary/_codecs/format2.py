"""The codecs in numcodecs' form, for Zarr format 2."""

from typing import Any

import numpy as np

from dunary._archive.streams.memory import decompress
from dunary._bits.buffers import check_unmasked, letting_go
from dunary._bits.extras import needs
from dunary._bits.values import Array
from dunary._codecs import due, duz

with needs("zarr"):
    from numcodecs import get_codec
    from numcodecs.abc import Codec
    from numcodecs.compat import ensure_ndarray, ndarray_copy


def _stored_bytes(buf: Any) -> Array:
    """Return a chunk's bytes as Zarr stores them: it reshapes them by the array's own order."""
    array = ensure_ndarray(buf)
    if array.dtype.hasobject:
        raise TypeError("dunary's codecs cannot take objects; put an object codec first")
    return np.ravel(array, order="A").view(np.uint8)


def _opaque_dtype(itemsize: int) -> str:
    """Keep the item size, by which Blosc shuffles, but not a type: the items mean nothing now."""
    return f"u{itemsize}" if itemsize in (1, 2, 4, 8) else f"V{max(1, itemsize)}"


def _copied_to(decoded: Any, out: Any) -> Any:
    if out is not None:
        check_unmasked(out, "out")
        if ensure_ndarray(out).dtype.hasobject:
            raise TypeError("out holds Python objects, not plain bytes")
    return ndarray_copy(decoded, out)


class DunaryFilter(Codec):  # type: ignore[misc]  # numcodecs has no types
    """Encode the bytes of each chunk as one string.

    >>> import numcodecs
    >>> codec = numcodecs.get_codec({"id": "dunary", "steps": 1, "ref": 0})
    >>> bytes(codec.encode(b"Hello")).hex()
    'ec57da5a58'
    """

    codec_id = due.NAME

    def __init__(self, steps: int = 1, ref: int = 0, **unknown: object) -> None:
        self.steps, self.ref = due.configuration({"steps": steps, "ref": ref, **unknown})

    def encode(self, buf: Any) -> Array:
        encoded = due.transformed(_stored_bytes(buf), self.steps, self.ref)
        return encoded.view(_opaque_dtype(ensure_ndarray(buf).itemsize))

    def decode(self, buf: Any, out: Any = None) -> Any:
        decoded = due.transformed(_stored_bytes(buf), -self.steps, self.ref)
        return _copied_to(decoded, out)

    def __reduce__(self) -> tuple[Any, ...]:
        return get_codec, (self.get_config(),)


class DuzCompressor(Codec):  # type: ignore[misc]
    """Store each chunk as an archive. Its dtype and shape guide the search, unless there is a
    ``record``. With a ``recipe`` there is no search.

    >>> import numcodecs
    >>> codec = numcodecs.get_codec({"id": "duz", "level": 3})
    >>> codec.decode(codec.encode(b"Hello"))
    b'Hello'
    """

    codec_id = duz.NAME

    def __init__(
        self,
        level: int = 3,
        record: int | None = None,
        recipe: str | None = None,
        **unknown: object,
    ) -> None:
        given = {"level": level, "record": record, "recipe": recipe, **unknown}
        self.level, self.record, self.recipe = duz.configuration(given)

    def _configuration(self) -> duz.Configuration:
        return duz.Configuration(self.level, self.record, self.recipe)

    def get_config(self) -> dict[str, Any]:
        return {"id": self.codec_id, **self._configuration().as_stored()}

    def encode(self, buf: Any) -> bytes:
        array = ensure_ndarray(buf)
        shape = array.shape[::-1] if np.isfortran(array) else array.shape
        return duz.compressed(_stored_bytes(buf), self._configuration(), array.dtype, shape)

    @letting_go
    def decode(self, buf: Any, out: Any = None) -> Any:
        max_size = None if out is None else ensure_ndarray(out).nbytes
        return _copied_to(decompress(_stored_bytes(buf), max_size=max_size), out)

    def __reduce__(self) -> tuple[Any, ...]:
        return get_codec, (self.get_config(),)
