"""A *part* is a stretch of the input that may have one layout: a member of a tar file, say."""

from typing import NamedTuple

from dunary._archive.layouts.hints import Hint

SHORTEST_PART = 512  # bytes; a shorter one has no profile


class Part(NamedTuple):
    start: int
    stop: int
    hint: Hint | None = None

    @property
    def size(self) -> int:
        return self.stop - self.start


class Group(NamedTuple):
    """Parts that are to be joined, and coded as one."""

    places: list[slice]
    hint: Hint | None = None
