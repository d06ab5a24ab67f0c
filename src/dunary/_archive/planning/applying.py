"""Turns the chooser's finished drafts into the nodes and payloads of a plan."""

from collections.abc import Sequence
from typing import NamedTuple

from dunary._archive.format import plans
from dunary._archive.format.plans import Node, Payload
from dunary._archive.search.drafts import Draft
from dunary._archive.stages.stage import Stage


class Applied(NamedTuple):
    """A tree and its payloads. It holds no column, and its leans count from its own root."""

    node: Node
    payloads: list[Payload]


def applied(root: Draft) -> Applied:
    all_payloads: list[Payload] = []
    in_order: list[int] = []  # the identity of each node's column

    def node_of(draft: Draft) -> Node:
        _, column, stage, parts, payloads = draft
        assert payloads is not None
        all_payloads.extend(payloads)
        leans = tuple([in_order.index(id(lean)) for lean in stage.leans])
        in_order.append(id(column.values))
        return Node(stage.NAME, stage.numbers(), len(payloads), leans, tuple(map(node_of, parts)))

    return Applied(node_of(root), all_payloads)


def _moved(node: Node, distance: int) -> Node:
    leans = tuple([lean + distance for lean in node.leans])
    children = tuple([_moved(child, distance) for child in node.children])
    return Node(node.name, node.numbers, node.payload_count, leans, children)


def under(stage: Stage, parts: Sequence[Applied]) -> Applied:
    """Join some trees under a stage that has no payload of its own."""
    children = []
    number = 1
    for part in parts:
        children.append(_moved(part.node, number))
        number += plans.node_count(part.node)
    node = Node(stage.NAME, stage.numbers(), children=tuple(children))
    return Applied(node, [payload for part in parts for payload in part.payloads])
