"""Bytes as a run of *regions*. Each region belongs to a *group*, and each group is one column.

So the members of a tar file can each have a layout of their own, and those that are alike can share
one. A group's column is its regions, joined.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from dunary._archive.format.errors import Malformed
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import (
    Choices,
    Inputs,
    Inverse,
    NodeHeader,
    Outputs,
    Shape,
    Stage,
    Unfit,
    largest,
)
from dunary._bits.values import Array

_HEADER_SHARE = 8  # of the longest region; if all the others are shorter, they are its headers


class Region(NamedTuple):
    group: int  # groups are numbered from 0, in the order of their first regions
    size: int


def gathered(column: Array, places: Sequence[slice]) -> Array:
    if len(places) == 1:
        return column[places[0]]
    return np.concatenate([column[place] for place in places])


@dataclass(frozen=True)
class Regions(Stage, Inverse):
    NAME = "regions"
    WIDTHS = (1,)

    regions: tuple[Region, ...]

    @cached_property
    def places(self) -> list[list[slice]]:
        """Those of each group's regions."""
        found: list[list[slice]] = []
        start = 0
        for group, size in self.regions:
            if group == len(found):
                found.append([])
            found[group].append(slice(start, start + size))
            start += size
        return found

    @classmethod
    def read(cls, header: NodeHeader) -> Self:
        header.expect(parameters=2 * (len(header.parameters) // 2))
        header.expect_bytes()
        sizes = header.parameters[1::2]
        if 0 in sizes or sum(sizes) != header.shape.length:
            raise Malformed("a region is empty, or the regions do not add up to their column")
        return cls.chosen(Choices(header.parameters))

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        regions = []
        group_count = 0
        while choices:
            group = choices.take("a region's group", 0, group_count)
            regions.append(Region(group, choices.take("a region's size", 1, largest(4))))
            group_count = max(group_count, group + 1)
        return cls(tuple(regions))

    def choices(self) -> tuple[int, ...]:
        return tuple([number for region in self.regions for number in region])

    def shapes(self, shape: Shape) -> Sequence[Shape]:
        return [Shape(sum([at.stop - at.start for at in places]), 1) for places in self.places]

    def _stretched(self, length: int) -> "Regions":
        """An array among headers may have any length, as in a WAV file. Other regions may not."""
        sizes = [region.size for region in self.regions]
        if sum(sizes) == length:
            return self
        longest = max(sizes, default=0)
        others = sum(sizes) - longest
        if _HEADER_SHARE * others >= longest or length <= others:
            raise Unfit
        regions = list(self.regions)
        index = sizes.index(longest)
        regions[index] = regions[index]._replace(size=length - others)
        return Regions(tuple(regions))

    def forward(self, column: Array, references: Sequence[Array], zstd: Compressor) -> Outputs:
        fitted = self._stretched(len(column))
        groups = [gathered(column, places) for places in fitted.places]
        return Outputs(self.NAME, fitted.choices(), groups)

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
    return Regions(tuple(found)), list(numbers)
