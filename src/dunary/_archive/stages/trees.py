"""Reads a plan: checks its tree of stages, and runs them back."""

from collections.abc import Sequence
from functools import cached_property

from dunary._archive.format.errors import Malformed, UnknownStage, bounded
from dunary._archive.format.plans import Node, Payload
from dunary._archive.stages.bins import BinsInverse
from dunary._archive.stages.cells import CellsInverse
from dunary._archive.stages.constant import Constant
from dunary._archive.stages.contexts import ContextsInverse
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.dictionary import DictionaryInverse
from dunary._archive.stages.due import DueInverse
from dunary._archive.stages.factor import Factor
from dunary._archive.stages.fixed import FixedInverse
from dunary._archive.stages.lanes import Lanes
from dunary._archive.stages.linear import Linear
from dunary._archive.stages.missing import MissingInverse
from dunary._archive.stages.near.inverse import NearInverse
from dunary._archive.stages.patterns import PatternsInverse
from dunary._archive.stages.plain import Bytes
from dunary._archive.stages.points import PointsInverse
from dunary._archive.stages.predict import PredictInverse
from dunary._archive.stages.records import Records
from dunary._archive.stages.regions import Regions
from dunary._archive.stages.stage import Inverse, NodeHeader, Shape, new_column
from dunary._archive.stages.steps import Steps
from dunary._archive.stages.words import Bzip2, Lzma
from dunary._bits.values import Array

_ALL: tuple[type[Inverse], ...] = (
    Regions,
    Records,
    CellsInverse,
    PatternsInverse,
    Lanes,
    Decimal,
    Linear,
    FixedInverse,
    Factor,
    DictionaryInverse,
    Steps,
    PredictInverse,
    NearInverse,
    DueInverse,
    BinsInverse,
    ContextsInverse,
    Bytes,
    Constant,
    Bzip2,
    Lzma,
    MissingInverse,
    PointsInverse,
)
INVERSES = {each.NAME: each for each in _ALL}

# The limits on a plan of version 3, which bound a reader's time and memory.
MOST_WORK = 64  # times the block's size: the bytes of all columns, and of each dependency again
MOST_SERIAL = 8  # times the block's size: the values that serial stages give
MOST_HELD = 48 << 20  # bytes; see ``Tree.held``

_SPARE_COLUMNS = 2  # that a stage may need for a moment, beside its own and its children's


class Branch:
    """A checked node, for a column of some shape."""

    def __init__(self, node: Node, shape: Shape, tree: "Tree") -> None:
        if node.name not in INVERSES:
            raise UnknownStage(node.name)
        self.shape = shape
        self.size = shape.length * shape.width
        self.number = len(tree.finished)
        self.is_a_dependency = False
        self.dependencies = list(map(tree.depend_on, node.dependencies))
        tree.finished.append(None)
        dependency_shapes = [dependency.shape for dependency in self.dependencies]
        header = NodeHeader(
            node.name, shape, node.parameters, node.payload_count, dependency_shapes
        )
        self.stage = INVERSES[node.name].read(header)
        first = tree.payload_count
        tree.payload_count += node.payload_count
        self.own_payloads = slice(first, tree.payload_count)
        shapes = self.stage.shapes(shape)
        if len(shapes) != len(node.children):
            raise Malformed(f"the stage {node.name} has the wrong count of children")
        self.children = [Branch(*pair, tree) for pair in zip(node.children, shapes, strict=True)]
        self.payloads = slice(first, tree.payload_count)  # its children's too
        tree.finished[self.number] = self
        # The most bytes in the children of the nodes on a way down, and in their dependencies.
        self.held = 0
        if self.children:
            own = sum([each.size for each in (*self.children, *self.dependencies)])
            self.held = own + max([child.held for child in self.children])


class Tree:
    """A checked plan, for a block of ``size`` bytes. Several threads may use one at once."""

    def __init__(self, root: Node, size: int) -> None:
        self.finished: list[Branch | None] = []  # by number; None until its children are read
        self.payload_count = 0
        self.root = Branch(root, Shape(size, 1), self)
        self.branches = [branch for branch in self.finished if branch]

    def depend_on(self, number: int) -> Branch:
        branch = self.finished[number] if number < len(self.finished) else None
        if branch is None:
            raise Malformed("a stage depends on a column that is not restored before it")
        branch.is_a_dependency = True
        return branch

    def held(self) -> int:
        """Return a bound on the bytes of columns that a reader holds at once, beside the block."""
        return self.root.held + sum([each.size for each in self.branches if each.is_a_dependency])

    @cached_property
    def working_memory(self) -> int:
        return self.held() + (_SPARE_COLUMNS * max([each.size for each in self.branches]))

    def check_limits(self) -> None:
        work = sum(
            [each.size for branch in self.branches for each in (branch, *branch.dependencies)]
        )
        bounded(work, "the size of all the columns", 0, MOST_WORK * self.root.size)
        serial = sum([each.shape.length for each in self.branches if each.stage.IS_SERIAL])
        bounded(serial, "the length of the serial stages' columns", 0, MOST_SERIAL * self.root.size)
        bounded(self.held(), "the size of the columns that are held at once", 0, MOST_HELD)

    def restore(self, payloads: Sequence[Payload], out: Array) -> None:
        _Restoring(self.root, payloads, {}).run(out)


class _Restoring:
    """One node at work on one block. It is the ``Inputs`` that a stage is given."""

    __slots__ = ("_all_payloads", "_branch", "_kept", "dependencies", "payloads")

    def __init__(self, branch: Branch, payloads: Sequence[Payload], kept: dict[int, Array]) -> None:
        self._branch = branch
        self._all_payloads = payloads
        self._kept = kept  # by number, the columns that some node depends on
        self.payloads = payloads[branch.own_payloads]
        self.dependencies = (
            [kept[dependency.number] for dependency in branch.dependencies]
            if branch.dependencies
            else ()
        )

    def run(self, out: Array) -> None:
        self._branch.stage.back(out, self)
        if self._branch.is_a_dependency:
            self._kept[self._branch.number] = out.copy()  # its parent may write over ``out``

    def fill(self, index: int, out: Array) -> None:
        _Restoring(self._branch.children[index], self._all_payloads, self._kept).run(out)

    def column(self, index: int) -> Array:
        out = new_column(*self._branch.children[index].shape)
        self.fill(index, out)
        return out
