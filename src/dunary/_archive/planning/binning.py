"""Codes a column as bins: chooses the classes of the groups."""

from operator import add

from dunary._archive.format.envelope import Method
from dunary._archive.planning import payloads
from dunary._archive.stages import bins
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Coded
from dunary._bits.values import Array

_FEWEST_GROUPS = 160  # in a class, to repay its Huffman table and the time to build that
_STEADY_PERCENT = 90  # of the groups; if two neighbouring scales hold these, classes only cost
_ONE_CLASS = (Method.CONSTANT, b"\0")


def _classes(scales: bytes) -> tuple[bytes, list[int]]:
    """Merge neighbouring scales until each class is large enough. Return the classes and sizes."""
    counts = bins.class_sizes(scales)
    class_of_scale = bytearray(256)
    steady = max(map(add, counts, [0, *counts]))
    if 100 * steady >= _STEADY_PERCENT * len(scales):
        return b"", [len(scales)]
    sizes = [0]
    left = len(scales)
    for scale, count in enumerate(counts):
        if not count:
            continue
        if sizes[-1] >= _FEWEST_GROUPS and left >= _FEWEST_GROUPS:
            sizes.append(0)
        class_of_scale[scale] = len(sizes) - 1
        sizes[-1] += count
        left -= count
    return scales.translate(class_of_scale), sizes


def coded(column: Array, chosen: Bins, compressor: Compressor) -> Coded:
    tokens, scales, extras = bins.binned(column, chosen)
    classes, sizes = _classes(scales)
    if len(sizes) == 1:
        return bins.coded(chosen, _ONE_CLASS, [payloads.payload(tokens, compressor)], extras)
    parts = bins.by_class(tokens, classes, sizes)
    of_tokens = [payloads.payload(part, compressor) for part in parts]
    return bins.coded(chosen, payloads.payload(classes, compressor), of_tokens, extras)
