"""What a scan returns."""

from dataclasses import dataclass
from typing import NamedTuple

from dunary._kernels.public import public


@public
class Hit(NamedTuple):
    """One member of a cycle, and its size in bytes by a score.

    >>> scan(b"ab" * 99, score="bits", steps=[16]).best[0].steps
    16
    """

    steps: int
    size: float


@public
@dataclass(frozen=True)
class ScanResult:
    """What ``scan`` found.

    >>> found = scan(b"ab" * 99, score="bits")
    >>> found.best[0].size < found.baseline, found.net_saving > 0
    (True, True)
    """

    best: list[Hit]
    """The smallest members first; on a tie, the fewest steps."""
    baseline: float
    """The size at step 0."""
    net_saving: float
    """The baseline, less the best size and the whole bytes that any step of the cycle fits in."""
