"""The body of a planned block: its plan, and then its payloads.

A plan is a tree, with a stage at each node. Every node has the same syntax, so this module knows
no stage. A plan holds no payload's length, so the chunks of an array often have the very same one.
"""

import struct
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, TypeAlias

from dunary._archive.format.envelope import METHODS, Method
from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.format.numbers import Data, from_leb128, to_leb128

MAX_PLAN = 256 << 10  # bytes
MAX_PAYLOADS = 0xFFFF
MAX_DEPTH = 24  # of a node below the root

COUNTS = struct.Struct("<IH")  # of the plan's bytes, and of the payloads
ENTRY_SIZE = 4  # bytes, for each payload
_METHOD_BITS = 2  # of a payload's entry; the rest are its length
_METHOD_MASK = (1 << _METHOD_BITS) - 1

Payload: TypeAlias = tuple[Method, Data]


class Node(NamedTuple):
    """One stage, as it is stored. Nodes are numbered from 0, each before its children."""

    name: str
    parameters: tuple[int, ...] = ()
    payload_count: int = 0
    dependencies: tuple[int, ...] = ()  # the numbers of earlier nodes, whose columns it reads
    children: tuple["Node", ...] = ()  # one for each column that it makes


class Body(NamedTuple):
    plan: bytes
    payloads: list[Payload]


def node_count(root: Node) -> int:
    return 1 + sum(map(node_count, root.children))


def _add_numbers(numbers: list[int], node: Node, names: dict[str, int]) -> None:
    name, parameters, payload_count, dependencies, children = node
    numbers += (names.setdefault(name, len(names)), len(parameters), *parameters)
    numbers += (payload_count, len(dependencies), *dependencies, len(children))
    for child in children:
        _add_numbers(numbers, child, names)


@lru_cache(maxsize=8)
def to_bytes(root: Node) -> bytes:
    names: dict[str, int] = {}
    numbers: list[int] = []
    _add_numbers(numbers, root, names)
    return " ".join(names).encode() + b"\n" + to_leb128(numbers)


def names_and_numbers(plan: bytes) -> tuple[list[str], Iterator[int]]:
    text, _, rest = plan.partition(b"\n")
    return text.decode("latin-1").split(" "), iter(from_leb128(rest))


def take_name(numbers: Iterator[int], names: list[str]) -> str:
    return names[bounded(next(numbers), "a name's index", 0, len(names) - 1)]


def take_list(numbers: Iterator[int]) -> tuple[int, ...]:
    """Take a count, and that many numbers. If they run out, whatever is taken next shows it."""
    return tuple(islice(numbers, min(next(numbers), MAX_PLAN)))


def check_end(numbers: Iterator[int]) -> None:
    if next(numbers, None) is not None:
        raise Malformed("the plan goes on after its end")


def _take_node(numbers: Iterator[int], names: list[str], depth: int) -> Node:
    bounded(depth, "the depth of a node", 0, MAX_DEPTH)
    name = take_name(numbers, names)
    own = take_list(numbers)
    payload_count = next(numbers)
    dependencies = take_list(numbers)
    children = [_take_node(numbers, names, depth + 1) for _ in range(next(numbers))]
    return Node(name, own, payload_count, dependencies, tuple(children))


def from_bytes(plan: bytes) -> Node:
    """The stages check their own numbers."""
    bounded(len(plan), "the length of the plan", 0, MAX_PLAN)
    names, numbers = names_and_numbers(plan)
    try:
        root = _take_node(numbers, names, depth=0)
    except StopIteration:
        raise Malformed("the plan is cut short") from None
    check_end(numbers)
    return root


def joined(plan: bytes, payloads: Sequence[Payload], counts: struct.Struct = COUNTS) -> bytes:
    entries = [(len(data) << _METHOD_BITS) | method for method, data in payloads]
    parts: list[Data] = [
        counts.pack(len(plan), len(payloads)),
        plan,
        struct.pack(f"<{len(entries)}I", *entries),
    ]
    parts += [data for _, data in payloads]
    return b"".join(parts)


def take_body(body: Data, counts: struct.Struct) -> tuple[Body, Data]:
    """Return the plan and the payloads, and whatever follows them."""
    try:
        plan_size, count = counts.unpack_from(body)
        plan_stop = counts.size + plan_size
        entries = struct.unpack_from(f"<{count}I", body, plan_stop)
    except struct.error:
        raise Malformed("the plan is cut short") from None
    payloads = []
    start = plan_stop + (ENTRY_SIZE * count)
    for entry in entries:
        stop = start + (entry >> _METHOD_BITS)
        method = entry & _METHOD_MASK
        if method == _METHOD_MASK:
            raise Malformed("a payload's method is 3, which only a block may have")
        payloads.append((METHODS[method], body[start:stop]))
        start = stop
    if start > len(body):
        raise Malformed("the payloads are cut short")
    return Body(bytes(body[counts.size : plan_stop]), payloads), body[start:]


def taken_apart(body: Data) -> Body:
    found, rest = take_body(body, COUNTS)
    if rest:
        raise Malformed("the body goes on after its last payload")
    return found
