"""The options of ``compress``, checked."""

from typing import Any, NamedTuple

from dunary._algebra import jump
from dunary._archive.format.envelope import MAX_RECORD, UNCHANGED, Member
from dunary._archive.layouts.hints import Hint
from dunary._archive.planning.settings import Settings
from dunary._archive.stages import frames
from dunary._bits.checks import checked_ref, integer, integer_between


class Options(NamedTuple):
    settings: Settings
    steps: int | None
    ref: int

    def member(self, size: int) -> Member:
        """Return the member of the whole input that is to be stored."""
        width = 8 * size
        ref = checked_ref(self.ref, width)
        if not self.steps or not size:
            return UNCHANGED
        period = jump.period(width, ref)
        steps = self.steps if abs(self.steps) < period else self.steps % period
        return Member(steps, ref) if steps else UNCHANGED


_USUAL = Options(Settings(3), steps=None, ref=0)


def checked(level: Any, record: Any = None, steps: Any = None, ref: Any = 0) -> Options:
    if type(level) is type(ref) is int and (level, ref) == (3, 0) and record is steps is None:
        return _USUAL  # to check them again would slow a short array by a twentieth
    level = integer_between(level, "level", frames.LOWEST_LEVEL, frames.HIGHEST_LEVEL)
    hint = None
    if record is not None:
        hint = Hint(integer_between(record, "record", 1, MAX_RECORD), is_aligned=False)
    ref = integer(ref, "ref")
    if steps is not None:
        return Options(Settings(level, hint, is_a_member=True), integer(steps, "steps"), ref)
    if ref:
        raise ValueError("ref goes with steps; without them, each lane gets its own")
    return Options(Settings(level, hint), None, ref)


def checked_max_size(max_size: Any) -> int | None:
    limit = None if max_size is None else integer(max_size, "max_size")
    if limit is not None and limit < 0:
        raise ValueError("max_size must not be negative")
    return limit
