"""``explain``: checks its arguments, and chooses what to lay out."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal, overload

from dunary._bits import values
from dunary._bits.buffers import letting_go
from dunary._bits.checks import checked_ref, integer, zero_or_one
from dunary._bits.kinds import Int
from dunary._bits.values import BitsLike
from dunary._kernels.public import public
from dunary._paper.workings import Construction, DropT, Step

WIDEST = {
    "step": 1 << 20,
    "drop-t": 1 << 10,  # it has a round for each bit, so its layout grows as the square
    "construct": 1 << 20,
}


def _check_width(of: str, width: int) -> None:
    if not 1 <= width <= WIDEST[of]:
        limit = f"2**{WIDEST[of].bit_length() - 1}"
        raise ValueError(f"explain takes from 1 bit to the limit of {limit}, not {width:,}")


def check_settings(of: str, ref: Int, terminus: Int | None, parity: Int | None) -> None:
    if not isinstance(of, str) or of not in WIDEST:
        raise ValueError(f"of must be 'step', 'drop-t' or 'construct', not {of!r:.40}")
    if terminus is not None and of != "drop-t":
        raise ValueError(f"a terminus can be chosen only for drop-t, not for {of}")
    if parity is not None and of != "construct":
        raise ValueError(f"a parity can be chosen only for construct, not for {of}")
    if integer(ref, "ref") and of != "step":
        raise ValueError(f"{of} takes no ref, as it always uses the last bit")


@overload
def explain(
    x: BitsLike, *, of: Literal["step"] = "step", ref: Int = 0, width: Int | None = None,
    decode: bool = False,
) -> Step: ...  # fmt: skip
@overload
def explain(
    x: BitsLike, *, of: Literal["drop-t"], terminus: Int | None = None, width: Int | None = None,
    decode: bool = False,
) -> DropT: ...  # fmt: skip
@overload
def explain(
    x: BitsLike, *, of: Literal["construct"], parity: Int | None = None, width: Int | None = None,
    decode: bool = False,
) -> Construction: ...  # fmt: skip
@public
@letting_go
def explain(
    x: BitsLike,
    *,
    of: str = "step",
    ref: Int = 0,
    terminus: Int | None = None,
    parity: Int | None = None,
    width: Int | None = None,
    decode: bool = False,
) -> Any:
    """Lay out one step as section 2 of the paper does, or with ``decode`` one step back.

    The answer has ``runs`` and ``codes``, which are lists of ``str``; the ``terminus``; and the
    ``result``, which is the same kind of value as ``x``.

    >>> explain("0111011")
    String                0111011
    Terminus              1, copied from bit 0 from the right
    Same parity segments  0 111 0 11
    Unary codes           1 100 1 10
    Result                1100110

    ``of="drop-t"`` and ``of="construct"`` lay out section 5. Their answers have ``rounds`` and
    ``halves``, each with its own ``runs``, ``terminus`` and ``codes``. Drop-T's ``terminus`` is 1
    by default, and a construction's ``parity`` is 0.

    >>> [each.codes for each in explain("011", of="drop-t").rounds]
    [['1', '10'], ['1', '1'], ['1']]
    >>> [each.runs for each in explain("011", of="construct").halves]
    [['1', '000'], ['00', '1', '0']]
    """
    check_settings(of, ref, terminus, parity)
    if values.is_integer(x):
        _check_width(of, values.read_integer(x, width).width)  # before it is made that long
    given = values.read(x, width)
    _check_width(of, given.width)
    make: type[Step | DropT | Construction]
    if of == "drop-t":
        make = DropT
        setting = {"terminus": 1 if terminus is None else zero_or_one(terminus, "terminus")}
    elif of == "construct":
        make = Construction
        setting = {"parity": 0 if parity is None else zero_or_one(parity, "parity")}
    else:
        make = Step
        setting = {"ref": checked_ref(ref, given.width)}
    remake = partial(explain, of=of, width=given.width, decode=decode, **setting)
    return make(given.owned(), decode, remake, **setting)
