"""The kinds of value that are one string: str, int, bytes, bitarray and a row of bools."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex, TypeAlias, TypeGuard

from dunary._bits import buffers, digits
from dunary._bits.buffers import Buffer, is_instance
from dunary._bits.checks import brief, checked_width, integer
from dunary._bits.digits import BINARY, Number
from dunary._bits.sizes import byte_count, padding
from dunary._kernels import short

if TYPE_CHECKING:
    import numpy as np
    from bitarray import bitarray
    from numpy.typing import NDArray

BitsLike: TypeAlias = "str | SupportsIndex | Buffer | bitarray | NDArray[np.bool]"
Array: TypeAlias = "NDArray[Any]"
Writer: TypeAlias = Callable[[memoryview, memoryview], None]
"""Fills its first buffer from its second, which is the same memory or apart from it."""


class Bits(NamedTuple):
    """One string, packed from the first byte's high bit on, and the kind of value that it was."""

    data: bytes | memoryview
    width: int
    kind: str  # "int", "str", "bytes", "bools", "bitarray big" or "bitarray little"

    def __int__(self) -> int:
        if type(self.data) is bytes and (quick := short.integer(self.data, 0, self.width)):
            return quick
        number = int.from_bytes(self.data)
        if self.width % 8:  # even a shift by 0 would copy a long integer
            number >>= padding(self.width)
        return number

    def text(self) -> str:
        return BINARY.format(int(self), self.width)

    def value(self) -> Any:
        """Return the string as the kind of value that it was."""
        if self.kind == "bytes":
            return bytes(self.data)
        if self.kind == "int":
            return int(self)
        if self.kind == "str":
            return self.text()
        if self.kind == "bools":
            import numpy as np

            return np.unpackbits(np.frombuffer(self.data, np.uint8), count=self.width).view(bool)
        from bitarray import bitarray

        array = bitarray(endian="big")
        array.frombytes(bytes(self.data))
        del array[self.width :]
        return bitarray(array, endian=self.kind.removeprefix("bitarray "))

    def owned(self) -> Bits:
        """Return the string in memory that nobody can change."""
        if isinstance(self.data, bytes):
            return self
        owner = self.data.obj
        if type(owner) is bytes and len(owner) == len(self.data):
            return Bits(owner, self.width, self.kind)
        return Bits(bytes(self.data), self.width, self.kind)

    def mapped(self, write: Writer) -> Bits:
        """Return the string of the same width and kind that ``write`` makes of this one."""

        def fill(view: memoryview) -> None:
            write(view, memoryview(self.data))
            if self.width % 8:
                view[-1] &= 0xFF << padding(self.width)

        return Bits(buffers.new_bytes(len(self.data), fill), self.width, self.kind)


def pack(number: int, width: int, kind: str = "int") -> Bits:
    if width % 8:
        number <<= padding(width)
    return Bits(number.to_bytes(byte_count(width)), width, kind)


def as_kind(number: int, width: int, kind: str) -> Any:
    """Return the string of ``width`` bits that spells ``number``, as that kind of value."""
    if kind == "int":
        return number
    if kind == "str":
        return BINARY.format(number, width)
    return pack(number, width, kind).value()


def describe(bits: Bits) -> str:
    """Write a string for a ``repr``: as its value if that is short."""
    if bits.width > 64:
        return f"<{bits.width} bits>"
    return f"<bools {bits.text()}>" if bits.kind == "bools" else repr(bits.value())


def is_array(x: object) -> TypeGuard[Array]:
    return is_instance(x, "numpy", "ndarray")


def is_row_of_bools(x: object) -> bool:
    return is_array(x) and x.dtype.kind == "b" and x.ndim == 1


def is_integer(x: object) -> bool:
    if type(x) is int:
        return True
    return hasattr(x, "__index__") and not is_array(x) and not is_instance(x, "numpy", "bool")


def read_integer(x: Any, width: Any) -> Number:
    """Return an integer and its width, having checked that it fits."""
    if width is None and is_instance(x, "numpy", "unsignedinteger"):
        width = 8 * x.itemsize
    if width is None:
        raise TypeError("an integer needs a width, as in width=16")
    number = operator.index(x)
    width = checked_width(width)
    if number < 0:
        raise ValueError(f"{brief(number)} is negative, and a bit string is unsigned")
    if number >> width:
        raise ValueError(
            f"{brief(number)} does not fit in a width of {width}: it has {number.bit_length()} bits"
        )
    return Number(number, width)


def _read_bitarray(x: Any) -> Bits:
    packed = sys.modules["bitarray"].bitarray(x, endian="big").tobytes()
    endian = x.endian() if callable(x.endian) else x.endian  # a method before bitarray 3.4
    return Bits(packed, len(x), f"bitarray {endian}")


def one_string_hint(array: Array) -> str:
    """Say how to pass a whole array as one string. The tests follow each hint."""
    if array.dtype.hasobject:
        return "it holds objects, not bits"
    if array.dtype.kind == "b":
        return "use array.ravel() for its bits as one string"
    try:
        array.data.release()
    except ValueError:
        return "use array.tobytes() for its bytes as one string"
    return "use array.data for its bytes as one string"


def _check_width(given: Any, actual: int) -> None:
    if given is not None and (given := integer(given, "width")) != actual:
        raise ValueError(f"width is {brief(given)}, but the value has {actual} bits")


def read(x: Any, width: Any = None) -> Bits:
    """Read any value that is a single string. A buffer is borrowed, not copied."""
    if isinstance(x, Buffer):
        _check_width(width, 8 * buffers.view_of(x, "the value").nbytes)  # while no view is held
        data = buffers.flat(memoryview(x))
        return Bits(data, 8 * len(data), "bytes")
    if isinstance(x, str):
        bits = pack(*digits.parse_str(x), "str")
    elif is_integer(x):
        return pack(*read_integer(x, width))
    elif is_instance(x, "bitarray", "bitarray"):
        bits = _read_bitarray(x)
    elif is_array(x):
        buffers.check_unmasked(x, "the value")
        if not is_row_of_bools(x):
            raise TypeError(f"this takes one string, not an array: {one_string_hint(x)}")
        bits = Bits(sys.modules["numpy"].packbits(x).tobytes(), len(x), "bools")
    else:
        raise TypeError(
            f"cannot read {type(x).__name__} as bits: pass a str of 0 and 1, an int with a width, "
            "bytes, a memoryview, a bitarray or an unsigned NumPy array"
        )
    _check_width(width, bits.width)
    return bits


def read_sized(x: Any) -> Bits:
    """As ``read``, for the functions that take no width."""
    if is_integer(x):
        raise TypeError("an integer has no width of its own: use f'{x:08b}' for a str of 8 bits")
    return read(x)
