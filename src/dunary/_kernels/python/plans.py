"""C can read a whole planned block in one call. Its twin is ``_archive/stages``, not a kernel."""

from collections.abc import Callable

from dunary._kernels.python.vector import Bytes


def plan_memory(size: int, body: Bytes, version: int) -> int:
    """Return about how many bytes ``restore_plan`` would take, or 0 if it would decline."""
    return 0


def restore_plan(
    dst: memoryview, body: Bytes, version: int, unpack: Callable[[int, bytes, int], bytes]
) -> bool:
    """Fill ``dst`` and return True, or decline. C declines a block that is not sound.

    ``unpack`` is given a coder, a payload from the body and its size, and returns its content.
    The coder is -1 for zstd, 0 for bzip2 and 1 for LZMA.
    """
    return False
