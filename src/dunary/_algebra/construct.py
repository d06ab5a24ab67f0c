"""``construct`` and ``deconstruct`` (section 5.2)."""

from typing import Any, SupportsIndex

from dunary._algebra.jump import jump_integer
from dunary._bits import values as _values
from dunary._bits.checks import zero_or_one
from dunary._bits.values import Bits, Single


def _answer(number: int, width: int, given: Bits) -> Any:
    # The width changes by a number of bits that bytes cannot hold.
    return _values.as_kind(number, width, "str" if given.kind == "bytes" else given.kind)


def construct(bits: Single, *, parity: SupportsIndex = 0) -> Any:
    """Join ``0 + bits`` and ``1 + bits``, each decoded so that it ends in ``parity``.

    A bitarray gives a bitarray; a string or bytes give a string.

    >>> construct("011")
    '10000010'
    """
    given, parity = _values.read_sized(bits), zero_or_one(parity, "parity")
    result, half = 0, given.width + 1
    for terminus in (0, 1):
        decoded = jump_integer(terminus << given.width | int(given), half, -1, 0)
        result = result << half | (decoded if terminus == parity else decoded ^ (1 << half) - 1)
    return _answer(result, 2 * half, given)


def deconstruct(bits: Single, *, parity: SupportsIndex = 0) -> Any:
    """Undo ``construct``. Raise ``ValueError``, with the reason, if it cannot produce ``bits``.

    >>> deconstruct("10000010")
    '011'
    """
    given, parity = _values.read_sized(bits), zero_or_one(parity, "parity")
    refusal = "construct does not produce this string"
    if given.width % 2 or not given.width:
        raise ValueError(f"{refusal}: it has {given.width} bits, not an even number from 2")
    number, half = int(given), given.width // 2
    body, sources = (1 << half - 1) - 1, []
    for terminus, name in enumerate(("first", "second")):
        part = number & (1 << half) - 1 if terminus else number >> half
        if part & 1 != parity:
            raise ValueError(
                f"{refusal}: its {name} half ends in {part & 1}, but parity is {parity}"
            )
        encoded = jump_integer(part, half, 1, 0)
        sources.append((encoded if terminus == parity else ~encoded) & body)
    if difference := sources[0] ^ sources[1]:
        at = half - 1 - difference.bit_length()
        raise ValueError(f"{refusal}: its halves come from strings that differ at index {at}")
    return _answer(sources[0], half - 1, given)
