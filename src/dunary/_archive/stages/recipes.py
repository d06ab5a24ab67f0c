"""A *recipe* is a tree of stages. It holds no data, so it can be applied to any."""

from typing import NamedTuple, TypeAlias

from dunary._archive.stages.stage import Stage

Place: TypeAlias = tuple[int, ...]
"""The way from a recipe's root to one of its nodes: which child to take at each step."""


class Recipe(NamedTuple):
    stage: Stage
    children: tuple["Recipe", ...] = ()  # one for each column that the stage makes
    references: tuple[Place, ...] = ()  # of the earlier nodes whose columns the stage reads
