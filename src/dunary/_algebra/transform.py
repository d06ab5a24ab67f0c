"""``encode`` and ``decode``: they try the short path, and then the general one."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, overload

from dunary._bits.buffers import Buffer
from dunary._bits.kinds import Int, Ints, Same
from dunary._bits.values import Array
from dunary._kernels import short
from dunary._kernels.public import public

if TYPE_CHECKING:
    from bitarray import bitarray

Out = TypeVar("Out")


@cache
def _general_path() -> Callable[..., Any]:
    """Import it when first needed, so that a program with only small values starts sooner."""
    from dunary._algebra.general import jumped

    return jumped


# fmt: off
@overload
def encode(x: Array, steps: Int | Ints = 1, *, ref: Int = 0, width: Int | None = None, axis: Int | None = None, out: None = None) -> Array: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def encode(x: Int, steps: Ints, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Array: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def encode(x: Same, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Same: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def encode(x: Buffer, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> bytes: ...  # noqa: E501
@overload
def encode(x: Int, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> int: ...  # noqa: E501
@overload
def encode(x: Buffer | bitarray | Array, steps: Int | Ints = 1, *, ref: Int = 0, width: Int | None = None, axis: Int | None = None, out: Out) -> Out: ...  # noqa: E501
# fmt: on
@public
def encode(
    x: Any, steps: Any = 1, *, ref: Any = 0, width: Any = None, axis: Any = None, out: Any = None
) -> Any:
    """Return ``x`` encoded ``steps`` times, at a cost that does not grow with ``steps``.

    One step rewrites the runs of ``x`` as unary codes whose terminus is bit ``ref``: 0 is the
    rightmost bit and -1 the leftmost. Negative steps decode. The result is the same kind of
    value as ``x``; if ``out`` is given, which may be ``x``, it is written there.

    >>> encode("0000", 2)
    '1100'
    >>> encode(2014, 10**100 + 1, width=16)
    31694
    >>> encode(b"Hello").hex()
    'ec57da5a58'

    Each element of an array is a string, and ``steps`` may be an array that broadcasts against
    it. With ``axis``, each line of elements along it is one string. Bools are bits.

    >>> import numpy as np
    >>> encode(np.uint8(0), [1, 2, 3], width=4).tolist()
    [7, 12, 5]
    >>> encode(np.array([[0, 0, 0, 0], [0, 1, 1, 1]]), width=1, axis=-1).tolist()
    [[0, 1, 1, 1], [1, 1, 0, 0]]
    """
    if out is None and axis is None:
        result = short.jump(x, width, ref, steps)
        if result is not None:
            return result
    return _general_path()(x, steps, 1, ref, width, axis, out)


# fmt: off
@overload
def decode(x: Array, steps: Int | Ints = 1, *, ref: Int = 0, width: Int | None = None, axis: Int | None = None, out: None = None) -> Array: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def decode(x: Int, steps: Ints, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Array: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def decode(x: Same, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> Same: ...  # type: ignore[overload-overlap]  # noqa: E501
@overload
def decode(x: Buffer, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> bytes: ...  # noqa: E501
@overload
def decode(x: Int, steps: Int = 1, *, ref: Int = 0, width: Int | None = None, out: None = None) -> int: ...  # noqa: E501
@overload
def decode(x: Buffer | bitarray | Array, steps: Int | Ints = 1, *, ref: Int = 0, width: Int | None = None, axis: Int | None = None, out: Out) -> Out: ...  # noqa: E501
# fmt: on
@public
def decode(
    x: Any, steps: Any = 1, *, ref: Any = 0, width: Any = None, axis: Any = None, out: Any = None
) -> Any:
    """Undo ``encode`` with the same arguments.

    >>> decode(bytes.fromhex("ec57da5a58"))
    b'Hello'
    """
    if out is None and axis is None and type(steps) is int:
        result = short.jump(x, width, ref, -steps)
        if result is not None:
            return result
    return _general_path()(x, steps, -1, ref, width, axis, out)
