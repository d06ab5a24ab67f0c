"""The short path, in ``c/short.c``: small values of exact built-in types, in one call.

The first three take a value, its width or None, and a reference. Each returns None for whatever it
does not recognise, so the general code is its Python twin. The Python back end recognises nothing.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

jump: Callable[[Any, Any, Any, Any], Any]
"""Also takes a step count, and returns the value that many steps on."""

members: Callable[[Any, Any, int, int, int], list[Any] | None]
"""Also takes a spin and a length, and returns that many members from the value on."""

locate: Callable[[Any, int, int], tuple[int, int] | None]
"""Returns the number and the position of a value of up to 64 bits."""

integer: Callable[..., int | None]
"""Takes a packed string that no one is changing, and pairs of offsets in order. It returns the
integer that the bits between them spell."""

shared_size: Callable[[Any, Any], int | None]
"""Takes an output and an input. It returns their size, if they are contiguous buffers of one size
that are the same memory or lie apart, and the first is writable."""


def _unrecognised(*arguments: object) -> None:
    return None


def use(compiled: ModuleType | None) -> None:
    global jump, members, locate, integer, shared_size
    jump = compiled.jump if compiled else _unrecognised
    members = compiled.members if compiled else _unrecognised
    locate = compiled.locate if compiled else _unrecognised
    integer = compiled.integer if compiled else _unrecognised
    shared_size = compiled.shared_size if compiled else _unrecognised
