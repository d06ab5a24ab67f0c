"""Records as byte lanes: splitting and joining them, and the estimates that plan an archive.

Lane ``i`` is byte ``i`` of every record. In a buffer of lanes each has room for a byte of every
record, even if the last record is short. Counts and weights are native 64-bit words.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dunary._kernels import NOTED_STRIDE, SOUGHT_STRIDE
from dunary._kernels.python.vector import Array, Bytes, as_array

_BIT_LENGTHS = np.array([byte.bit_length() for byte in range(256)], np.uint8)
_REPEAT_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_REPEAT_SLOT_BITS = 16


def split_lanes(lanes: memoryview, src: Bytes, record: int) -> None:
    """Write the lanes of ``src``. A short last record is filled out with zeros."""
    padded = np.zeros(len(lanes), np.uint8)
    padded[: len(src)] = as_array(src)
    as_array(lanes).reshape(record, -1)[...] = padded.reshape(-1, record).T


def join_lanes(dst: memoryview, lanes: Bytes, record: int) -> None:
    """Undo ``split_lanes``."""
    as_array(dst)[:] = as_array(lanes).reshape(record, -1).T.ravel()[: len(dst)]


def lag_costs(costs: memoryview, probe: Bytes) -> None:
    """For each lag from 1, add up the bit lengths of each byte XOR the byte that far back.

    The probe's first bytes, one for each lag, are only looked back at. The rest must be a
    multiple of 64.
    """
    totals = as_array(costs, 64)
    lags = len(totals)
    windows = sliding_window_view(as_array(probe), len(probe) - lags)[::-1]  # by their lag
    totals[:] = _BIT_LENGTHS[windows[0] ^ windows[1:]].sum(axis=1)


def weigh_lanes(totals: memoryview, src: Bytes, weights: Bytes) -> None:
    """Write two totals for each lane: the ``weights`` of the counts in a histogram, added up.

    The first is of its bytes. The second is of each byte XOR the one before it, or 0.
    """
    rows = as_array(totals, 64).reshape(-1, 2)
    record = len(rows)
    data = as_array(src)
    changes = data.copy()
    changes[record:] ^= data[:-record]
    first_bin_of_lane = 256 * (np.arange(len(data)) % record)
    for column, values in enumerate((data, changes)):
        counts = np.bincount(first_bin_of_lane + values, minlength=256 * record)
        rows[:, column] = as_array(weights, 64)[counts].reshape(record, 256).sum(axis=1)


def _slots(keys: Array) -> Array:
    hashes = np.zeros(len(keys), np.uint64)
    for words in np.ascontiguousarray(keys).view("<u8").T:
        hashes = (hashes ^ words) * _REPEAT_MULTIPLIER
    return hashes >> (64 - _REPEAT_SLOT_BITS)


def count_repeats(
    hits: memoryview, src: Bytes, noted_stop: int, sought_start: int, key_size: int
) -> None:
    """Count the sought keys, of ``key_size`` bytes, that were noted at some other offset.

    Keys are noted every ``NOTED_STRIDE`` bytes up to ``noted_stop``, each replacing any that has
    its slot. They are sought every ``SOUGHT_STRIDE`` bytes from ``sought_start``. A run of one
    byte does not count.
    """
    as_array(hits, 64)[0] = 0
    if len(src) < key_size:
        return
    keys = sliding_window_view(as_array(src), key_size)
    noted_at = np.arange(0, noted_stop - key_size + 1, NOTED_STRIDE)
    noted = np.full(1 << _REPEAT_SLOT_BITS, -1)
    np.maximum.at(noted, _slots(keys[noted_at]), noted_at)
    sought_at = np.arange(sought_start, len(keys), SOUGHT_STRIDE)
    sought = keys[sought_at]
    found_at = noted[_slots(sought)]
    is_elsewhere = (found_at >= 0) & (found_at != sought_at)
    is_equal = (keys[found_at] == sought).all(axis=1)
    is_run = (sought == sought[:, :1]).all(axis=1)
    as_array(hits, 64)[0] = np.count_nonzero(is_elsewhere & is_equal & ~is_run)
