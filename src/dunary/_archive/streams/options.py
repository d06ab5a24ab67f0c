"""The options of ``compress``, checked."""

from typing import Any, NamedTuple

from dunary._algebra import jump
from dunary._archive.format.envelope import MAX_RECORD, UNCHANGED, Member
from dunary._archive.layouts.hints import Hint
from dunary._archive.planning.settings import Settings
from dunary._archive.stages import frames
from dunary._archive.stages.recipes import Recipe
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


def checked_recipe(text: Any) -> Recipe | None:
    """Return None for a recipe from a newer release too, so that there is a search."""
    if text is None:
        return None
    if not isinstance(text, str):
        raise TypeError(f"recipe must be the str that find_recipe gave, not {type(text).__name__}")
    from dunary._archive.planning import recipe_text  # with every stage, which is slow to load

    return recipe_text.recipe_in(text)


def checked(
    level: Any,
    record: Any = None,
    steps: Any = None,
    ref: Any = 0,
    recipe: Any = None,
    verify: Any = False,
) -> Options:
    chosen = _checked(level, record, steps, ref, recipe)
    return chosen._replace(settings=chosen.settings._replace(verifies=True)) if verify else chosen


def for_chunks(level: int, record: int | None = None, recipe: Any = None) -> Options:
    chosen = checked(level, record, recipe=recipe)
    return chosen._replace(settings=chosen.settings._replace(is_a_chunk=True))


def _checked(level: Any, record: Any, steps: Any, ref: Any, recipe: Any) -> Options:
    if type(level) is type(ref) is int and (level, ref) == (3, 0) and record is steps is None:
        # To check them again would slow a short array by a twentieth.
        if recipe is None:
            return _USUAL
        return Options(Settings(3, recipe=checked_recipe(recipe)), None, 0)
    level = integer_between(level, "level", frames.LOWEST_LEVEL, frames.HIGHEST_LEVEL)
    hint = None
    if record is not None:
        hint = Hint(integer_between(record, "record", 1, MAX_RECORD), is_aligned=False)
    ref = integer(ref, "ref")
    if steps is not None:
        if recipe is not None:
            raise ValueError("give steps or recipe, and not both")
        return Options(Settings(level, hint, is_a_member=True), integer(steps, "steps"), ref)
    if ref:
        raise ValueError("ref goes with steps; without them, each lane gets its own")
    return Options(Settings(level, hint, recipe=checked_recipe(recipe)), None, ref)


def checked_max_size(max_size: Any) -> int | None:
    limit = None if max_size is None else integer(max_size, "max_size")
    if limit is not None and limit < 0:
        raise ValueError("max_size must not be negative")
    return limit
