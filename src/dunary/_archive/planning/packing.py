"""Turns a *span* of the input, at most one block's worth, into blocks.

Lanes are kept only where they beat plain zstd. To be sure of that costs a whole run of zstd, so
it is skipped when they are well under the least that plain zstd seems able to reach.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from dunary._archive.format import layout as format
from dunary._archive.format.layout import UNCHANGED, Block, Data, Lane, Method
from dunary._archive.planning import estimates, layouts, planner
from dunary._archive.stages import lanes
from dunary._archive.stages.frames import Packer
from dunary._bits.sizes import ceil_divide
from dunary._kernels import threads

_LANE_BLOCK = 2 << 20  # the most that is split at once, so that its lanes stay in the cache
_PLAIN_SHARE = 16  # of a block, on which plain zstd is tried
_LEAST_PLAIN_SAMPLE = 8192
_WORTH_A_RETRY = 1024  # bytes in a frame
_SHORT_KEY = 8
_LONG_KEY = 32
_COMPARED = 64 << 10  # bytes at once, in looking for a constant


class Settings(NamedTuple):
    level: int
    record: int | None = None  # as given
    guess: int | None = None  # at the record
    steps_lanes: bool = True


class Span(NamedTuple):
    """Some input, in one buffer with the ``format.CONTEXT`` bytes that precede it, if any do."""

    buffer: memoryview
    start: int

    @property
    def data(self) -> memoryview:
        return self.buffer[self.start :]


class _Piece(NamedTuple):
    """A part of a span, and its lanes if they seem to be worth keeping."""

    start: int
    stop: int
    block: Block | None = None
    stored_size: int = 0
    plain_estimate: int = 0


def _block(data: Data, stored: list[Lane]) -> Block:
    return Block(len(data), stored, format.checksum(data))


def _smaller(data: Data, frame: bytes, method: Method) -> Lane:
    if len(frame) < len(data):
        return Lane(method, UNCHANGED, frame)
    return Lane(Method.STORED, UNCHANGED, data)


def _is_constant(data: memoryview) -> bool:
    if data[0] != data[-1] or data[0] != data[len(data) // 2]:
        return False
    chunks = (data[start : start + _COMPARED] for start in range(0, len(data), _COMPARED))
    run = bytes(data[:1]) * min(len(data), _COMPARED)
    return all(run.startswith(chunk) for chunk in chunks)


def _frame(member: memoryview, wants_matches: bool, packer: Packer) -> bytes:
    chosen = packer.with_matches if wants_matches else packer.entropy_only
    other = packer.entropy_only if wants_matches else packer.with_matches
    frame = chosen(member)
    # Under a bit a byte, long matches decide. A sample misses them, and zstd is quick on them.
    if _WORTH_A_RETRY < len(frame) < len(member) // 8:
        return min(frame, other(member), key=len)
    return frame


def _packed_lane(lane: memoryview, plan: planner.LanePlan, packer: Packer) -> Lane:
    """Pack a lane, which is overwritten by its member."""
    if _is_constant(lane):
        return Lane(Method.CONSTANT, UNCHANGED, bytes(lane[:1]))
    member = lanes.member_for(lane, plan.steps)
    if plan.steps:
        lanes.write_member(lane, lane, member, direction=1)
    frame = _frame(lane, plan.wants_matches, packer)
    if len(frame) < len(lane):
        return Lane(Method.ZSTD, member, frame)
    if plan.steps:  # they did not help, so spare the reader from undoing them
        lanes.write_member(lane, lane, member, direction=-1)
    return Lane(Method.STORED, UNCHANGED, lane)


class _SpanPacker:
    def __init__(self, span: Span, settings: Settings) -> None:
        self._span = span
        self._data = span.data
        self._settings = settings
        self._packer = Packer(settings.level)
        self._repeats_context = False
        if span.start:
            near_the_start = span.buffer[: span.start + format.CONTEXT]
            percent = estimates.repeated_percent(near_the_start, _LONG_KEY, span.start)
            self._repeats_context = percent > 0

    def _plain(self, start: int, stop: int) -> Block:
        """Chain to the context only if that pays: a chained block must wait to be decompressed."""
        data = self._data[start:stop]
        if start == 0 and self._repeats_context:
            frame = self._packer.chained(data, self._span.buffer[: self._span.start])
            return _block(data, [_smaller(data, frame, Method.CHAINED)])
        return _block(data, [_smaller(data, self._packer.with_matches(data), Method.ZSTD)])

    def _plain_estimate(self, data: memoryview) -> int:
        sample = estimates.sample(data, max(_LEAST_PLAIN_SAMPLE, len(data) // _PLAIN_SHARE), 1)
        return (len(self._packer.with_matches(sample)) * len(data)) // len(sample)

    def _in_lanes(self, data: memoryview, record: int) -> Block | None:
        plans = planner.plan(data, record, self._packer, self._settings.steps_lanes)
        if plans == [planner.PLAIN]:
            return None
        pairs = zip(lanes.split(data, record), plans, strict=True)
        return _block(data, [_packed_lane(lane, plan, self._packer) for lane, plan in pairs])

    def _piece(self, start: int, stop: int, record: int) -> _Piece:
        data = self._data[start:stop]
        block = self._in_lanes(data, min(record, len(data)))
        if block is None:
            return _Piece(start, stop)
        size = block.stored_size()
        estimate = self._plain_estimate(data)
        piece = (
            _Piece(start, stop, block, size, estimate) if size < estimate else _Piece(start, stop)
        )
        # A bitmap's rows look like records, but it does better as one lane.
        may_be_a_bitmap = (4 * estimate < len(data)) and (4 * size > 3 * estimate)
        if may_be_a_bitmap and record > 1 and self._settings.record is None:
            whole = self._piece(start, stop, record=1)
            if whole.block and whole.stored_size < size:
                return whole
        return piece

    def _records(self) -> Iterator[tuple[int, int, int]]:
        """Yield the start, the stop and the record size of each part that has one layout."""
        if self._settings.record is not None:
            yield 0, len(self._data), self._settings.record
            return
        for start, stop, lag_costs in layouts.parts(self._data):
            data = self._data[start:stop]
            yield start, stop, layouts.record_size(data, lag_costs, self._settings.guess)

    def _pieces(self) -> Iterator[_Piece]:
        for start, stop, record in self._records():
            size = stop - start
            for cut in threads.split(size, ceil_divide(size, _LANE_BLOCK), record):
                yield self._piece(start + cut.start, start + cut.stop, record)

    def _least_plain(self, estimate: int) -> int:
        """Return the least that plain zstd is likely to reach, given its size on samples."""
        if self._repeats_context and estimates.repeated_percent(self._span.buffer, _LONG_KEY):
            return 0
        if estimates.repeated_percent(self._data, _SHORT_KEY) < 10:
            return (90 * estimate) // 100
        unrepeated = 100 - estimates.repeated_percent(self._data, _LONG_KEY)
        return (60 * unrepeated * estimate) // (100 * 100)

    def blocks(self) -> list[Block]:
        size = len(self._data)
        if self._settings.record is None and size < layouts.SMALLEST:
            return [self._plain(0, size)]
        pieces = list(self._pieces())
        saving = sum(piece.plain_estimate - piece.stored_size for piece in pieces)
        plain_bytes = sum(piece.stop - piece.start for piece in pieces if not piece.block)
        if 100 * saving <= plain_bytes:  # too little to break up one frame for
            return [self._plain(0, size)]
        blocks = []
        total = 0
        estimate = 0
        for is_plain, group in groupby(pieces, key=lambda piece: piece.block is None):
            run = list(group)
            if is_plain:
                blocks.append(self._plain(run[0].start, run[-1].stop))
                total += blocks[-1].stored_size()
                estimate += blocks[-1].stored_size()
            else:
                blocks += [piece.block for piece in run if piece.block]
                total += sum(piece.stored_size for piece in run)
                estimate += sum(piece.plain_estimate for piece in run)
        if total <= self._least_plain(estimate):
            return blocks
        plain = self._plain(0, size)
        return blocks if total < plain.stored_size() else [plain]


def packed(span: Span, settings: Settings) -> list[Data]:
    """Return the bytes of a span's blocks, in parts."""
    data = span.data
    if _is_constant(data):
        blocks = [_block(data, [Lane(Method.CONSTANT, UNCHANGED, bytes(data[:1]))])]
    else:
        blocks = _SpanPacker(span, settings).blocks()
    return [part for block in blocks for part in format.block_parts(block)]
