"""Makes the planned blocks of a span: groups its parts, and has the chooser plan each group."""

from collections.abc import Iterator, Sequence

from dunary._archive.format import envelope, plans
from dunary._archive.format.blocks import Block
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed
from dunary._archive.format.plans import Node
from dunary._archive.layouts import likeness
from dunary._archive.layouts.parts import Group, Part
from dunary._archive.planning import applying
from dunary._archive.planning.applying import Applied
from dunary._archive.planning.settings import Settings
from dunary._archive.search import efforts, shortcuts
from dunary._archive.search.candidates import Column, Effort, Role
from dunary._archive.search.chooser import Chooser
from dunary._archive.search.margin import to_beat
from dunary._archive.stages import blocks, regions
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.plain import Bytes
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._kernels import threads

GROUP_SIZE = 2 << 20  # bytes at most: its columns stay in the cache, and a seek reads little
_SHORT_INPUT = 64 << 10  # bytes
_CROWD = 24  # groups in a block, beyond which their searches would take most of the time
_SPARSEST_SHARE = 256  # bytes that zstd shrinks so many times have nothing to gain from the others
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


def _planned(data: Array, group: Group, effort: Effort, zstd: Compressor) -> Applied | None:
    """Return None if the group is best left to zstd, where it shares repeats with the rest."""
    values = regions.gathered(data, group.places)
    column = Column(values, Role.PART, hint=group.hint, is_joined=len(group.places) > 1)
    if effort.takes_shortcuts and (recipe := shortcuts.recipe_for(column)):
        tree = applying.applied(recipe, values, zstd)
    else:
        winner = Chooser(effort, zstd).choose(column)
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
            outputs = Bytes().forward(loose, (), zstd)
            trees.append(
                Applied(Node(Bytes.NAME, payload_count=1), [*outputs.payloads], outputs.cost)
            )
        else:
            trees.append(found[number][1])
    return applying.under(stage, trees)


def _body(tree: Applied, size: int) -> bytes | None:
    """Return None if a reader would refuse it. Only thousands of odd little tables come near."""
    plan = plans.to_bytes(tree.node)
    try:
        blocks.checked_tree(plan, size, envelope.VERSION)
    except Malformed:
        return None
    if len(tree.payloads) > plans.MAX_PAYLOADS:
        return None
    body = plans.joined(plan, tree.payloads)
    return body if len(body) < size else None


def _effort(settings: Settings, size: int, group_count: int) -> Effort:
    if settings.is_a_member:
        return efforts.for_a_member(has_records=settings.record is not None)
    level = efforts.of_level(settings.level)
    if group_count > _CROWD:
        return level.for_a_crowd
    return level.for_a_short_input if size <= _SHORT_INPUT else level.usual


def planned_blocks(
    data: Array, parts: Sequence[Part], settings: Settings, zstd: Compressor
) -> list[Block]:
    """Return blocks for the data up to the last group that has a plan, if any has."""
    result = []
    start = 0
    for taken in _for_each_block(parts):
        groups = likeness.grouped(data, taken, GROUP_SIZE)
        effort = _effort(settings, len(data), len(groups))
        trees = ((group, _planned(data, group, effort, zstd)) for group in groups)
        found = [(group, tree) for group, tree in trees if tree]
        stop = len(data) if taken[-1].stop == parts[-1].stop else taken[-1].stop
        if found and (body := _body(_joined(data, start, stop, found, zstd), stop - start)):
            result.append(Block(stop - start, Method.PLANNED, body))
            start = stop
    return result
