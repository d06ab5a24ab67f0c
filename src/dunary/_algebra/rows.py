"""Many strings of one width, each packed into a row of a C-ordered array of bytes.

One call of a kernel takes many short rows. A long row gets a plan, and threads, of its own.
"""

from collections.abc import Callable

from dunary import _kernels
from dunary._algebra import jump, moebius, trips, writers
from dunary._bits.buffers import flat
from dunary._bits.sizes import ceil_power, padding
from dunary._bits.values import Array
from dunary._kernels import threads

LONG_ROW = 32 << 10  # bytes


def _mapped(
    rows: Array,
    write_one: Callable[[memoryview, memoryview, int], None],
    write_many: Callable[[memoryview, memoryview, slice], None],
    into: "Array | None" = None,
) -> Array:
    import numpy as np

    result = np.empty_like(rows) if into is None else into
    if rows.shape[1] >= LONG_ROW:
        for index, (dst, src) in enumerate(zip(result, rows, strict=True)):
            write_one(dst.data, src.data, index)
    else:
        threads.parallel_map(
            lambda part: write_many(flat(result[part].data), flat(rows[part].data), part),
            threads.split(len(rows), threads.count(rows.nbytes), 1),
        )
    return result


def jumped(rows: Array, width: int, steps: "int | Array", ref: int, into: "Array | None") -> Array:
    """Take the rows on by one count, or each by its own. Counts are below the period."""
    import numpy as np

    offset = jump.offset_after_ref(width, ref)
    counts = np.full(len(rows), steps, np.uint64)
    is_one_step = isinstance(steps, int) and steps == 1
    ref_in_the_row = ref + padding(width)

    def write_one(dst: memoryview, src: memoryview, index: int) -> None:
        writers.jump_writer(width, int(counts[index]), ref)(dst, src)

    def write_many(dst: memoryview, src: memoryview, part: slice) -> None:
        if is_one_step:
            _kernels.active.step_rows(dst, src, rows.shape[1], ref_in_the_row)
        else:
            _kernels.active.jump_rows(dst, src, counts[part].data, offset)

    return _mapped(rows, write_one, write_many, into)


def multiplied(rows: Array, width: int, exponent: int) -> Array:
    """Multiply each row by ``(1 + z)**exponent``."""
    import numpy as np

    exponents = np.full(len(rows), exponent % ceil_power(width), np.uint64)
    return _mapped(
        rows,
        lambda dst, src, index: trips.multiply(dst, src, exponent),
        lambda dst, src, part: _kernels.active.jump_rows(dst, src, exponents[part].data, 0),
    )


def drop_t(rows: Array, width: int, terminus: int, inverse: bool) -> Array:
    write = moebius.write_backward if inverse else moebius.write_forward
    flip = terminus == 0
    return _mapped(
        rows,
        lambda dst, src, index: write(dst, src, width, terminus),
        lambda dst, src, part: _kernels.active.moebius_rows(dst, src, width, flip, inverse),
    )
