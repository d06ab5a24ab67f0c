"""What a scan returns."""

from dataclasses import dataclass
from typing import NamedTuple

from dunary._kernels.public import public


@public
class Hit(NamedTuple):
    """One member of a cycle, and its size in bytes by a score."""

    steps: int
    size: float


@public
@dataclass(frozen=True)
class ScanResult:
    """What ``scan`` found."""

    best: list[Hit]
    """The smallest members first; on a tie, the fewest steps."""
    baseline: float
    """The size at step 0."""
    net_saving: float
    """The baseline, less the best size and the whole bytes that any step of the cycle fits in."""
