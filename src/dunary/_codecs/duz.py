"""The compressor ``duz``, in both formats of Zarr. A stored chunk is an archive of its bytes."""

from collections.abc import Mapping
from typing import Any

from dunary._archive.streams import compressing, memory
from dunary._bits.values import Array

NAME = "duz"


def configuration(given: Mapping[str, Any]) -> tuple[int, int | None]:
    """Return ``level`` and ``record``."""
    if unknown := sorted(given.keys() - {"level", "record"}):
        raise ValueError(f"the {NAME} codec takes level and record, not {unknown[0]!r}")
    settings = compressing.checked(given.get("level", 3), given.get("record")).settings
    return settings.level, settings.record


def compressed(chunk: Array, level: int, record: int | None, item_size: int | None) -> bytes:
    options = compressing.checked(level, record)
    settings = options.settings._replace(guess=item_size or None)
    return memory.compress_with(chunk, options._replace(settings=settings))
