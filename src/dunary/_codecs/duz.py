"""The compressor ``duz``, in both formats of Zarr. A stored chunk is an archive of its bytes."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dunary._archive.layouts import hints
from dunary._archive.streams import memory, options
from dunary._bits.values import Array

NAME = "duz"


class Configuration(NamedTuple):
    level: int
    record: int | None
    recipe: str | None

    def as_stored(self) -> dict[str, Any]:
        """Earlier releases refuse the key ``recipe``, so it is there only if it is used."""
        stored: dict[str, Any] = {"level": self.level, "record": self.record}
        return stored if self.recipe is None else {**stored, "recipe": self.recipe}


def configuration(given: Mapping[str, Any]) -> Configuration:
    """The recipe is checked only when a chunk is written, so that it can never stop a reader."""
    if unknown := sorted(given.keys() - set(Configuration._fields)):
        raise ValueError(f"the {NAME} codec takes level, record and recipe, not {unknown[0]!r}")
    settings = options.checked(given.get("level", 3), given.get("record")).settings
    return Configuration(settings.level, settings.record, given.get("recipe"))


def compressed(
    chunk: Array,
    given: Configuration,
    dtype: np.dtype[Any],
    shape: tuple[int, ...],
    knows_byte_order: bool = True,
) -> bytes:
    """``chunk`` has the bytes of an array of that type and shape, unless a codec came between."""
    chosen = options.for_chunks(given.level, given.record, given.recipe)
    hint = hints.of_array(dtype, shape)
    if hint is None or dtype.hasobject or chunk.nbytes != math.prod(shape) * dtype.itemsize:
        return memory.compress_with(chunk, chosen)
    hint = hint._replace(knows_byte_order=knows_byte_order)
    return memory.compress_with(chunk, chosen, hint)
