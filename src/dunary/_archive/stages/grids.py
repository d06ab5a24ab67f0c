"""How a column lies in rows and planes."""

from typing import NamedTuple, Self

from dunary._archive.format.envelope import MAX_BLOCK, MAX_RECORD
from dunary._archive.stages.stage import Choices


class Grid(NamedTuple):
    """It has a ``row`` or else ``channels``. With neither, it is a line."""

    row: int = 0  # values
    plane: int = 0  # rows
    channels: int = 0  # that lie one after another, so that each is a row whatever its length

    @classmethod
    def of(cls, row: int = 0, plane: int = 0) -> Self:
        """Leave out what is too long to come twice in a block."""
        if 2 * row > MAX_BLOCK:
            return cls()
        return cls(row, plane if row * (plane + 2) <= MAX_BLOCK else 0)

    @classmethod
    def chosen(cls, choices: Choices) -> Self:
        return cls(
            choices.take("the length of a row", 0, MAX_BLOCK),
            choices.take("the rows in a plane", 0, MAX_BLOCK - 2),
            choices.take("a count of channels", 0, MAX_RECORD),
        )

    def row_in(self, length: int) -> int:
        """Return the values in a row of a column that has so many, or 0 for a line."""
        return length // self.channels if self.channels else self.row


LINE = Grid()
