"""Makes the planned blocks of a span: groups its parts, and gets a recipe for each group."""

from collections.abc import Iterator, Sequence
from functools import partial

from dunary import _kernels
from dunary._archive.format import envelope, plans
from dunary._archive.format.blocks import Block
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed
from dunary._archive.layouts import likeness, noise, record_sizes, records
from dunary._archive.layouts.hints import Hint
from dunary._archive.layouts.parts import Group, Part
from dunary._archive.planning import applying
from dunary._archive.planning.applying import Applied
from dunary._archive.planning.keeping import Keeper
from dunary._archive.planning.settings import Settings
from dunary._archive.search import efforts, shortcuts
from dunary._archive.search.candidates import Candidate, Column, Effort, Role
from dunary._archive.search.chooser import Chooser
from dunary._archive.search.margin import to_beat
from dunary._archive.stages import blocks, regions
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.plain import Bytes
from dunary._archive.stages.recipes import Recipe
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels import threads

PLAIN = Recipe(Bytes())

GROUP_SIZE = 2 << 20  # bytes at most: its columns stay in the cache, and a seek reads little
_SHORT_INPUT = 64 << 10  # bytes
_CROWD = 24  # groups in a block, beyond which their searches would take most of the time
_SPARSEST_SHARE = 256  # bytes that zstd shrinks so many times have nothing to gain from the others
_POOR_SHARE = 0.6  # of their size; numbers that are read as they were meant mostly cost less
_ALIGNMENT = 8  # bytes, so that a cut leaves numbers where they lay in their words


def _pieces(part: Part) -> Sequence[Part]:
    if part.size <= GROUP_SIZE:
        return [part]
    unit = part.hint.unit if part.hint else _ALIGNMENT
    cuts = threads.split(part.size, ceil_divide(part.size, GROUP_SIZE), unit)
    return [Part(part.start + cut.start, part.start + cut.stop, part.hint) for cut in cuts]


def _for_each_block(parts: Sequence[Part]) -> Iterator[list[Part]]:
    """A block takes any number of small parts, but only a group's worth of large ones."""
    taken: list[Part] = []
    room = GROUP_SIZE
    for piece in (piece for part in parts for piece in _pieces(part)):
        if piece.size >= likeness.LARGE_PART:
            if taken and piece.size > room:
                yield taken
                taken, room = [], GROUP_SIZE
            room -= piece.size
        taken.append(piece)
    if taken:
        yield taken


def _casts_doubt(winner: Candidate, hint: Hint) -> bool:
    """Say whether the bytes alone suggest a layout that may beat the hint's."""
    data = winner.column.values
    if len(data) < likeness.LARGE_PART or not hint.is_aligned or noise.is_noise(data):
        return False
    if winner.children and winner.cost < _POOR_SHARE * len(data):
        size = record_sizes.likely_sizes(data)[0]
        return size % hint.item_size != 0 and hint.item_size % size != 0
    return all(layout.records != winner.stage for layout in records.likely_layouts(data, None))


def _winner(column: Column, effort: Effort, zstd: Compressor) -> Candidate:
    """A hint may be wrong, as the header of a file that was cut short is. Then try without it."""
    chooser = Chooser(effort, zstd)
    winner = chooser.choose(column)
    if not (column.hint and _casts_doubt(winner, column.hint)):
        return winner
    unhinted = chooser.choose(column._replace(hint=None))
    return unhinted if unhinted.cost < to_beat(winner.cost) else winner


def _searched(column: Column, effort: Effort, zstd: Compressor) -> Applied | None:
    """Return None if the group is best left to zstd, where it shares repeats with the rest."""
    values = column.values
    if effort.takes_shortcuts and (recipe := shortcuts.recipe_for(column)):
        tree = applying.applied(recipe, values, zstd)
    else:
        winner = _winner(column, effort, zstd)
        if isinstance(winner.stage, Bytes) and _SPARSEST_SHARE * winner.cost > len(values):
            return None
        tree = applying.applied(winner.recipe(), values, zstd, winner.work_done())
    return tree if tree and tree.cost < to_beat(len(values)) else None


def _joined(
    data: Array, start: int, stop: int, found: Sequence[tuple[Group, Applied]], zstd: Compressor
) -> Applied:
    """Return the tree for some planned groups, and for the *loose* bytes between them."""
    if found[0][0].places == [slice(start, stop)]:
        return found[0][1]
    stage, numbers = regions.covering(start, stop, [group.places for group, _ in found])
    trees = []
    for number, places in zip(numbers, stage.places, strict=True):
        if number is None:
            loose = regions.gathered(data[start:stop], places)
            tree = applying.applied(PLAIN, loose, zstd)
            assert tree  # it takes any bytes
            trees.append(tree)
        else:
            trees.append(found[number][1])
    return applying.under(stage, trees)


