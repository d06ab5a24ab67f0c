"""``explain``: one step, laid out as section 2 of the paper does."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from functools import partial
from typing import Any

from dunary._algebra.transform import encode
from dunary._bits import values
from dunary._bits.buffers import letting_go
from dunary._bits.checks import checked_ref
from dunary._bits.kinds import Int
from dunary._bits.values import Bits, BitsLike
from dunary._kernels.public import public

WIDEST = 1 << 20  # bits
_COLUMNS = 76  # of digits on a line
_RUNS = "Same parity segments"
_CODES = "Unary codes"


def _line(label: str, text: str) -> str:
    return f"{label:<{len(_RUNS)}}  {text}"


def _wrapped(label: str, text: str) -> Iterator[str]:
    for index, part in enumerate(textwrap.wrap(text, _COLUMNS)):
        yield _line("" if index else label, part)


def _side_by_side(rows: dict[str, list[str]]) -> Iterator[str]:
    """Put each run over its code. They are as long as each other, so their lines break alike."""
    wrapped = [textwrap.wrap(" ".join(groups), _COLUMNS) for groups in rows.values()]
    for index, parts in enumerate(zip(*wrapped, strict=True)):
        if index:
            yield ""
        yield from map(_line, rows, parts)


class Explanation:
    """One step: its ``runs``, their ``codes``, the codes' ``terminus``, and the ``result``."""

    def __init__(self, given: Bits, ref: int, decode: bool) -> None:
        self._given = given
        self._ref = ref
        self._decode = decode
        self.result: Any = encode(given.value(), -1 if decode else 1, ref=ref, width=given.width)
        self._before = given.text()
        self._after = values.read(self.result, given.width).text()
        plain = self._after if decode else self._before
        coded = self._before if decode else self._after
        self.terminus = int(coded[0])
        self.runs: list[str] = re.findall("0+|1+", plain)
        self.codes: list[str] = re.findall("10*" if self.terminus else "01*", coded)

    def _lines(self) -> Iterator[str]:
        bit = f"bit {self._ref} from the right"
        yield from _wrapped("String", self._before)
        if self._decode:
            yield _line("Terminus", f"{self.terminus}, the string's first bit")
            yield from _side_by_side({_CODES: self.codes, _RUNS: self.runs})
            yield _line("Parity", f"the segments alternate, so that {bit} is {self.terminus}")
        else:
            yield _line("Terminus", f"{self.terminus}, copied from {bit}")
            yield from _side_by_side({_RUNS: self.runs, _CODES: self.codes})
        yield from _wrapped("Result", self._after)

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def __reduce__(self) -> tuple[Any, ...]:
        make = partial(explain, ref=self._ref, width=self._given.width, decode=self._decode)
        return make, (self._given.value(),)


def _check_width(width: int) -> None:
    if not 1 <= width <= WIDEST:
        raise ValueError(f"explain takes from 1 bit to the limit of 2**20, not {width:,}")


@public
@letting_go
def explain(
    x: BitsLike, *, ref: Int = 0, width: Int | None = None, decode: bool = False
) -> Explanation:
    """Lay out one step of encoding, or of decoding, as section 2 of the paper does.

    The answer has ``runs`` and ``codes``, which are lists of ``str``; the ``terminus``; and the
    ``result``, which is the same kind of value as ``x``.

    >>> explain("0111011")
    String                0111011
    Terminus              1, copied from bit 0 from the right
    Same parity segments  0 111 0 11
    Unary codes           1 100 1 10
    Result                1100110
    """
    if values.is_integer(x):
        _check_width(values.read_integer(x, width).width)  # before it is made that long
    given = values.read(x, width)
    _check_width(given.width)
    return Explanation(given.owned(), checked_ref(ref, given.width), decode)
