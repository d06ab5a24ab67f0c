"""The sizes in bytes of many members of one cycle, by each kind of score."""

import math
import numbers
from collections.abc import Callable, Sequence
from importlib import import_module

import numpy as np

from dunary import _kernels
from dunary._algebra import polynomial as _polynomial
from dunary._algebra.transform import encode
from dunary._bits.values import Array
from dunary._kernels import MAX_DEPTH, WIDE_SPACING

Score = str | Callable[[bytes], float]
NAMES = ("bits", "bytes", "zstd", "zlib", "lzma")


def _product(data: bytes, steps: int) -> memoryview:
    """Return a member or its complement, which has the same entropy whatever the reference."""
    work = np.empty(len(data), np.uint8).data
    _polynomial.multiply(work, memoryview(data), steps, before=data[0] < 0x80)
    return work


def _counted(
    data: bytes, steps: Sequence[int], columns: int, kernel: Callable[..., None], *more: object
) -> Array:
    """Return a row of counts for each step. Going in order keeps the gaps between them short."""
    order = _polynomial.ceil_power(8 * len(data))
    if isinstance(steps, range):
        places = np.arange(len(steps), dtype=np.uint64) * (steps.step % order) + steps[0] % order
    else:
        places = np.array([k % order for k in steps], np.uint64)
    route = np.argsort(places)
    gaps = np.diff(places[route], prepend=places[route[:1]])
    counts = np.empty((len(steps), columns), np.uint64)
    kernel(counts.data, _product(data, int(places[route[0]])), gaps.data, *more)
    return counts[np.argsort(route)]


def _ones(data: bytes, steps: Sequence[int]) -> Array:
    kernel, count = _kernels.active.count_ones, len(steps)
    if not isinstance(steps, range) or steps.step != 1:
        return _counted(data, steps, 1, kernel, 1, False).ravel()
    if count >= 4 * WIDE_SPACING:  # members this far apart differ by an XOR of whole vectors
        depth = -(-count // WIDE_SPACING)
        return _counted(data, steps[:WIDE_SPACING], depth, kernel, depth, True).T.ravel()[:count]
    depth = min(count, MAX_DEPTH)
    return _counted(data, steps[::depth], depth, kernel, depth, False).ravel()[:count]


def _entropy(counts: Array, total: int) -> Array:
    """Return the bytes that each row's symbols need. Sorting makes equal rows round alike."""
    counts = np.sort(counts).astype(float)
    terms = counts * np.log2(total / np.maximum(counts, 1))
    sizes: Array = np.cumsum(terms, axis=1)[:, -1] / 8
    return sizes


def _compressed_size(name: str) -> Callable[[bytes], int]:
    if name == "zstd":
        import zstandard

        compress = zstandard.ZstdCompressor(level=3).compress
    else:
        compress = import_module(name).compress
    return lambda member: len(compress(member))


def _checked(size: object) -> object:
    size = size.item() if isinstance(size, np.generic) else size
    if not isinstance(size, numbers.Real):
        raise TypeError(f"a score must return a size as a number, not {type(size).__name__}")
    if math.isnan(size):
        raise ValueError("the score returned NaN, which cannot be ranked")
    return size


def largest_batch(score: Score) -> int:
    return MAX_DEPTH * WIDE_SPACING if score == "bits" else 2048


def sizes(data: bytes, steps: Sequence[int], ref: int, score: Score) -> Array:
    """Score the member at each of at most ``largest_batch`` steps."""
    if score == "bits":
        ones = _ones(data, steps)
        return _entropy(np.column_stack([ones, 8 * len(data) - ones]), 8 * len(data))
    if score == "bytes":
        return _entropy(_counted(data, steps, 256, _kernels.active.count_bytes), len(data))
    measure = _compressed_size(score) if isinstance(score, str) else score
    return np.array([_checked(measure(encode(data, k, ref=ref))) for k in steps], object)
