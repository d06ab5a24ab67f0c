"""The one place that knows the kinds of value: str, int, bytes, bitarray and NumPy array."""

from __future__ import annotations

import io
import mmap
import operator
import re
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex, TypeAlias, TypeGuard, cast

from dunary import _kernels
from dunary._bits.checks import brief, checked_width, integer
from dunary._kernels import threads as _threads

if TYPE_CHECKING:
    from bitarray import bitarray
    from numpy.typing import NDArray

Buffer: TypeAlias = bytes | bytearray | memoryview | mmap.mmap
Single: TypeAlias = "str | SupportsIndex | Buffer | bitarray"
Array: TypeAlias = "NDArray[Any]"
Writer: TypeAlias = Callable[[memoryview, memoryview], None]
"""Fills its first buffer from its second, which is the same memory or apart from it."""

_IGNORED = " \t\r\n_"


class Bits(NamedTuple):
    """One string, packed from the first byte's high bit on, and the kind of value that it was."""

    data: bytes | memoryview
    width: int
    kind: str  # "int", "str", "bytes", "bitarray big" or "bitarray little"

    def __int__(self) -> int:
        number = int.from_bytes(self.data)
        return number >> -self.width % 8 if self.width % 8 else number

    def text(self) -> str:
        return as_kind(int(self), self.width, "str")  # type: ignore[no-any-return]

    def value(self) -> Any:
        """Return the string as the kind of value that it was."""
        if self.kind == "bytes":
            return bytes(self.data)
        if self.kind in ("int", "str"):
            return as_kind(int(self), self.width, self.kind)
        from bitarray import bitarray

        array = bitarray(endian="big")
        array.frombytes(bytes(self.data))
        del array[self.width :]
        return bitarray(array, endian=self.kind.removeprefix("bitarray "))

    def owned(self) -> Bits:
        """Return the string in memory that nobody can change."""
        return self._replace(data=bytes(self.data))

    def mapped(self, write: Writer) -> Bits:
        """Return the string of the same width and kind that ``write`` makes of this one."""
        # A BytesIO lends its bytes object for writing and then hands it over, with no copy.
        stream = io.BytesIO(bytes(len(self.data)))
        view = stream.getbuffer()
        _kernels.active.prepare(view)
        write(view, memoryview(self.data))
        if self.width % 8:
            view[-1] &= 0xFF << -self.width % 8
        view.release()
        return Bits(stream.getvalue(), self.width, self.kind)


