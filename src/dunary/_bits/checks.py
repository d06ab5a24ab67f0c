"""Checks on integer arguments, with messages that stay short at any size."""

import operator
from typing import Any

MAX_WIDTH = 1 << 33
MAX_WALK = 1 << 34  # members times their bits: a few seconds
MAX_BUILT = 1 << 30  # bytes, in a slice or an array of members


def brief(number: int) -> str:
    """Write an integer for a message or a ``repr``. Python refuses to print a very long one."""
    if number.bit_length() <= 128:
        return str(number)
    sign = "negative " if number < 0 else ""
    return f"<{sign}{number.bit_length()}-bit integer>"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in ``1 bit`` and ``1,024 bits``."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def integer(value: Any, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        if getattr(value, "shape", None) == () and getattr(value, "dtype", None) == "object":
            return integer(value.item(), name)  # as NumPy holds an integer that is too long for it
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None


def integer_between(value: Any, name: str, least: int, most: int) -> int:
    number = integer(value, name)
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least:,} to {most:,}, not {brief(number)}")
    return number


def zero_or_one(value: Any, name: str) -> int:
    bit = integer(value, name)
    if bit not in (0, 1):
        raise ValueError(f"{name} must be 0 or 1, not {brief(bit)}")
    return bit


def checked_width(value: Any, limit: int = MAX_WIDTH) -> int:
    width = integer(value, "width")
    if not 1 <= width <= limit:
        named = "2**33" if limit == MAX_WIDTH else limit
        raise ValueError(f"width must be from 1 to the limit of {named}, not {brief(width)}")
    return width


def checked_ref(value: Any, width: int) -> int:
    """Return the parity reference as a bit number from 0. The empty string takes any."""
    ref = integer(value, "ref")
    if not width:
        return 0
    if not -width <= ref < width:
        raise ValueError(
            f"ref {brief(ref)} is out of range for {width} bits: use {-width} to {width - 1}"
        )
    return ref % width


def check_has_cycle(width: int) -> None:
    if not width:
        raise ValueError("an empty string has no cycle")


def checked_spin(value: Any) -> int:
    spin = integer(value, "spin")
    if spin not in (1, -1):
        raise ValueError(f"spin must be 1 or -1, not {brief(spin)}")
    return spin


def check_walk(what: str, members: int, width: int) -> None:
    """Refuse work that has no closed form and would take long."""
    if members * width > MAX_WALK:
        raise ValueError(
            f"{what} walks {members:,} members of {width:,} bits, past the limit of 2**34 bits"
        )


def check_built(count: int, width: int, bytes_each: int) -> None:
    if count * bytes_each > MAX_BUILT:
        raise ValueError(
            f"{brief(count)} members of {width:,} bits would pass the limit of 2**30 bytes for a "
            "slice or an array; take fewer at a time"
        )
