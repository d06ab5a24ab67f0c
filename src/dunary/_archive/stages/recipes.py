"""A *recipe* is a tree of stages. It holds no data, so it can be applied to any."""

from typing import NamedTuple, TypeAlias

from dunary._archive.stages.stage import Stage

Place: TypeAlias = tuple[int, ...]
"""The way from a recipe's root to one of its nodes: which child to take at each step."""


class Recipe(NamedTuple):
    stage: Stage
    children: tuple["Recipe", ...] = ()  # one for each column that the stage makes
    references: tuple[Place, ...] = ()  # of the earlier nodes whose columns the stage reads

    def moved(self, distance: int) -> "Recipe":
        """Return it for bytes that start so much further on, and so elsewhere in a record."""
        return self._replace(stage=self.stage.moved(distance)) if distance else self

    def as_child(self, index: int) -> "Recipe":
        """Return it with the references that it needs as that child of a new root."""
        children = tuple([child.as_child(index) for child in self.children])
        return Recipe(self.stage, children, tuple([(index, *place) for place in self.references]))