def pack(number: int, width: int, kind: str = "int") -> Bits:
    aligned = number << -width % 8 if width % 8 else number
    return Bits(aligned.to_bytes((width + 7) // 8), width, kind)


def as_kind(number: int, width: int, kind: str) -> Any:
    """Return the string of ``width`` bits that spells ``number``, as that kind of value."""
    if kind == "int":
        return number
    if kind == "str":
        return format(number, f"0{width}b") if width else ""
    return pack(number, width, kind).value()


def describe(bits: Bits) -> str:
    """Write a string for a ``repr``: as its value if that is short."""
    return repr(bits.value()) if bits.width <= 64 else f"<{bits.width} bits>"


def is_instance(x: object, module: str, name: str) -> bool:
    """Ask without importing: no value can come from a module that is not loaded."""
    return isinstance(x, getattr(sys.modules.get(module), name, ()))


def is_array(x: object) -> TypeGuard[Array]:
    return is_instance(x, "numpy", "ndarray")


def is_integer(x: object) -> bool:
    return hasattr(x, "__index__") and not is_array(x) and not is_instance(x, "numpy", "bool")


def read_integer(x: Any, width: Any) -> tuple[int, int]:
    """Return an integer and its width, having checked that it fits."""
    if width is None:
        raise TypeError("an integer needs a width, as in width=16")
    number, width = operator.index(x), checked_width(width)
    if number < 0:
        raise ValueError(f"{brief(number)} is negative, and a bit string is unsigned")
    if number >> width:
        raise ValueError(
            f"{brief(number)} does not fit in a width of {width}: it has {number.bit_length()} bits"
        )
    return number, width


def _read_str(text: str) -> Bits:
    start = len(text) - len(text.lstrip(_IGNORED))
    start += 2 * text.startswith(("0b", "0B"), start)
    if stray := re.compile(f"[^01{_IGNORED}]").search(text, start):
        raise ValueError(
            f"{stray[0]!r} at index {stray.start()} is not 0 or 1 (for text, pass its bytes)"
        )
    digits = text[start:].encode().translate(None, _IGNORED.encode())
    return pack(int(digits or b"0", 2), len(digits), "str")


def _flat(view: memoryview) -> memoryview:
    """Return the bytes of a view in index order, copying only if they are not in that order."""
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def read(x: Any, width: Any = None) -> Bits:
    """Read any value that is a single string. A buffer is borrowed, not copied."""
    if isinstance(x, Buffer):
        data = _flat(memoryview(x))
        bits = Bits(data, 8 * len(data), "bytes")
    elif isinstance(x, str):
        bits = _read_str(x)
    elif is_integer(x):
        return pack(*read_integer(x, width))
    elif is_instance(x, "bitarray", "bitarray"):
        packed = sys.modules["bitarray"].bitarray(x, endian="big").tobytes()
        endian = x.endian() if callable(x.endian) else x.endian  # a method before bitarray 3.4
        bits = Bits(packed, len(x), f"bitarray {endian}")
    elif is_array(x):
        raise TypeError("this takes one string, not an array: pass an element, or array.data")
    else:
        raise TypeError(
            f"cannot read {type(x).__name__} as bits: pass a str of 0 and 1, an int with a width, "
            "bytes, a memoryview, a bitarray or an unsigned NumPy array"
        )
    if width is not None and (width := integer(width, "width")) != bits.width:
        raise ValueError(f"width is {brief(width)}, but the value has {bits.width} bits")
    return bits


def read_sized(x: Any) -> Bits:
    """As ``read``, for the functions that take no width."""
    if is_integer(x):
        raise TypeError("an integer has no width of its own: pass a str, such as f'{x:08b}'")
    return read(x)


def _apart(src: memoryview, dst: memoryview) -> memoryview:
    """Return ``src``, or a copy of it if it overlaps ``dst`` without being the same memory."""
    address = _kernels.active.address
    return memoryview(bytes(src)) if 0 < abs(address(src) - address(dst)) < len(src) else src


def plain_views(x: Buffer, out: Any) -> tuple[memoryview, memoryview] | None:
    """Return the bytes of ``out`` and ``x`` if they are ready for a ``Writer``, as most are."""
    if type(out) is bytearray and type(x) in (bytes, bytearray):  # these never partly overlap
        return (memoryview(out), memoryview(x)) if len(out) == len(x) > 0 else None
    if isinstance(out, Buffer) or (is_array(out) and out.dtype.kind == "u"):
        dst, src = memoryview(cast(Buffer, out)), memoryview(x)
        if dst.nbytes == src.nbytes > 0 and dst.c_contiguous and src.c_contiguous:
            usable = not dst.readonly and dst.format != "O"
            return (dst := dst.cast("B"), _apart(src.cast("B"), dst)) if usable else None
    return None


def map_single(bits: Bits, write: Writer, out: Any = None) -> Any:
    """Return what ``write`` makes of a string: as its own kind of value, or else in ``out``."""
    if out is None:
        return (bits.mapped(write) if bits.width else bits).value()
    if bits.kind in ("int", "str"):
        raise TypeError(f"out cannot take the result for {bits.kind}; use the value returned")
    if is_instance(out, "bitarray", "bitarray"):
        if len(out) != bits.width:
            raise ValueError(f"out has {len(out)} bits, but the value has {bits.width}")
        out[:] = map_single(bits._replace(kind="bitarray big"), write)
        return out
    if bits.kind != "bytes":
        raise TypeError(f"out must be a bitarray, as the value is, not {type(out).__name__}")
    try:
        view = memoryview(out)
    except TypeError:
        raise TypeError(f"out must be a writable buffer, not {type(out).__name__}") from None
    if view.readonly or view.format == "O":
        raise TypeError("out must be a writable buffer, but it is read-only or holds objects")
    if view.nbytes != len(bits.data):
        raise ValueError(f"out has {view.nbytes} bytes, but the value has {len(bits.data)}")
    if bits.width and view.c_contiguous:
        dst = view.cast("B")
        write(dst, _apart(memoryview(bits.data), dst))
    elif bits.width:
        import numpy as np

        target = np.asarray(view)
        target[...] = np.frombuffer(bits.mapped(write).data, target.dtype).reshape(target.shape)
    return out


def array_width(array: Array, width: Any) -> int:
    """Return the width of an array's strings, having checked that each of them fits."""
    if array.dtype.kind != "u":
        advice = {
            "b": "pack it into one string with numpy.packbits(array).data",
            "i": f"use array.view('u{array.itemsize}') for each element, or array.data for all",
        }
        advice["f"] = advice["i"]
        hint = advice.get(array.dtype.kind, "convert it, or pass array.data as one string")
        raise TypeError(f"an array must be unsigned, not {array.dtype}: {hint}")
    if is_instance(array, "numpy.ma", "MaskedArray"):
        raise TypeError("a masked array would lose its mask: pass array.filled()")
    if width is None:
        return 8 * array.itemsize
    checked = checked_width(width, 8 * array.itemsize)
    if checked < 8 * array.itemsize and array.size:
        read_integer(array.max(), checked)
    return checked


def map_array(array: Array, write: Writer, out: Any = None) -> Any:
    """Apply ``write``, which maps native words one by one, to an array of any layout."""
    import numpy as np

    native = array.dtype.newbyteorder("=")
    if out is None:
        out = np.empty_like(array, subok=False)
    elif not is_array(out):
        raise TypeError(f"out must be an array, as the value is, not {type(out).__name__}")
    elif out.dtype.newbyteorder("=") != native:
        raise TypeError(f"out has dtype {out.dtype}, but the value has {array.dtype}")
    elif out.shape != array.shape:
        raise ValueError(f"out has shape {out.shape}, but the value has {array.shape}")
    elif not out.flags.writeable:
        raise TypeError("out must be writable, but it is read-only")
    if not array.size:
        return out
    source, target = (array.T, out.T) if out.flags.f_contiguous else (array, out)
    direct = target.flags.c_contiguous and target.dtype.isnative
    result = target if direct else np.empty(target.shape, native)
    dst = _flat(result.data)
    src = _apart(_flat(np.ascontiguousarray(source, native).data), dst)
    parts = _threads.split(len(src), _threads.count(len(src)), _kernels.GRAIN)
    _threads.each(lambda part: write(dst[part], src[part]), parts)
    if not direct:
        target[...] = result
    return out
