"""Proposes bzip2 and LZMA, where a sample shows that they would repay their time."""

from collections.abc import Iterator

from dunary._archive.search.candidates import Proposal, SearchState
from dunary._archive.search.margin import to_beat
from dunary._archive.stages import frames, samples
from dunary._archive.stages.stage import Unfit
from dunary._archive.stages.words import SlowCoder
from dunary._bits.values import Array

_WINDOWS = 2  # few, as both coders gain from far contexts
_SAMPLE_SHARE = 32
_WORTH_A_TRIAL = 16  # times the cost that is worth a quick round
_SHORTEST_SAMPLE = 12 << 10  # bytes; on less, neither coder has learnt enough to show its gain


def expected_size(coder: SlowCoder, data: Array, by_zstd: int) -> int | None:
    """Scale zstd's size by how the two compare on a sample. None is for a missing module."""
    length = max(len(data) // _SAMPLE_SHARE, _SHORTEST_SAMPLE)
    sample = samples.windows(data, length, _WINDOWS)
    zstd = frames.Compressor(frames.USUAL_LEVEL)
    try:
        size = coder.forward(sample, (), zstd).cost
    except Unfit:
        return None
    return (size * by_zstd) // len(zstd.with_matches(sample.data))


def slow_coders(state: SearchState) -> Iterator[Proposal]:
    column, effort = state.column, state.effort.for_words
    size = len(column.values)
    if state.best.cost < _WORTH_A_TRIAL * column.least_cost:
        return
    if size > effort.sparsest * state.best.cost:
        return
    by_zstd = column.plain_cost
    if by_zstd > effort.densest * size:
        return
    for coder in effort.coders:
        limit = to_beat(state.best.cost, effort.least_promise)
        if effort.best_ratio * by_zstd < limit:
            expected = expected_size(coder, column.values, by_zstd)
            if expected is not None and expected < limit:
                yield Proposal(coder)
