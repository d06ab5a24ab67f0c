"""The numcodecs filter, for Zarr format 2."""

from typing import Any

import numpy as np

from dunary import _codecs
from dunary._bits.buffers import check_unmasked
from dunary._bits.extras import needs
from dunary._bits.values import Array

with needs("zarr"):
    from numcodecs import get_codec
    from numcodecs.abc import Codec
    from numcodecs.compat import ensure_ndarray, ndarray_copy


def _stored_bytes(buf: Any) -> Array:
    """Return a chunk's bytes as Zarr stores them: it reshapes them by the array's own order."""
    array = ensure_ndarray(buf)
    if array.dtype.hasobject:
        raise TypeError("the dunary filter cannot take objects; put an object codec before it")
    return np.ravel(array, order="A").view(np.uint8)


def _opaque_dtype(itemsize: int) -> str:
    """Keep the item size, by which Blosc shuffles, but not a type: the items mean nothing now."""
    return f"u{itemsize}" if itemsize in (1, 2, 4, 8) else f"V{max(1, itemsize)}"


def copied_to(decoded: Any, out: Any) -> Any:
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

    codec_id = _codecs.NAME

    def __init__(self, steps: int = 1, ref: int = 0, **unknown: object) -> None:
        self.steps, self.ref = _codecs.configuration({"steps": steps, "ref": ref, **unknown})

    def encode(self, buf: Any) -> Array:
        encoded = _codecs.transformed(_stored_bytes(buf), self.steps, self.ref)
        return encoded.view(_opaque_dtype(ensure_ndarray(buf).itemsize))

    def decode(self, buf: Any, out: Any = None) -> Any:
        decoded = _codecs.transformed(_stored_bytes(buf), -self.steps, self.ref)
        return copied_to(decoded, out)

    def __reduce__(self) -> tuple[Any, ...]:
        return get_codec, (self.get_config(),)
