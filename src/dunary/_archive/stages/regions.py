"""Bytes as a run of *regions*. Each region belongs to a *group*, and each group is one column.

So the members of a tar file can each have a layout of their own, and those that are alike can share
one. A group's column is its regions, joined.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dunary._archive.format.errors import Malformed, bounded
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Inputs, NodeHeader, Outputs, Shape, Stage
from dunary._bits.values import Array


class Region(NamedTuple):
    group: int  # groups are numbered from 0, in the order of their first regions
    size: int


def gathered(column: Array, places: Sequence[slice]) -> Array:
    if len(places) == 1:
        return column[places[0]]
    return np.concatenate([column[place] for place in places])


@dataclass
class Regions(Stage):
    NAME = "regions"

    regions: Sequence[Region]

    def __post_init__(self) -> None:
        self.places: list[list[slice]] = []  # of each group's regions
        start = 0
        for group, size in self.regions:
            if bounded(group, "a region's group", 0, len(self.places)) == len(self.places):
                self.places.append([])
            self.places[group].append(slice(start, start + size))
            start += size

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=2 * (len(header.parameters) // 2))
        header.expect_bytes()
        sizes = header.parameters[1::2]
        if 0 in sizes or sum(sizes) != header.shape.length:
            raise Malformed("a region is empty, or the regions do not add up to their column")
        return cls(list(map(Region, header.parameters[0::2], sizes)))

    def parameters(self) -> tuple[int, ...]:
        return tuple([number for region in self.regions for number in region])

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(sum([at.stop - at.start for at in places]), 1) for places in self.places]

    def forward(self, column: Array, zstd: Compressor) -> Outputs:
        return Outputs([gathered(column, places) for places in self.places])

    def back(self, out: Array, inputs: Inputs) -> None:
        for group, places in enumerate(self.places):
            if len(places) == 1:
                inputs.fill(group, out[places[0]])
                continue
            left = inputs.column(group)
            for place in places:
                size = place.stop - place.start
                out[place] = left[:size]
                left = left[size:]


def covering(
    start: int, stop: int, groups: Sequence[Sequence[slice]]
) -> tuple[Regions, list[int | None]]:
    """Return the regions for some groups of places. The bytes between those make one more group.

    The list says which of the given groups each of the stage's is, or has None for that one.
    """
    sizes: list[tuple[int | None, int]] = []
    placed = [(at.start, at.stop, given) for given, places in enumerate(groups) for at in places]
    for first, last, given in sorted(placed):
        sizes += [(None, first - start), (given, last - first)]
        start = last
    sizes.append((None, stop - start))
    numbers: dict[int | None, int] = {}
    found = [Region(numbers.setdefault(given, len(numbers)), size) for given, size in sizes if size]
    return Regions(found), list(numbers)
