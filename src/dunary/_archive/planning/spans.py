"""Turns a *span* of the input, at most ``MAX_BLOCK`` bytes, into blocks.

Plain zstd runs on the span too, until it is seen to lose. So no span is larger than zstd makes it.
"""

from collections.abc import Iterator
from typing import NamedTuple

from dunary._archive.format.envelope import Method
from dunary._archive.format.numbers import Data
from dunary._archive.format.version2 import Block
from dunary._archive.planning import blocks, costs, parts, payloads, repeats, samples
from dunary._archive.planning.settings import Settings
from dunary._archive.stages import frames
from dunary._archive.stages.frames import Compressor
from dunary._bits.sizes import ceil_divide
from dunary._kernels import threads

FIELDS_BLOCK = 2 << 20  # bytes at most: its columns stay in the cache, and a seek reads little
_ALIGNMENT = 8  # bytes, so that a cut leaves numbers where they lay in their words
_WORTH_A_PLAN = 256  # bytes; fewer cannot repay one
_WORTH_A_SEARCH = 1024  # bytes; fewer show no records
_BLOCK_COST = 17  # bytes of a block's header and checksum
_CONTEXT_KEY = 32  # bytes; shorter repeats of the context are as easily found in the span
_CHAIN_SAMPLE_SHARE = 16  # of a span; far repeats pass the margin in it, and a log's words do not
_STREAM_PERCENT = 5  # by which a stream may be longer than the frame that zstd makes in one go

# On an array this short, plain zstd would take longer than all the rest. So if the array
# has a plan, zstd is tried only if its bytes repeat.
_SHORT_ARRAY = 64 << 10  # bytes
_SHORT_KEY = 8


class Span(NamedTuple):
    """Some input, in one buffer with its context: the bytes before it that it may refer to."""

    buffer: memoryview
    start: int

    @property
    def data(self) -> memoryview:
        return self.buffer[self.start :]


class _Candidate(NamedTuple):
    cost: int
    blocks: list[Block]


def _candidate(found: list[Block]) -> _Candidate:
    return _Candidate(sum([_BLOCK_COST + len(block.body) for block in found]), found)


def _plain(data: memoryview, frame: Data, context: int = 0) -> Block:
    if len(frame) >= len(data):
        return Block(len(data), Method.STORED, data)
    return Block(len(data), Method.CHAINED if context else Method.ZSTD, frame, context)


def _by_zstd(data: memoryview, compressor: Compressor) -> Block:
    return _plain(data, compressor.with_matches(data))


def _cuts(data: memoryview, settings: Settings) -> list[slice]:
    """Return where the blocks of fields would lie."""
    unit = settings.record or (settings.hint.item_size if settings.hint else 0)
    if len(data) < (_WORTH_A_PLAN if unit else _WORTH_A_SEARCH):
        return []
    found = [slice(0, len(data))] if unit else parts.parts(data)
    if len(data) <= FIELDS_BLOCK:
        return found
    cuts = []
    for part in found:
        size = part.stop - part.start
        for cut in threads.split(size, ceil_divide(size, FIELDS_BLOCK), unit or _ALIGNMENT):
            cuts.append(slice(part.start + cut.start, part.start + cut.stop))
    return cuts


def _planned(data: memoryview, settings: Settings, compressor: Compressor) -> list[Block]:
    """Return blocks of fields, with plain ones between them; or none if there are no fields."""
    found = []
    done = 0
    for cut in _cuts(data, settings):
        if block := blocks.planned(data[cut], settings, compressor):
            if done < cut.start:
                found.append(_by_zstd(data[done : cut.start], compressor))
            found.append(block)
            done = cut.stop
    if 0 < done < len(data):
        found.append(_by_zstd(data[done:], compressor))
    return found


def _may_lose_to_zstd(data: memoryview, cost: int, settings: Settings, zstd: Compressor) -> bool:
    if settings.hint is not None and len(data) <= _SHORT_ARRAY:
        return repeats.percent(data, _SHORT_KEY) > 0
    if len(data) <= frames.ZSTD_BLOCK:
        return True  # a stream could not give up early
    return zstd.stays_under(data, cost + ((cost * _STREAM_PERCENT) // 100))


def _chained(span: Span, cost: int, compressor: Compressor) -> Iterator[_Candidate]:
    """A chained block must wait for the one before it, so a sample must show that it pays."""
    within_reach = span.buffer[: span.start + frames.window(compressor.level)]
    if not repeats.percent(within_reach, _CONTEXT_KEY, boundary=span.start):
        return
    sample = samples.windows(within_reach[span.start :], len(span.data) // _CHAIN_SAMPLE_SHARE)
    alone = len(compressor.with_matches(sample))
    compress = compressor.chained(span.buffer[: span.start])
    if cost - (alone - len(compress(sample))) < costs.to_beat(cost):
        yield _candidate([_plain(span.data, compress(span.data), span.start)])


def blocks_of(span: Span, settings: Settings) -> list[Block]:
    data = span.data
    if payloads.is_constant(data):
        return [Block(len(data), Method.CONSTANT, bytes(data[:1]))]
    compressor = Compressor(settings.level)
    best = _candidate(_planned(data, settings, compressor))
    if not best.blocks or _may_lose_to_zstd(data, best.cost, settings, compressor):
        plain = _candidate([_by_zstd(data, compressor)])
        if not best.blocks or plain.cost <= best.cost:
            best = plain
    if span.start:
        best = costs.cheapest(best, _chained(span, best.cost, compressor))
    return best.blocks
