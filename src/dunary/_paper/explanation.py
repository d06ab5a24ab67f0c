"""``explain``: checks its arguments, and chooses what to lay out."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal, overload

from dunary._bits import values
from dunary._bits.buffers import letting_go
from dunary._bits.checks import checked_ref, integer, zero_or_one
from dunary._bits.kinds import Int
from dunary._bits.values import Bits, BitsLike
from dunary._cycles.cycle_on import CycleOn
from dunary._kernels.public import public
from dunary._paper.cycle_on_table import CycleOnTable
from dunary._paper.workings import Construction, DropT, Explanation, Simmons, Step, Steps

WIDEST = {
    "step": 1 << 20,
    "drop-t": 1 << 10,  # it has a round for each bit, so its layout grows as the square
    "construct": 1 << 20,
    "simmons": 1 << 20,
}
MOST_STEPS = 1 << 12
_MOST_SHOWN = 1 << 20  # bits, in all the steps


def _check_width(of: str, width: int) -> None:
    if not 1 <= width <= WIDEST[of]:
        limit = f"2**{WIDEST[of].bit_length() - 1}"
        raise ValueError(f"explain takes from 1 bit to the limit of {limit}, not {width:,}")


def check_settings(of: str, steps: Int, ref: Int, terminus: Int | None, parity: Int | None) -> None:
    if not isinstance(of, str) or of not in WIDEST:
        raise ValueError(f"of must be 'step', 'drop-t', 'construct' or 'simmons', not {of!r:.40}")
    if terminus is not None and of != "drop-t":
        raise ValueError(f"a terminus can be chosen only for drop-t, not for {of}")
    if parity is not None and of != "construct":
        raise ValueError(f"a parity can be chosen only for construct, not for {of}")
    if integer(ref, "ref") and of != "step":
        reason = "has no reference" if of == "simmons" else "always uses the last bit"
        raise ValueError(f"{of} takes no ref, as it {reason}")
    if abs(integer(steps, "steps")) > MOST_STEPS:
        raise ValueError(f"explain shows each step, up to the limit of {MOST_STEPS:,}")
    if steps != 1 and of == "construct":
        raise ValueError("construct takes no steps, as each would double the string")


def _in_turn(given: Bits, count: int, of: str, **settings: Any) -> list[Explanation]:
    rounds = given.width if of == "drop-t" else 1
    if count * rounds * given.width > _MOST_SHOWN:
        raise ValueError(
            f"{count:,} steps of {given.width:,} bits show more than the limit of 2**20"
        )
    found: list[Explanation] = []
    for _ in range(count):
        value = found[-1].result if found else given.value()
        found.append(explain(value, of=of, steps=1, width=given.width, **settings))
    return found


@overload
def explain(x: CycleOn[Any]) -> CycleOnTable: ...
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
@overload
def explain(
    x: BitsLike, *, of: Literal["simmons"], width: Int | None = None, decode: bool = False
) -> Simmons: ...  # fmt: skip
@overload
def explain(
    x: BitsLike, *, steps: Int, of: str = "step", ref: Int = 0, terminus: Int | None = None,
    parity: Int | None = None, width: Int | None = None, decode: bool = False,
) -> Any: ...  # fmt: skip
@public
@letting_go
def explain(
    x: BitsLike | CycleOn[Any],
    *,
    steps: Int = 1,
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

    ``of="simmons"`` lays out the running XOR. With ``steps`` other than 1, the answer's ``steps``
    are the explanation of each in turn. A negative count goes the other way.

    >>> [step.result for step in explain("0000", steps=3).steps]
    ['0111', '1100', '0101']

    A Cycle-On gives the table of section 4.1, and takes no other argument.

    >>> explain(CycleOn("00", Cycle("01", ref=1)))
    index  driver 1  XOR  member
        0        01    -      00
        1        00   00      00
        2        01   01      01
        3        00   00      01
        4        01   01      00
    """
    if isinstance(x, CycleOn):
        if (steps, of, ref, terminus, parity, width, decode) != (1, "step", 0, *[None] * 3, False):
            raise ValueError("a Cycle-On has its own settings, so explain takes no others with it")
        return CycleOnTable(x, explain)
    check_settings(of, steps, ref, terminus, parity)
    if values.is_integer(x):
        _check_width(of, values.read_integer(x, width).width)  # before it is made that long
    given = values.read(x, width)
    _check_width(of, given.width)
    make: type[Explanation]
    setting: dict[str, int] = {}
    if of == "drop-t":
        make = DropT
        setting = {"terminus": 1 if terminus is None else zero_or_one(terminus, "terminus")}
    elif of == "construct":
        make = Construction
        setting = {"parity": 0 if parity is None else zero_or_one(parity, "parity")}
    elif of == "simmons":
        make = Simmons
    else:
        make = Step
        setting = {"ref": checked_ref(ref, given.width)}
    steps = integer(steps, "steps")
    remake = partial(explain, of=of, steps=steps, width=given.width, decode=decode, **setting)
    if steps == 1:
        return make(given.owned(), decode, remake, **setting)
    goes_back = bool(decode) != (steps < 0)
    return Steps(
        given.owned(), remake, _in_turn(given, abs(steps), of, decode=goes_back, **setting)
    )