def _is_readable(plan: bytes, body: bytes, size: int) -> bool:
    """C checks a plan far sooner than Python does. If C declines, Python has the last word."""
    try:
        is_checked = _kernels.active.plan_memory(size, body, envelope.VERSION)
        return bool(is_checked or blocks.checked_tree(plan, size, envelope.VERSION))
    except Malformed:
        return False


def _body(tree: Applied, size: int) -> bytes | None:
    """Return None if it gains nothing, or if a reader would refuse it."""
    if len(tree.payloads) > plans.MAX_PAYLOADS:
        return None
    plan = plans.to_bytes(tree.node)
    body = plans.joined(plan, tree.payloads)
    return body if len(body) < size and _is_readable(plan, body, size) else None


def _effort(settings: Settings, size: int, group_count: int) -> Effort:
    if settings.is_a_member:
        return efforts.for_a_member(has_records=settings.record is not None)
    level = efforts.of_level(settings.level)
    if group_count > _CROWD:
        return level.for_a_crowd
    return level.for_a_short_input if size <= _SHORT_INPUT else level.usual


class Planner:
    """For one span, which starts at ``position`` in its stream."""

    def __init__(
        self, data: Array, position: int, settings: Settings, keeper: Keeper, zstd: Compressor
    ) -> None:
        self._data = data
        self._position = position
        self._settings = settings
        self.keeper = keeper
        self._zstd = zstd

    def _of_a_group(self, group: Group, effort: Effort, is_alone: bool) -> Applied | None:
        """A small part among others is seldom like the one before it, so it keeps no recipe."""
        values = regions.gathered(self._data, group.places)
        if effort.skips_noise and not group.hint and noise.is_noise(values):
            return None
        is_joined = len(group.places) > 1
        column = Column(values, Role.PART, hint=group.hint, is_joined=is_joined)
        search = partial(_searched, column, effort, self._zstd)
        if is_joined or not (is_alone or len(values) >= likeness.LARGE_PART):
            return search()
        position = self._position + group.places[0].start
        return self.keeper.tree(values, group.hint, position, self._zstd, search)

    def tree(self, parts: Sequence[Part], start: int, stop: int) -> Applied | None:
        """Return the tree for a block that has those parts, unless none of them has a plan."""
        groups = likeness.grouped(self._data, parts, GROUP_SIZE)
        effort = _effort(self._settings, len(self._data), len(groups))
        trees = ((group, self._of_a_group(group, effort, len(parts) == 1)) for group in groups)
        found = [(group, tree) for group, tree in trees if tree]
        return _joined(self._data, start, stop, found, self._zstd) if found else None

    def prime(self, parts: Sequence[Part]) -> None:
        """Have the keeper find a recipe for the first block, if that is of one part."""
        first = next(_for_each_block(parts), [])
        if len(first) == 1 and not self._settings.recipe:
            self.tree(first, first[0].start, first[0].stop)

    def _by_the_callers(self, recipe: Recipe) -> list[Block] | None:
        """Return None if the data does not fit the recipe."""
        if recipe == PLAIN:
            return []
        pieces = _pieces(Part(0, len(self._data), self._settings.hint))
        if isinstance(recipe.stage, regions.Regions) and (self._position or len(pieces) > 1):
            return None
        result = []
        for start, stop, _ in pieces:
            moved = recipe.moved(self._position + start)
            if not (tree := applying.applied(moved, self._data[start:stop], self._zstd)):
                return None
            if not (body := _body(tree, stop - start)):
                break
            result.append(Block(stop - start, Method.PLANNED, body))
        return result

    def blocks(self, parts: Sequence[Part]) -> list[Block]:
        """Return blocks for the data up to the last group that has a plan, if any has."""
        recipe = self._settings.recipe
        if recipe and (by_recipe := self._by_the_callers(recipe)) is not None:
            return by_recipe
        result = []
        start = 0
        for taken in _for_each_block(parts):
            stop = len(self._data) if taken[-1].stop == parts[-1].stop else taken[-1].stop
            if (tree := self.tree(taken, start, stop)) and (body := _body(tree, stop - start)):
                result.append(Block(stop - start, Method.PLANNED, body))
                start = stop
        return result
