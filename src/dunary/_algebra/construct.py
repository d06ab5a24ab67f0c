"""``construct`` and ``deconstruct`` (section 5.2 of the paper)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from dunary._algebra.jump import jump_integer
from dunary._bits import values
from dunary._bits.buffers import Buffer, letting_go
from dunary._bits.checks import zero_or_one
from dunary._bits.kinds import Bools
from dunary._bits.sizes import all_ones
from dunary._bits.values import Bits, BitsLike
from dunary._kernels.public import public

if TYPE_CHECKING:
    from bitarray import bitarray

_REFUSAL = "construct does not produce this string"


def _answer(number: int, width: int, given: Bits) -> Any:
    # The width changes by a number of bits that bytes cannot hold.
    kind = "str" if given.kind == "bytes" else given.kind
    return values.as_kind(number, width, kind)


def _decoded_half(codes: int, terminus: int, width: int, parity: int) -> int:
    """Decode a terminus and ``codes``, ``width`` bits in all, so that they end in ``parity``."""
    ends_in_terminus = jump_integer((terminus << (width - 1)) | codes, width, -1, 0)
    return ends_in_terminus if terminus == parity else ends_in_terminus ^ all_ones(width)


def _encoded_half(half: int, terminus: int, width: int, parity: int) -> int:
    """Undo ``_decoded_half``."""
    codes = jump_integer(half, width, 1, 0)  # with the half's last bit, `parity`, as terminus
    if terminus != parity:
        codes ^= all_ones(width)
    return codes & all_ones(width - 1)


@overload
def construct(bits: Bools, *, parity: SupportsIndex = 0) -> Bools: ...
@overload
def construct(bits: str | Buffer, *, parity: SupportsIndex = 0) -> str: ...
@overload
def construct(bits: bitarray, *, parity: SupportsIndex = 0) -> bitarray: ...
@public
@letting_go
def construct(bits: BitsLike, *, parity: SupportsIndex = 0) -> Any:
    """Join ``0 + bits`` and ``1 + bits``, each decoded so that it ends in ``parity``.

    The result is the same kind of value as ``bits``, but bytes give a ``str``.

    >>> construct("011")
    '10000010'
    """
    given = values.read_sized(bits)
    parity = zero_or_one(parity, "parity")
    half_width = given.width + 1
    first = _decoded_half(int(given), 0, half_width, parity)
    second = _decoded_half(int(given), 1, half_width, parity)
    return _answer((first << half_width) | second, 2 * half_width, given)


@overload
def deconstruct(bits: Bools, *, parity: SupportsIndex = 0) -> Bools: ...
@overload
def deconstruct(bits: str | Buffer, *, parity: SupportsIndex = 0) -> str: ...
@overload
def deconstruct(bits: bitarray, *, parity: SupportsIndex = 0) -> bitarray: ...
@public
@letting_go
def deconstruct(bits: BitsLike, *, parity: SupportsIndex = 0) -> Any:
    """Undo ``construct``. Raise ``ValueError``, with the reason, if it cannot produce ``bits``.

    >>> deconstruct("10000010")
    '011'
    """
    given = values.read_sized(bits)
    parity = zero_or_one(parity, "parity")
    if given.width % 2 or not given.width:
        raise ValueError(f"{_REFUSAL}: it has {given.width} bits, not an even number from 2")
    half_width = given.width // 2
    number = int(given)
    first = number >> half_width
    second = number & all_ones(half_width)
    for name, half in (("first", first), ("second", second)):
        last_bit = half & 1
        if last_bit != parity:
            raise ValueError(
                f"{_REFUSAL}: its {name} half ends in {last_bit}, but parity is {parity}"
            )
    source = _encoded_half(first, 0, half_width, parity)
    difference = source ^ _encoded_half(second, 1, half_width, parity)
    if difference:
        index = half_width - 1 - difference.bit_length()
        raise ValueError(f"{_REFUSAL}: its halves come from strings that differ at index {index}")
    return _answer(source, half_width - 1, given)
