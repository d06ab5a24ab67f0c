"""What a caller has said about how to compress."""

from typing import NamedTuple

from dunary._archive.layouts.hints import Hint
from dunary._archive.stages.recipes import Recipe


class Settings(NamedTuple):
    level: int  # zstd's, which also says how hard to search
    hint: Hint | None = None  # about all of the data; with none, its headers are read
    is_a_member: bool = False  # if the data has taken steps that the caller chose
    recipe: Recipe | None = None  # for data that starts where the stream does
    is_a_chunk: bool = False  # of an array, which is read whole and so needs no index
    verifies: bool = False
    is_hurried: bool = False  # zstd alone, which is quick, and needs nothing that is loaded late

    @property
    def record(self) -> int | None:
        """The size of a record, if the caller gave one."""
        return self.hint.item_size if self.hint and not self.hint.is_aligned else None

    @property
    def is_an_array(self) -> bool:
        return self.hint is not None and self.hint.is_aligned
