"""The numcodecs filter, for Zarr format 2."""

from typing import Any

import numpy as np

from dunary import _codecs
from dunary._bits.extras import needs
from dunary._bits.values import Array

with needs("zarr"):
    from numcodecs.abc import Codec
    from numcodecs.compat import ensure_ndarray, ndarray_copy


def _stored_bytes(buf: Any) -> Array:
    """Return a chunk's bytes as Zarr stores them: it reshapes them by the array's own order."""
    array = ensure_ndarray(buf)
    if array.dtype.hasobject:
        raise TypeError("the dunary filter cannot take objects; put an object codec before it")
    return np.ravel(array, order="A").view(np.uint8)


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
        return _codecs.transformed(_stored_bytes(buf), self.steps, self.ref)

    def decode(self, buf: Any, out: Any = None) -> Any:
        return ndarray_copy(_codecs.transformed(_stored_bytes(buf), -self.steps, self.ref), out)
