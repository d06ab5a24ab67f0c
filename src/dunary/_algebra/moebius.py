"""Drop-T on packed strings. See "Drop-T has order 3" in docs/mathematics.md.

It is a reversal, and then the binary Moebius transform: the bit at each offset ``j`` becomes the
XOR of those at each ``i`` with ``i & j == i``. That transform is its own inverse.
"""

from dunary import _kernels
from dunary._bits import buffers
from dunary._kernels import GRAIN, threads

PART = 1 << 20  # bytes that are transformed at once, and stay in the cache


def _transform(dst: memoryview, src: memoryview, end: int, terminus: int, mirrors: bool) -> None:
    """Transform each part, and then mix the parts. The arguments are those of the kernel."""
    size = len(dst)
    # Terminus 0 is the same between two complements. All ones transforms to a first bit alone,
    # and back, so flipping that bit on each side does for both.
    flips = terminus == 0

    def transform_parts(share: slice) -> None:
        for start in range(share.start, share.stop, PART):
            stop = min(start + PART, size)
            target = dst[size - stop : size - start] if mirrors else dst[start:stop]
            source = (src, end - (8 * start)) if end else (src[start:stop], 0)
            _kernels.active.moebius(target, *source, flips and not start, mirrors)

    def mix_parts(columns: slice) -> None:
        _kernels.active.moebius_columns(dst, PART, columns.start, columns.stop, mirrors)

    if size <= PART:
        transform_parts(slice(0, size))
    else:
        threads.parallel_map(transform_parts, threads.shares(size, PART))
        threads.parallel_map(mix_parts, threads.split(PART, threads.count(size), GRAIN))
    if flips:
        dst[-1 if mirrors else 0] ^= 0x01 if mirrors else 0x80


def write_forward(dst: memoryview, src: memoryview, width: int, terminus: int) -> None:
    _transform(dst, src, width, terminus, mirrors=False)


def write_backward(dst: memoryview, src: memoryview, width: int, terminus: int) -> None:
    if width % 8 == 0:
        _transform(dst, src, 0, terminus, mirrors=True)
        return
    with buffers.scratch(len(src)) as transformed:  # the padding must be shifted out

        def reverse_part(part: slice) -> None:
            _kernels.active.reverse(dst[part], transformed, width - (8 * part.start))

        _transform(transformed, src, 0, terminus, mirrors=False)
        threads.parallel_map(reverse_part, threads.shares(len(dst)))


def fixed_dimensions(width: int) -> int:
    """Return ``f``, where Drop-T leaves ``2**f`` strings as they are."""
    # The eigenvalue w**(d - 2j) is 1 when 2j = d mod 3, that is when j = 2d mod 3.
    degree = width - 1
    return len(range((2 * degree) % 3, width, 3))
