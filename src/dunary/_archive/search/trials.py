"""Runs a coder on a sample of a column, to see what all of it would cost.

A sample is some unbroken windows of the column. There are many, so as to meet both the quiet and
the loud. But zstd's matches need long windows, and a short frame is mostly the first sight of each
repeat. So a sample for zstd has fewer windows, and grows until its frame is long enough to tell.
"""

from typing import NamedTuple

from dunary._archive.search.candidates import Effort
from dunary._archive.stages import bins, samples
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Outputs, Stage
from dunary._bits.values import Array

_WINDOWS = 16
_FEWEST_WINDOWS = 4
_WINDOW_FOR_MATCHES = 4096  # bytes
_FRAME_BYTES = 10  # of a zstd frame's headers, which are no longer for a longer payload

# A frame tells enough once it reaches either of these.
_DENSE_SHARE = 4  # of its sample, as that has few matches to miss
_TELLING_SHARE = 32  # of the column; zstd is quick on bytes that shrink so much


class Trial(NamedTuple):
    outputs: Outputs
    is_whole: bool  # if the sample was all of the column, so that the outputs can be kept
    unseen: int  # the bytes that the rest of the column would add


def _trial(outputs: Outputs, sample: Array, column: Array) -> Trial:
    if sample is column:
        return Trial(outputs, is_whole=True, unseen=0)
    growing = sum([max(0, len(data) - _FRAME_BYTES) for _, data in outputs.payloads])
    return Trial(outputs, False, (growing * (len(column) - len(sample))) // len(sample))


def _with_matches(coder: Stage, column: Array, length: int, zstd: Compressor) -> Trial:
    while True:
        count = min(max(length // _WINDOW_FOR_MATCHES, _FEWEST_WINDOWS), _WINDOWS)
        sample = samples.windows(column, length, count)
        trial = _trial(coder.forward(sample, (), zstd), sample, column)
        frame = len(trial.outputs.payloads[0][1])
        telling = len(column) // _TELLING_SHARE
        if trial.is_whole or frame >= min(telling, len(sample) // _DENSE_SHARE):
            return trial
        length = (2 * telling * len(sample)) // frame  # twice, as a longer sample shrinks more
        if 2 * length > len(column):  # then a whole trial saves coding it again if it wins
            length = len(column)


def of_coder(coder: Stage, column: Array, effort: Effort, zstd: Compressor) -> Trial:
    length = len(column) // effort.sample_share
    length = min(max(length, effort.shortest_sample), effort.longest_sample)
    if not isinstance(coder, Bins):
        return _with_matches(coder, column, length, zstd)
    if bins.is_constant(column):
        return _trial(coder.forward(column, (), zstd), column, column)
    sample = samples.windows(column, length, _WINDOWS)
    return _trial(coder.about(bins.centre_of(column), sample, zstd), sample, column)
