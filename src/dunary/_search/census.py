"""``census``: verifies the partition of a width by walking every string."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, SupportsIndex

from dunary import _kernels
from dunary._algebra import numbering
from dunary._bits.checks import checked_ref, checked_width
from dunary._bits.sizes import ceil_divide
from dunary._files.progress import Progress, silent
from dunary._kernels.public import public
from dunary._search import jobs
from dunary._search.jobs.checkpoint import Checkpoint

WIDEST = 64
_GROUP = 512  # anchors in an item; checkpoints count items
_LONGEST = 4 * WIDEST  # steps after which a walk is given up


@public
@dataclass(frozen=True)
class CensusResult:
    """What ``census`` counted.

    >>> found = census(8)
    >>> found.cycles, found.period, found.ok
    (16, 16, True)
    """

    width: int
    ref: int
    cycles: int
    """The anchors that came back to themselves, having met no other."""
    period: int
    """The steps that those walks took; the most, if they differ."""
    elements: int
    """The strings on those walks."""
    ok: bool
    """Whether all the walks took as many steps, and covered all ``2**width`` strings."""


@dataclass(frozen=True)
class Census:
    """The job. Its outcome lists how many anchors came back after each number of steps."""

    width: int
    ref: int
    name = "census"
    largest_batch = 1 << 30
    data_size = 0

    @property
    def _anchor_count(self) -> int:
        return 1 << numbering.number_bits(self.width, self.ref)

    def empty(self) -> list[int]:
        return [0] * _LONGEST

    def work(self, batch: Sequence[int]) -> list[int]:
        returns = array("Q", self.empty())
        first = batch[0] * _GROUP
        stop = min((batch[-1] + 1) * _GROUP, self._anchor_count)
        free_bits = numbering.free_bits(self.width, self.ref)
        _kernels.active.walk(memoryview(returns), first, stop, self.width, self.ref, free_bits)
        return returns.tolist()

    def merge(self, earlier: list[int], later: list[int]) -> list[int]:
        return [some + more for some, more in zip(earlier, later, strict=True)]

    def restore(self, saved: Any) -> list[int]:
        return self.merge(self.empty(), array("Q", saved).tolist())

    def run(
        self, executor: Any, path: str | None = None, progress: Progress = silent
    ) -> CensusResult:
        """Take the census, with a checkpoint at ``path`` if there is one."""
        groups = range(ceil_divide(self._anchor_count, _GROUP))
        settings = {"command": self.name, "width": self.width, "ref": self.ref}
        checkpoint = None if path is None else Checkpoint(path, settings=settings)
        returns = jobs.run(self, groups, executor, checkpoint, progress)
        lengths = [steps for steps, count in enumerate(returns) if count]
        elements = sum(steps * returns[steps] for steps in lengths)
        return CensusResult(
            self.width,
            self.ref,
            cycles=sum(returns),
            period=max(lengths, default=0),
            elements=elements,
            ok=len(lengths) == 1 and elements == 2**self.width,
        )


@public
def census(width: SupportsIndex, ref: SupportsIndex = 0, *, executor: Any = None) -> CensusResult:
    """Walk all strings of ``width`` bits, up to 64, by single steps, and count their cycles.

    ``executor`` is a ``concurrent.futures.Executor`` or a Dask ``Client``. By default it uses
    this machine's cores. The time doubles with each bit.

    >>> census(16)
    CensusResult(width=16, ref=0, cycles=2048, period=32, elements=65536, ok=True)
    """
    width = checked_width(width, WIDEST)
    return Census(width, checked_ref(ref, width)).run(executor)
