"""``out=``: checks the place that a result is to go, and puts a single string there."""

from collections.abc import Callable
from typing import Any

from dunary._bits import buffers
from dunary._bits.buffers import is_instance
from dunary._bits.values import Array, Bits, Writer, is_array


def _writable_view(out: Any, size: int) -> memoryview:
    buffers.check_unmasked(out, "out")
    view = buffers.view_of(out, "out")
    if view.readonly:
        raise TypeError("out must be a writable buffer, but it is read-only")
    if view.nbytes != size:
        raise ValueError(f"out has {view.nbytes} bytes, but the value has {size}")
    return view


def _write_with_gaps(view: memoryview, data: bytes | memoryview) -> None:
    import numpy as np

    target = np.asarray(view)
    target[...] = np.frombuffer(data, target.dtype).reshape(target.shape)


def fill(out: Any, size: int, write: Callable[[memoryview], object]) -> None:
    """Have ``write`` fill any buffer or array of ``size`` bytes, in C order."""
    target = out
    if is_array(out) and not out.dtype.hasobject:
        buffers.check_unmasked(out, "out")
        target = out[..., None].view("u1")  # as bytes, since NumPy lends no view of dates
    view = _writable_view(target, size)
    if size and view.c_contiguous:
        write(view.cast("B"))
    else:
        data = buffers.new_bytes(size, write)
        if size:
            _write_with_gaps(view, data)


def map_single(bits: Bits, write: Writer, out: Any = None) -> Any:
    """Return what ``write`` makes of a string: as its own kind of value, or else in ``out``."""
    if out is None:
        result = bits.mapped(write) if bits.width else bits
        return result.value()
    if bits.kind in ("int", "str"):
        raise TypeError(f"out cannot take the result for {bits.kind}; use the value returned")
    if is_instance(out, "bitarray", "bitarray"):
        if len(out) != bits.width:
            raise ValueError(f"out has {len(out)} bits, but the value has {bits.width}")
        out[:] = map_single(Bits(bits.data, bits.width, "bitarray big"), write)
        return out
    if bits.kind != "bytes":
        raise TypeError(f"out must be a bitarray, as the value is, not {type(out).__name__}")
    view = _writable_view(out, len(bits.data))
    if not bits.width:
        return out
    if view.c_contiguous:
        dst = view.cast("B")
        write(dst, buffers.apart(memoryview(bits.data), dst))
    else:
        _write_with_gaps(view, bits.mapped(write).data)
    return out


def array_for(like: Array, out: Any) -> Array:
    """Return where the result for an array goes: ``out`` if it suits, or else a new array."""
    import numpy as np

    if out is None:
        return np.empty_like(like, subok=False)
    if not is_array(out):
        raise TypeError(f"out must be an array, as the value is, not {type(out).__name__}")
    buffers.check_unmasked(out, "out")
    if (out.dtype.kind, out.itemsize) != (like.dtype.kind, like.itemsize):
        raise TypeError(f"out has dtype {out.dtype}, but the value has {like.dtype}")
    if out.shape != like.shape:
        raise ValueError(f"out has shape {out.shape}, but the result has {like.shape}")
    if not out.flags.writeable:
        raise TypeError("out must be writable, but it is read-only")
    return out
