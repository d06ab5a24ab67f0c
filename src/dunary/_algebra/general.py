"""The general path of ``encode`` and ``decode``: it checks any value, and sends it to its jump."""

from typing import Any

from dunary._algebra import array_jump, direct, jump, writers
from dunary._bits import buffers, integer_arrays, outputs, values
from dunary._bits.checks import MAX_WIDTH, checked_ref, integer


def jumped(x: Any, steps: Any, direction: int, ref: Any, width: Any, axis: Any, out: Any) -> Any:
    """Encode (direction 1) or decode (-1) any kind of value."""
    if type(steps) is int and axis is None:
        # These cost less to encode than to check in full, so valid ones go straight there.
        kind = type(x)
        if kind is int:
            has_plain_settings = type(width) is type(ref) is int and out is None
            if has_plain_settings and 0 <= ref < width <= MAX_WIDTH and not x >> width:
                return jump.jump_integer(x, width, direction * steps, ref)
        elif width is None and type(ref) is int:
            is_a_buffer = kind is bytes or kind is bytearray or kind is memoryview
            if is_a_buffer and out is None:
                if kind is not memoryview and (size := len(x)):
                    ref = ref and checked_ref(ref, 8 * size)
                    write = writers.jump_writer(8 * size, direction * steps, ref)
                    return buffers.new_bytes(size, lambda view: write(view, memoryview(x)))
            else:
                into = direct.string_into if is_a_buffer else direct.words_into
                if (result := into(x, direction * steps, ref, out)) is not None:
                    return result
    return _checked_in_full(x, steps, direction, ref, width, axis, out)


@buffers.letting_go
def _checked_in_full(
    x: Any, steps: Any, direction: int, ref: Any, width: Any, axis: Any, out: Any
) -> Any:
    if axis is not None or values.is_array(x) or integer_arrays.is_many(steps):
        return array_jump.jumped(x, steps, direction, ref, width, axis, out)
    steps = direction * integer(steps, "steps")
    if out is None and values.is_integer(x):
        x, width = values.read_integer(x, width)
        return jump.jump_integer(x, width, steps, checked_ref(ref, width))
    bits = values.read(x, width)
    write = writers.jump_writer(bits.width, steps, checked_ref(ref, bits.width))
    return outputs.map_single(bits, write, out)
