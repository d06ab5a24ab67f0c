"""The compressor ``duz``, in both formats of Zarr. A stored chunk is an archive of its bytes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dunary._archive.layouts import hints
from dunary._archive.streams import memory, options
from dunary._bits.values import Array

NAME = "duz"


def configuration(given: Mapping[str, Any]) -> tuple[int, int | None]:
    """Return ``level`` and ``record``."""
    if unknown := sorted(given.keys() - {"level", "record"}):
        raise ValueError(f"the {NAME} codec takes level and record, not {unknown[0]!r}")
    settings = options.checked(given.get("level", 3), given.get("record")).settings
    return settings.level, settings.record


def compressed(
    chunk: Array,
    level: int,
    record: int | None,
    dtype: np.dtype[Any],
    shape: tuple[int, ...],
    knows_byte_order: bool = True,
) -> bytes:
    """``chunk`` has the bytes of an array of that type and shape, unless a codec came between."""
    hint = hints.of_array(dtype, shape)
    if hint is None or dtype.hasobject or chunk.nbytes != math.prod(shape) * dtype.itemsize:
        return memory.compress_with(chunk, options.checked(level, record))
    hint = hint._replace(knows_byte_order=knows_byte_order)
    return memory.compress_with(chunk, options.checked(level, record), hint)
