"""Applies a recipe to some bytes, which gives the nodes and payloads of a plan.

Every planned block is made here, whether its recipe has just been found or was kept.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dunary._archive.format import plans
from dunary._archive.format.plans import Node, Payload
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.recipes import Place, Recipe
from dunary._archive.stages.regions import Regions
from dunary._archive.stages.stage import Outputs, Unfit
from dunary._archive.stages.trees import MOST_WORK
from dunary._bits.values import Array


class Applied(NamedTuple):
    """A tree and its payloads. It holds no column, and its nodes count from its own root."""

    recipe: Recipe
    node: Node
    payloads: list[Payload]
    cost: int  # about how many bytes they take


class _Applying:
    def __init__(self, size: int, zstd: Compressor, work_done: Mapping[Place, Outputs]) -> None:
        self._zstd = zstd
        self._work_done = work_done
        self._work_left = MOST_WORK * size  # no reader takes more, whatever a recipe asks
        self._columns: dict[Place, tuple[int, Array]] = {}  # each node's number and column
        self.payloads: list[Payload] = []
        self.cost = 0

    def _dependencies(self, references: Sequence[Place]) -> tuple[tuple[int, ...], Sequence[Array]]:
        if not references:  # as most have none
            return (), ()
        if any(place not in self._columns for place in references):  # its column had no cells
            raise Unfit
        numbers, columns = zip(*[self._columns[place] for place in references], strict=True)
        return numbers, columns

    def node(self, recipe: Recipe, column: Array, place: Place) -> Node:
        stage, children, references = recipe
        self._work_left -= column.nbytes
        if column.itemsize not in stage.WIDTHS or self._work_left < 0:
            raise Unfit
        numbers, others = self._dependencies(references)
        self._columns[place] = (len(self._columns), column)

        outputs = self._work_done.get(place) or stage.forward(column, others, self._zstd)
        name, parameters, columns, payloads = outputs
        if len(columns) != len(children):
            raise Unfit
        self.payloads += payloads
        self.cost += outputs.cost

        nodes = []
        for index, made in enumerate(columns):
            if len(made):
                nodes.append(self.node(children[index], made, (*place, index)))
        return Node(name, parameters, len(payloads), numbers, tuple(nodes))


def applied(
    recipe: Recipe, data: Array, zstd: Compressor, work_done: Mapping[Place, Outputs] | None = None
) -> Applied | None:
    """Return None if some stage cannot take its column.

    A search has run most of its winner's stages already. ``work_done`` spares running those again.
    """
    applying = _Applying(len(data), zstd, work_done or {})
    try:
        root = applying.node(recipe, data, place=())
    except Unfit:
        return None
    return Applied(recipe, root, applying.payloads, applying.cost)


def _moved(node: Node, distance: int) -> Node:
    dependencies = tuple([dependency + distance for dependency in node.dependencies])
    children = tuple([_moved(child, distance) for child in node.children])
    return Node(node.name, node.parameters, node.payload_count, dependencies, children)


def under(stage: Regions, groups: Sequence[Applied]) -> Applied:
    children = []
    number = 1
    for group in groups:
        children.append(_moved(group.node, number))
        number += plans.node_count(group.node)
    node = Node(stage.NAME, stage.choices(), children=tuple(children))
    payloads = [payload for group in groups for payload in group.payloads]
    recipe = Recipe(stage, tuple([group.recipe.as_child(n) for n, group in enumerate(groups)]))
    return Applied(recipe, node, payloads, sum([group.cost for group in groups]))
