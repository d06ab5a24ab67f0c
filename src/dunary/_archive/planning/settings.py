"""What the caller asks of a plan, and what it knows about the data."""

from enum import Enum
from typing import NamedTuple

from dunary._archive.planning.hints import Hint


class Reach(Enum):
    """Which candidates may be chosen. The benchmark narrows it, to show what each kind gains."""

    EVERYTHING = "every stage"
    DUE_STEPS = "byte lanes, and a DUE step for each"
    LANES = "byte lanes alone"


class Settings(NamedTuple):
    level: int
    record: int | None = None
    hint: Hint | None = None
    reach: Reach = Reach.EVERYTHING
