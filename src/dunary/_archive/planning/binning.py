"""Codes a column as bins: chooses how fine they are, and the classes of the groups."""

from operator import add

from dunary._archive.format.envelope import Method
from dunary._archive.planning import costs, payloads, samples
from dunary._archive.planning.costs import ANY_REACH, Estimate
from dunary._archive.stages import bins
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Coded
from dunary._bits.values import Array

# Bins that may suit lumpy values: a precision, and the bits of a magnitude that the shift leaves.
_FINER = [(2, 31), (3, ANY_REACH), (4, ANY_REACH), (6, ANY_REACH), (4, 11), (6, 7)]
_WORTH_FINER = 32 << 10  # bytes; in less, their larger Huffman tables cost more than the margin

_FEWEST_GROUPS = 160  # in a class, to repay its Huffman table and the time to build that
_STEADY_PERCENT = 90  # of the groups; if two neighbouring scales hold these, classes only cost
_ONE_CLASS = (Method.CONSTANT, b"\0")


def _finest_worthwhile(column: Array, estimate: Estimate) -> Estimate:
    sample = samples.of_column(column)
    rivals = (costs.of_residuals(sample, len(column), estimate.steps, *each) for each in _FINER)
    return costs.cheapest(estimate, rivals)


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


def coded(column: Array, estimate: Estimate, compressor: Compressor) -> Coded:
    if estimate.cost >= _WORTH_FINER and column.itemsize > 1:  # a byte's are as fine as can be
        estimate = _finest_worthwhile(column, estimate)
    chosen = estimate.bins
    tokens, scales, extras = bins.binned(column, chosen)
    classes, sizes = _classes(scales)
    if len(sizes) == 1:
        return bins.coded(chosen, _ONE_CLASS, [payloads.payload(tokens, compressor)], extras)
    parts = bins.by_class(tokens, classes, sizes)
    of_tokens = [payloads.payload(part, compressor) for part in parts]
    return bins.coded(chosen, payloads.payload(classes, compressor), of_tokens, extras)
