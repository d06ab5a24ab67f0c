"""Memory that holds plain bytes: telling it from memory that holds objects, and making it."""

import io
import mmap
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

from dunary import _kernels

Buffer: TypeAlias = bytes | bytearray | memoryview | mmap.mmap
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_COMPARED = 64 << 10  # bytes at a time, which stay in the cache
_LARGEST_SPARE = 4 << 20  # bytes; more is too much to hold on to, and gets huge pages anyway
_spare: deque[memoryview] = deque(maxlen=1)


def is_instance(x: object, module: str, name: str) -> bool:
    """Ask without importing: no value can come from a module that is not loaded."""
    return isinstance(x, getattr(sys.modules.get(module), name, ()))


def check_unmasked(x: object, name: str) -> None:
    if is_instance(x, "numpy.ma", "MaskedArray"):
        raise TypeError(
            f"{name} is a masked array, and its mask would be ignored: "
            "use array.data for the values under the mask too"
        )


def _ctype_holds_objects(kind: Any) -> bool:
    """Look inside a ctypes type. A union or a packed structure reports only bytes."""
    fields = [field for base in kind.__mro__ for field in vars(base).get("_fields_", ())]
    if any(_ctype_holds_objects(field[1]) for field in fields):
        return True
    element = getattr(kind, "_type_", None)
    if issubclass(kind, sys.modules["ctypes"].Array):
        return _ctype_holds_objects(element)
    return element == "O"


def _holds_objects(view: memoryview) -> bool:
    owner: Any = view.obj  # which still knows, if the view was cast to bytes
    if type(owner) in (bytes, bytearray):
        return False
    if is_instance(owner, "numpy", "ndarray"):
        return bool(owner.dtype.hasobject)
    if any(is_instance(owner, "ctypes", name) for name in ("Array", "Structure", "Union")):
        return _ctype_holds_objects(type(owner))
    if is_instance(owner, "ctypes", "py_object"):
        return True
    without_field_names = re.sub(":[^:]*:", "", view.format)
    return "O" in without_field_names


def view_of(x: Any, name: str) -> memoryview:
    """Return a view of a buffer. Objects are refused: their bytes are addresses, not data."""
    try:
        view = memoryview(x)
    except (TypeError, ValueError):  # NumPy lends no view of dates, or of strings of any length
        kind = f"an array of {x.dtype}" if hasattr(x, "dtype") else type(x).__name__
        raise TypeError(f"{name} must be a buffer of plain bytes, not {kind}") from None
    if _holds_objects(view):
        raise TypeError(f"{name} holds Python objects, not plain bytes")
    return view


def flat(view: memoryview) -> memoryview:
    """Return the bytes of a view in index order, copying only if they are not in that order."""
    if view.c_contiguous and view.nbytes:
        return view.cast("B")
    return memoryview(view.tobytes())


def apart(src: memoryview, dst: memoryview) -> memoryview:
    """Return ``src``, or a copy of it if it overlaps ``dst`` without being the same memory."""
    distance = abs(_kernels.active.address(src) - _kernels.active.address(dst))
    if 0 < distance < len(src):
        return memoryview(bytes(src))
    return src


def are_equal(data: bytes | memoryview, other: memoryview) -> bool:
    """Compare two buffers of one size. Views compare far slower than bytes."""
    owner = data if isinstance(data, bytes) else data.obj
    if isinstance(owner, bytes | bytearray) and len(owner) == len(data):
        return owner.startswith(other)
    pieces = (slice(start, start + _COMPARED) for start in range(0, len(data), _COMPARED))
    return all(bytes(data[piece]).startswith(other[piece]) for piece in pieces)


def letting_go(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a function's errors hold no view of a buffer that it was given.

    A traceback keeps its frames' variables. While a view lives, an ``mmap`` cannot close and a
    ``bytearray`` cannot grow, so a ``BufferError`` would take the place of the real error.
    """

    @wraps(function)
    def wrapper(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        try:
            return function(*arguments, **named)
        except BaseException as error:
            del arguments, named
            _clear_our_frames(error)
            raise

    return wrapper


def _clear_our_frames(error: BaseException | None) -> None:
    """A caller's own frames, as of a score that it gave, stay as they were for its debugger."""
    while error is not None:
        link = error.__traceback__
        while link is not None:
            if link.tb_frame.f_globals.get("__name__", "").startswith("dunary."):
                with suppress(RuntimeError):  # it is still running
                    link.tb_frame.clear()
            link = link.tb_next
        error = error.__context__


def new_bytes(size: int, fill: Callable[[memoryview], object]) -> bytes:
    """Return the bytes that ``fill`` writes, with no copy. It must write every one."""
    # A BytesIO lends its bytes object for writing, and then hands it over.
    stream = io.BytesIO(_kernels.active.unfilled(size))
    view = stream.getbuffer()
    _kernels.active.prepare(view)
    fill(view)
    view.release()
    return stream.getvalue()


@contextmanager
def scratch(size: int) -> Iterator[memoryview]:
    """Lend some bytes, for work that no result keeps.

    The last loan is kept for next time. An allocator gives its pages back once two large buffers
    are freed, and fetching them again takes ten times as long as a step on them.
    """
    try:
        memory = _spare.pop()
    except IndexError:
        memory = memoryview(b"")
    if len(memory) < size:
        memory = memoryview(mmap.mmap(-1, size, access=mmap.ACCESS_COPY))  # untouched, and private
        _kernels.active.prepare(memory)
    yield memory[:size]
    if len(memory) <= _LARGEST_SPARE:
        _spare.append(memory)
