"""The plans of version 2, which are read and no longer written.

Such a plan has a *chain* of stages for each field of a record. This turns it into the tree that
means the same in version 3, so that one reader serves both.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from dunary._archive.format import plans
from dunary._archive.format.envelope import MAX_RECORD, Method
from dunary._archive.format.errors import Malformed, UnknownStage, bounded
from dunary._archive.format.numbers import Data
from dunary._archive.format.plans import Body, Node, node_count

COUNTS = struct.Struct("<HH")  # of the plan's bytes, and of the payloads

_MAX_DEPTH = 2  # of side columns within side columns
_STAGES = {"decimal", "factor", "dictionary", "steps", "predict"}
_CODERS = {"bins", "lanes", "constant"}


class _Link(NamedTuple):
    name: str
    numbers: tuple[int, ...]
    payload_count: int
    sides: list[list["_Link"]]


def _check_names(names: list[str]) -> None:
    for name in names:
        if name not in _STAGES and name not in _CODERS:
            raise UnknownStage(name)
    if not names or names[-1] not in _CODERS or not _CODERS.isdisjoint(names[:-1]):
        raise Malformed("a chain must have one coder, at its end")
    if len(set(names)) < len(names) or "predict" in names[:-2]:
        raise Malformed("a chain has a stage twice, or predicts before its last stage")


def _take_chain(numbers: Iterator[int], names: list[str], depth: int) -> list[_Link]:
    bounded(depth, "the depth of a side column", 0, _MAX_DEPTH)
    chain = []
    for _ in range(next(numbers)):
        name = plans.take_name(numbers, names)
        own = plans.take_list(numbers)
        payload_count = next(numbers)
        sides = [_take_chain(numbers, names, depth + 1) for _ in range(next(numbers))]
        chain.append(_Link(name, own, payload_count, sides))
    _check_names([link.name for link in chain])
    return chain


def _lanes(link: _Link) -> Node:
    """Each lane's steps and reference become a node of their own."""
    if link.sides or len(link.numbers) != 2 * link.payload_count:
        raise Malformed("the stage lanes has the wrong count of numbers, payloads or sides")
    stored = Node("bytes", payload_count=1)
    members = zip(link.numbers[0::2], link.numbers[1::2], strict=True)
    lanes = [Node("due", member, children=(stored,)) if member[0] else stored for member in members]
    return Node("lanes", children=tuple(lanes))


def _bins_numbers(numbers: tuple[int, ...]) -> tuple[int, ...]:
    """The second of three was room for a shift, which no release ever used."""
    if len(numbers) != 3:
        raise Malformed("the stage bins has the wrong count of numbers")
    centre, shift, precision = numbers
    bounded(shift, "a shift", 0, 0)
    return centre, precision


def _prediction(numbers: tuple[int, ...], references: list[int]) -> tuple[tuple[int, ...], ...]:
    """Return its parameters and dependencies. Its steps, if any, were a link before it."""
    terms = list(numbers)
    dependencies = []
    for start in range(0, len(terms), 3):
        if back := terms[start]:
            dependencies.append(
                references[-bounded(back, "a driver's distance", 1, len(references))]
            )
            terms[start] = len(dependencies)
    return (0, *terms), tuple(dependencies)


def _tree(chain: list[_Link], number: int, references: list[int]) -> tuple[Node, int]:
    """Return the node that is to have that number, and the number of the field's reference."""
    link, *rest = chain
    if link.name == "lanes":
        return _lanes(link), number
    children: list[Node] = []
    for side in link.sides:
        children.append(_tree(side, number + 1 + sum(map(node_count, children)), references=[])[0])
    reference = number
    if rest:
        child, reference = _tree(rest, number + 1 + sum(map(node_count, children)), references)
        children.append(child)
    node = Node(link.name, link.numbers, link.payload_count, children=tuple(children))
    if link.name == "bins":
        return node._replace(parameters=_bins_numbers(link.numbers)), reference
    if link.name == "predict":
        numbers, dependencies = _prediction(link.numbers, references)
        return node._replace(parameters=numbers, dependencies=dependencies), number
    return node, reference


def from_bytes(plan: bytes) -> Node:
    names, numbers = plans.names_and_numbers(plan)
    children = []
    references: list[int] = []
    next_number = 1
    try:
        layout = [next(numbers)]  # the head, and then three numbers for each field
        for _ in range(min(next(numbers), MAX_RECORD + 1)):
            layout += (next(numbers), next(numbers), next(numbers))
            child, reference = _tree(_take_chain(numbers, names, depth=0), next_number, references)
            children.append(child)
            references.append(reference)
            next_number += node_count(child)
    except StopIteration:
        raise Malformed("the plan is cut short") from None
    plans.check_end(numbers)
    return Node("records", tuple(layout), payload_count=1, children=tuple(children))


def taken_apart(body: Data) -> Body:
    """The loose bytes, which follow the payloads, are the root's payload."""
    found, loose = plans.take_body(body, COUNTS)
    return Body(found.plan, [(Method.STORED, loose), *found.payloads])
