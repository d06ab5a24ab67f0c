"""What ``encode`` does when the value or the step count is an array."""

from typing import Any

from dunary._algebra import jump, rows, words
from dunary._bits import arrays, integer_arrays, lines, values
from dunary._bits.checks import checked_ref, integer
from dunary._bits.values import Array


def _step_counts(steps: Any, direction: int, dtype: Any) -> Array:
    import numpy as np

    counts = integer_arrays.wrapped(integer_arrays.read(steps, "steps"), dtype)
    return counts if direction == 1 else np.negative(counts)


def _on_words(x: Array, steps: Any, direction: int, ref: Any, width: Any, out: Any) -> Array:
    width = arrays.element_width(x, width)
    ref = checked_ref(ref, width)
    if integer_arrays.is_many(steps):
        counts = _step_counts(steps, direction, f"u{x.itemsize}")
        return words.jump_each(x, counts, width, ref, out)
    write = words.jump_writer(8 * x.itemsize, width, direction * integer(steps, "steps"), ref)
    return arrays.map_words(x, write, out)


def _on_long_integers(
    x: Array, steps: Any, direction: int, ref: Any, width: int, out: Any
) -> Array:
    ref = checked_ref(ref, width)
    counts = integer_arrays.read(steps, "steps")
    integer_arrays.broadcast_shape(x, counts, ("the words", "steps"))

    def jump_one(number: int, count: int) -> int:
        return jump.jump_integer(number, width, direction * count, ref)

    return arrays.map_long_integers(jump_one, [x, counts], out)


def _on_lines(strings: lines.Lines, steps: Any, direction: int, ref: Any, out: Any) -> Array:
    width = strings.width
    ref = checked_ref(ref, width)
    period = jump.period(width, ref)
    if integer_arrays.is_many(steps):
        steps = strings.one_each(_step_counts(steps, direction, "u8"), "steps") % period
    else:
        steps = (direction * integer(steps, "steps")) % period

    def on_rows(packed: Array, into: "Array | None" = None) -> Array:
        return rows.jumped(packed, width, steps, ref, into)

    if in_place := strings.as_rows_with(out):
        on_rows(*in_place)
        return out  # type: ignore[no-any-return]
    return strings.mapped(lambda x: _on_words(x, steps, 1, ref, width, None), on_rows, out)


def _one_word(x: Any, width: Any) -> tuple[Array, int]:
    """Return an integer as an array, for an array of steps to broadcast against."""
    import numpy as np

    if not values.is_integer(x):
        raise TypeError(
            f"an array of steps needs an array or an integer to encode, not {type(x).__name__}; "
            "for many members of one string, use Cycle(x)[steps] or Cycle(x).to_bits(steps)"
        )
    number, width = values.read_integer(x, width)
    if width > 64:
        raise ValueError(
            f"an array holds up to 64 bits in a word, not {width:,}; use Cycle.to_bits(steps)"
        )
    return np.array(number, integer_arrays.word_dtype(width)), width


def jumped(x: Any, steps: Any, direction: int, ref: Any, width: Any, axis: Any, out: Any) -> Array:
    """Encode (direction 1) or decode (-1)."""
    if lines.are_meant(x, axis):
        return _on_lines(lines.Lines(x, width, axis), steps, direction, ref, out)
    if not values.is_array(x):
        x, width = _one_word(x, width)
    x = arrays.wide_enough(x, width)
    if x.dtype == object and width is not None:
        return _on_long_integers(x, steps, direction, ref, integer(width, "width"), out)
    return _on_words(x, steps, direction, ref, width, out)
