"""The body of a block of fields: its plan, and then its payloads.

Every stage has the same syntax, so this module knows none of them. A plan holds no payload's
length, so the chunks of an array often have the very same one.
"""

import struct
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, TypeAlias

from dunary._archive.format.envelope import MAX_RECORD, METHODS, Method
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.numbers import Data, from_leb128, to_leb128

FIELD_SIZES = (1, 2, 3, 4, 8)
MAX_PLAN = 0xFFFF  # bytes
MAX_DEPTH = 2  # of side columns within side columns

_COUNTS = struct.Struct("<HH")  # of the plan's bytes, and of the payloads
_METHOD_BITS = 2  # of a payload's entry; the rest are its length
_METHOD_MASK = (1 << _METHOD_BITS) - 1

Payload: TypeAlias = tuple[Method, Data]


class Link(NamedTuple):
    """One stage of a chain, as it is stored."""

    name: str
    numbers: tuple[int, ...]
    payload_count: int = 0
    sides: tuple["Chain", ...] = ()


Chain: TypeAlias = tuple[Link, ...]


class Field(NamedTuple):
    """``channels`` numbers of ``size`` bytes, side by side in each record."""

    size: int
    is_big_endian: bool = False
    channels: int = 1


class Plan(NamedTuple):
    head: int  # bytes before the first whole record
    fields: tuple[Field, ...]
    chains: tuple[Chain, ...]  # one for each field


def record_size(fields: Sequence[Field]) -> int:
    return sum([field.size * field.channels for field in fields])


def _chain_numbers(chain: Chain, names: dict[str, int]) -> Iterator[int]:
    yield len(chain)
    for link in chain:
        yield names.setdefault(link.name, len(names))
        yield len(link.numbers)
        yield from link.numbers
        yield link.payload_count
        yield len(link.sides)
        for side in link.sides:
            yield from _chain_numbers(side, names)


@lru_cache(maxsize=32)
def to_bytes(plan: Plan) -> bytes:
    names: dict[str, int] = {}
    numbers = [plan.head, len(plan.fields)]
    for field, chain in zip(plan.fields, plan.chains, strict=True):
        numbers += field
        numbers += _chain_numbers(chain, names)
    return " ".join(names).encode() + b"\n" + to_leb128(numbers)


def _take_chain(numbers: Iterator[int], names: list[str], depth: int) -> Chain:
    bounded(depth, "the depth of a side column", 0, MAX_DEPTH)
    chain = []
    for _ in range(next(numbers)):
        name = names[bounded(next(numbers), "a name's index", 0, len(names) - 1)]
        own = tuple(islice(numbers, min(next(numbers), MAX_PLAN)))
        payload_count = next(numbers)
        sides = [_take_chain(numbers, names, depth + 1) for _ in range(next(numbers))]
        chain.append(Link(name, own, payload_count, tuple(sides)))
    return tuple(chain)


def _take_field(numbers: Iterator[int]) -> Field:
    size = next(numbers)
    if size not in FIELD_SIZES:
        raise Malformed(f"a field has numbers of {size:,} bytes")
    is_big_endian = bounded(next(numbers), "a byte order", 0, 1) == 1
    channels = bounded(next(numbers), "a count of channels", 1, MAX_RECORD)
    return Field(size, is_big_endian, channels)


def from_bytes(data: bytes) -> Plan:
    """The stages check their own numbers."""
    text, _, rest = data.partition(b"\n")
    names = text.decode("latin-1").split(" ")
    numbers = iter(from_leb128(rest))
    fields = []
    chains = []
    try:
        head = next(numbers)
        for _ in range(next(numbers)):
            fields.append(_take_field(numbers))
            chains.append(_take_chain(numbers, names, depth=0))
    except StopIteration:
        raise Malformed("the plan is cut short") from None
    if next(numbers, None) is not None:
        raise Malformed("the plan goes on after its last field")
    bounded(record_size(fields), "a record's size", 1, MAX_RECORD)
    return Plan(head, tuple(fields), tuple(chains))


class Body(NamedTuple):
    plan: bytes
    payloads: list[Payload]
    loose: Data  # the bytes before the first whole record, and then those after the last


def joined(plan: Plan, payloads: Sequence[Payload], loose: Sequence[Data]) -> bytes:
    plan_bytes = to_bytes(plan)
    entries = [(len(data) << _METHOD_BITS) | method for method, data in payloads]
    parts: list[Data] = [
        _COUNTS.pack(len(plan_bytes), len(payloads)),
        plan_bytes,
        struct.pack(f"<{len(entries)}I", *entries),
    ]
    parts += [data for _, data in payloads]
    parts += loose
    return b"".join(parts)


def taken_apart(body: Data) -> Body:
    try:
        plan_size, count = _COUNTS.unpack_from(body)
        plan_stop = _COUNTS.size + plan_size
        entries = struct.unpack_from(f"<{count}I", body, plan_stop)
    except struct.error:
        raise Malformed("the plan is cut short") from None
    payloads = []
    start = plan_stop + (4 * count)
    for entry in entries:
        stop = start + (entry >> _METHOD_BITS)
        method = entry & _METHOD_MASK
        if method == _METHOD_MASK:
            raise Malformed("a payload's method is 3, which only a block may have")
        payloads.append((METHODS[method], body[start:stop]))
        start = stop
    if start > len(body):
        raise Malformed("the payloads are cut short")
    return Body(bytes(body[_COUNTS.size : plan_stop]), payloads, body[start:])
