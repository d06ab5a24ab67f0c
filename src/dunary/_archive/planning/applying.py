"""Turns the chooser's finished candidates into the nodes and payloads of a plan."""

from collections.abc import Sequence
from typing import NamedTuple

from dunary._archive.format import plans
from dunary._archive.format.plans import Node, Payload
from dunary._archive.search.candidates import Candidate
from dunary._archive.stages.stage import Stage


class Applied(NamedTuple):
    """A tree and its payloads. It holds no column, and its dependencies count from its own root."""

    node: Node
    payloads: list[Payload]


def applied(root: Candidate) -> Applied:
    all_payloads: list[Payload] = []
    in_order: list[int] = []  # the identity of each node's column

    def node_of(candidate: Candidate) -> Node:
        _, column, stage, children, payloads = candidate
        assert payloads is not None
        all_payloads.extend(payloads)
        dependencies = tuple([in_order.index(id(dependency)) for dependency in stage.dependencies])
        in_order.append(id(column.values))
        return Node(
            stage.NAME,
            stage.parameters(),
            len(payloads),
            dependencies,
            tuple(map(node_of, children)),
        )

    return Applied(node_of(root), all_payloads)


def _moved(node: Node, distance: int) -> Node:
    dependencies = tuple([dependency + distance for dependency in node.dependencies])
    children = tuple([_moved(child, distance) for child in node.children])
    return Node(node.name, node.parameters, node.payload_count, dependencies, children)


def under(stage: Stage, parts: Sequence[Applied]) -> Applied:
    """Join some trees under a stage that has no payload of its own."""
    children = []
    number = 1
    for part in parts:
        children.append(_moved(part.node, number))
        number += plans.node_count(part.node)
    node = Node(stage.NAME, stage.parameters(), children=tuple(children))
    return Applied(node, [payload for part in parts for payload in part.payloads])
