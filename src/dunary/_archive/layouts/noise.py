"""Tells bytes that are random, or compressed already, far sooner than a search would."""

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.layouts import entropies, lags
from dunary._archive.stages import samples
from dunary._bits.values import Array

_WINDOWS = 64  # many, so as to meet a small part that is of another kind
_LEAST_ENTROPY = 7.9  # bits a byte; JPEG and deflate have more, and random floats less
_PROBE = 256  # bytes
_PROBES = 2
_LEAST_LAG_PERCENT = 95  # of the mean; by chance a lag's cost varies by 0.9%
_BYTES_PER_LAG = 64  # a longer record would come too seldom to gain


def is_noise(data: Array) -> bool:
    """Say whether all bytes are about as common, and none foretells a later one."""
    if len(data) < entropies.MOST_COUNTED:
        return False
    sample = samples.windows(data, entropies.MOST_COUNTED, _WINDOWS)
    if entropies.of_lanes(sample, 1) < _LEAST_ENTROPY * entropies.BIT:
        return False
    costs = lags.costs(data, min(MAX_RECORD, len(data) // _BYTES_PER_LAG), _PROBE, _PROBES)
    return bool(100 * len(costs) * costs.min() >= _LEAST_LAG_PERCENT * costs.sum())
