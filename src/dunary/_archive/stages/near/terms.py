"""The terms of the near predictor. They are fitted as differences, and stored as values."""

from typing import NamedTuple

import numpy as np

from dunary._archive.stages.grids import LINE, Grid
from dunary._archive.stages.near.fitting import Fit
from dunary._archive.stages.near.inverse import Neighbour
from dunary._bits.values import Array
from dunary._kernels.limits import BAND_ROWS, MOST_NEIGHBOURS, NEAR_ROWS

# As (up, left), the nearest first. The value to the left is always a term.
_AROUND = sorted(
    [(up, left) for up in range(NEAR_ROWS + 1) for left in range(-NEAR_ROWS, NEAR_ROWS + 1)],
    key=lambda place: (place[0] ** 2) + (place[1] ** 2),
)
_IN_A_GRID = [(up, left) for up, left in _AROUND if up or left > 1]
_IN_ANOTHER_GRID = [(0, 0), (1, 0), (1, 1), (0, -1), (1, -1)]
_IN_ANOTHER_LINE = [(0, 0), (0, 2), (0, -1)]
FULL_REFERENCES = 2  # get all of those, and any others only the first


class _Group(NamedTuple):
    """Terms whose values are each taken less that of one of them, so that offsets cancel."""

    base: Neighbour
    others: list[Neighbour]


def _groups(is_a_grid: bool, plane: int, references: int, order: int) -> list[_Group]:
    """Return the column's own terms last, as the fit drops what it does not need from the end."""
    places = _IN_ANOTHER_GRID if is_a_grid else _IN_ANOTHER_LINE
    groups = []
    for source in range(1, references + 1):
        taken = places if source <= FULL_REFERENCES else places[:1]
        groups.append(_Group(Neighbour(source, 0, 1), [Neighbour(source, *at) for at in taken]))
    if is_a_grid and plane > BAND_ROWS + 1:
        others = [
            Neighbour(0, plane + more, left) for more, left in [*places, (-1, 0), (-1, 1), (-1, -1)]
        ]
        groups.append(_Group(Neighbour(0, plane, 1), others))
    own = (
        _IN_A_GRID[: (3 * order) // 4] if is_a_grid else [(0, left) for left in range(2, order + 1)]
    )
    room = MOST_NEIGHBOURS - 2 - sum([1 + len(group.others) for group in groups])
    return [*groups, _Group(Neighbour(0, 0, 1), [Neighbour(0, *at) for at in own[:room]])]


class Terms:
    """Each group's base comes first, and then all the others."""

    def __init__(self, grid: Grid, references: int, order: int, centre: int | None) -> None:
        groups = _groups(grid != LINE, grid.plane, references, order)
        self.listed = [group.base for group in groups]
        self.bases = list(range(len(groups)))  # of each term, by its index
        for index, group in enumerate(groups):
            self.listed += group.others
            self.bases += [index] * len(group.others)
        self.base_count = len(groups)
        self._left = len(groups) - 1  # the value before, from which the fit starts
        self._centre = centre

    def features(self, row: int, rival: tuple[int, int] | None) -> Array:
        """Return the terms, and then the value itself. Last is any rival, by source and centre."""
        no_base = len(self.listed) + (2 if rival else 1)
        pairs = zip(self.listed, self.bases, strict=True)
        found = [(source, (up * row) + left, base, 0) for (source, up, left), base in pairs]
        if self._centre is not None:
            found[self._left] = (0, 1, no_base, self._centre)
        found.append((0, 0, self._left, 0))
        if rival:
            found.append((rival[0], 0, no_base, rival[1]))
        return np.array(found, np.int64)

    def weights(self, fit: Fit) -> Array:
        """Turn the weights of differences into those of values, and a constant."""
        sets, count = fit.weights.shape
        found = np.zeros((sets, count + 1), np.int64)
        found[:, :-1] = fit.weights
        found[:, -1] = ((1 << fit.shift) // 2) - (found[:, self._left] * (self._centre or 0))
        for index in range(self.base_count, count):
            found[:, self.bases[index]] -= found[:, index]
        found[:, self._left] += 1 << fit.shift
        return found
