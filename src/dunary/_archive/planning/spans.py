"""Turns a *span* of the input, at most ``MAX_BLOCK`` bytes, into blocks.

Plain zstd runs on the span too, until it is seen to lose, and is kept if it wins.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from dunary._archive.format.blocks import HEADER, SHORT_CONTEXT, Block, brief
from dunary._archive.format.envelope import Method
from dunary._archive.format.numbers import Data
from dunary._archive.layouts.parts import Part
from dunary._archive.planning.settings import Settings
from dunary._archive.search import repeats
from dunary._archive.search.margin import to_beat
from dunary._archive.stages import frames, samples
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import as_column
from dunary._kernels.floats import in_the_usual_mode

if TYPE_CHECKING:
    from dunary._archive.planning.groups import Planner
    from dunary._archive.planning.keeping import Keeper

_FIRST_EXHAUSTIVE_LEVEL = 17  # from which zstd itself is slower than LZMA
_SHORTEST_PLANNED = 48  # bytes; a plan and its entries take about as many
_CONTEXT_KEY = 32  # bytes; shorter repeats of the context are as easily found in the span
_CHAIN_SAMPLE_SHARE = 16  # of a span; far repeats pass the margin in it, and a log's words do not
_CHAIN_WINDOWS = 4  # few, so that each is long enough to hold matches
_STREAM_PERCENT = 5  # by which a stream may be longer than the frame that zstd makes in one go

# On an array this short, plain zstd would take longer than all the rest. So if the array
# has a plan, zstd is tried only if its bytes repeat.
_SHORT_ARRAY = 64 << 10  # bytes
_SHORT_KEY = 8
_SPARSE_SHARE = 8  # of its size


class Span(NamedTuple):
    """Some input, in one buffer with its context: the bytes before it that it may refer to."""

    buffer: memoryview
    start: int
    parts: Sequence[Part]
    position: int  # of its data, in the stream
    keeper: Keeper | None  # as an earlier span left it

    @property
    def data(self) -> memoryview:
        return self.buffer[self.start :]


def _cost(blocks: Sequence[Block]) -> int:
    return sum([HEADER.size + len(block.body) for block in blocks])


def _plain(data: memoryview, frame: Data, context: int = 0) -> Block:
    if len(frame) >= len(data):
        return Block(len(data), Method.STORED, data)
    return Block(len(data), Method.CHAINED if context else Method.ZSTD, frame, context)


def _by_zstd(data: memoryview, zstd: Compressor) -> Block:
    return _plain(data, zstd.with_matches(data))


def _may_lose_to_zstd(data: memoryview, cost: int, settings: Settings, zstd: Compressor) -> bool:
    if settings.is_an_array and len(data) <= _SHORT_ARRAY:
        is_sparse = _SPARSE_SHARE * cost < len(
            data
        )  # it may be in runs, and zstd is quick on those
        return is_sparse or repeats.percent(as_column(data), _SHORT_KEY) > 0
    if len(data) <= frames.ZSTD_BLOCK:
        return True  # a stream could not give up early
    return zstd.stays_under(data, cost + ((cost * _STREAM_PERCENT) // 100))


def _beats_zstd_throughout(
    span: Span, blocks: Sequence[Block], keeper: Keeper, zstd: Compressor
) -> bool:
    """Blocks that share a recipe are of one kind. So, but for repeats, the first races for all."""
    first, *others = blocks
    if len(span.parts) > 1 or not 0 < len(others) <= keeper.reuses:
        return False
    not_repeated = 100 - repeats.percent(as_column(span.data), _CONTEXT_KEY)
    limit = (_cost([first]) * (100 + _STREAM_PERCENT)) // max(1, not_repeated)
    return limit < first.size and not zstd.stays_under(span.data[: first.size], limit)


def _chained(span: Span, cost: int, zstd: Compressor) -> Block | None:
    """A chained block must wait for the one before it, so a sample must show that it pays."""
    if len(span.data) <= SHORT_CONTEXT:  # as after a flush; a sample would show nothing
        frame = zstd.after(span.buffer[: span.start][-SHORT_CONTEXT:], span.data)
        if span.start < min(span.position, SHORT_CONTEXT):
            # The chain has just begun, and a brief block would reach into the one before.
            return _plain(span.data, frame, span.start)
        return brief(len(span.data), frame, frames.header_size(frame))
    within_reach = as_column(span.buffer[: span.start + frames.window(zstd.level)])
    if not repeats.percent(within_reach, _CONTEXT_KEY, boundary=span.start):
        return None
    length = len(span.data) // _CHAIN_SAMPLE_SHARE
    sample = samples.windows(within_reach[span.start :], length, _CHAIN_WINDOWS).data
    alone = len(zstd.with_matches(sample))
    compress = zstd.chained(span.buffer[: span.start])
    if cost - (alone - len(compress(sample))) >= to_beat(cost):
        return None
    return _plain(span.data, compress(span.data), span.start)


def _planner(span: Span, settings: Settings, zstd: Compressor) -> Planner:
    # The search is slow to load, and readers need none.
    from dunary._archive.planning import groups, keeping

    keeper = span.keeper.copy() if span.keeper else keeping.Keeper()
    return groups.Planner(as_column(span.data), span.position, settings, keeper, zstd)


@in_the_usual_mode
def primed(span: Span, settings: Settings) -> Keeper:
    """Return a keeper that has searched the start of a span."""
    planner = _planner(span, settings, Compressor(settings.level))
    planner.prime(span.parts)
    return planner.keeper


def _at_one_level(span: Span, settings: Settings) -> tuple[list[Block], Keeper | None]:
    data = span.data
    if frames.is_constant(data):
        return [Block(len(data), Method.CONSTANT, bytes(data[:1]))], span.keeper
    zstd = Compressor(settings.level)
    best: list[Block] = []
    keeper = span.keeper
    if len(data) >= _SHORTEST_PLANNED and not settings.is_hurried:
        planner = _planner(span, settings, zstd)
        best, keeper = planner.blocks(span.parts), planner.keeper
    done = sum([block.size for block in best])
    if done < len(data):
        best.append(_by_zstd(data[done:], zstd))
    needs_a_race = done and not (keeper and _beats_zstd_throughout(span, best, keeper, zstd))
    if needs_a_race and _may_lose_to_zstd(data, _cost(best), settings, zstd):
        best = min([_by_zstd(data, zstd)], best, key=_cost)
    chained = _chained(span, _cost(best), zstd) if span.start else None
    if chained and _cost([chained]) < to_beat(_cost(best)):
        best = [chained]
    if keeper and done and len(data) <= _SHORT_ARRAY:  # a long span has too much to lose by a rest
        keeper.note_race(has_won=best[0].method is Method.PLANNED)
    return best, keeper


@in_the_usual_mode
def blocks_of(span: Span, settings: Settings) -> tuple[list[Block], Keeper | None]:
    """Also return the keeper for a later span. The span's own is left as it was."""
    best, keeper = _at_one_level(span, settings)
    is_searched = not (settings.recipe or settings.is_a_member or settings.is_hurried)
    if (
        settings.level >= _FIRST_EXHAUSTIVE_LEVEL
        and is_searched
        and _cost(best) > _SHORTEST_PLANNED
    ):
        from dunary._archive.planning import rivals

        usual = settings._replace(level=frames.USUAL_LEVEL)
        best = min(best, _at_one_level(span._replace(keeper=None), usual)[0], key=_cost)
        for block in rivals.by_slow_coders(as_column(span.data), best, _cost(best)):
            best = min(best, [block], key=_cost)
    return best, keeper
