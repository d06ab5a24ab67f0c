"""The filter ``dunary``, in both formats of Zarr. A chunk is stored encoded, with no header."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dunary._algebra.transform import encode
from dunary._bits.checks import integer
from dunary._bits.values import Array

NAME = "dunary"


def configuration(given: Mapping[str, Any]) -> tuple[int, int]:
    """Return ``steps`` and ``ref``. An unknown key might change the data, so it is refused."""
    if unknown := sorted(given.keys() - {"steps", "ref"}):
        raise ValueError(f"the {NAME} codec takes steps and ref, not {unknown[0]!r}")
    return integer(given.get("steps", 1), "steps"), integer(given.get("ref", 0), "ref")


def transformed(chunk: Array, steps: int, ref: int) -> Array:
    """Encode a flat array of bytes as one string, into new memory."""
    return encode(chunk.data, steps, ref=ref, out=np.empty(len(chunk), np.uint8))
