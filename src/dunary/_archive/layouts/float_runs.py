"""Finds runs of floats among other bytes, at any alignment, such as a shapefile's points.

A float of a usual size has one of a few *top bytes*, which hold its sign and most of its exponent.
Many of those, each a float's width from the last, are a run.
"""

from typing import NamedTuple

import numpy as np

from dunary._archive.stages import samples
from dunary._archive.stages.records import Field
from dunary._bits.values import Array

# By width: the lowest top byte, less its sign, and how many follow it. They span 1e-9 to 1e9 or so.
_TOP_BYTES = {4: (0x31, 29), 8: (0x3E, 4)}
_SHORTEST_RUN = {4: 32, 8: 8}  # floats; by chance, a float is far the likelier to seem one
_MOST_RUNS = 8192  # so that their regions fit in a plan
_ORDER_PICKS = 256


class Runs(NamedTuple):
    field: Field
    places: list[slice]

    @property
    def size(self) -> int:
        return sum([place.stop - place.start for place in self.places])


def _is_a_top_byte(data: Array, width: int) -> Array:
    lowest, count = _TOP_BYTES[width]
    found: Array = ((data & 0x7F) - lowest) < count
    return found


def _starts_a_run(is_top: Array, width: int) -> Array:
    """Say of each byte whether it is the first top byte of a shortest run, by doubling."""
    reach = width
    while reach < width * _SHORTEST_RUN[width]:
        is_top = is_top[:-reach] & is_top[reach:]
        reach *= 2
    return is_top


def _drop_false_tops(data: Array, starts: Array, width: int) -> None:
    """In steady floats the second byte may pass for a top byte too. It changes more often."""
    [pairs] = (starts[:-1] & starts[1:]).nonzero()
    if len(pairs):
        some = samples.picks(pairs, _ORDER_PICKS)
        first, second = (np.count_nonzero(data[at] != data[at + width]) for at in (some, some + 1))
        starts[pairs + (second > first)] = False


def _is_big_endian(data: Array, tops: Array, width: int) -> bool:
    """The byte below the top one changes less than the neighbouring float's lowest byte."""
    some = samples.picks(tops, _ORDER_PICKS)
    later = some + (2 * width)  # the same coordinate, if they are pairs

    def change(side: int) -> int:
        xors = data.take(some + side, mode="clip") ^ data.take(later + side, mode="clip")
        is_zero = data.take(some + side, mode="clip") == 0  # as the low bytes of short floats are
        return int(np.frexp(np.where(is_zero, 255, xors).astype(np.float32))[1].sum())

    return change(1) < change(-1)


def runs_of(data: Array, width: int) -> Runs | None:
    """Return them in order, with no overlap."""
    starts = _starts_a_run(_is_a_top_byte(data, width), width)
    if not starts.any():
        return None
    _drop_false_tops(data, starts, width)
    padded = np.concatenate([np.zeros(width, bool), starts, np.zeros(width, bool)])
    [edges] = (padded[width:] != padded[:-width]).nonzero()
    if len(edges) > 2 * _MOST_RUNS:
        return None
    # At each alignment, a run's first start and the place after its last take turns.
    edges = edges[np.argsort(edges % width, kind="stable")].reshape(-1, 2)
    is_big_endian = _is_big_endian(data, starts.nonzero()[0], width)
    edges -= 0 if is_big_endian else width - 1
    edges[:, 1] += width * (_SHORTEST_RUN[width] - 1)

    places = []
    done = 0
    for start, stop in sorted(edges.tolist()):
        start += width * max(0, -((start - done) // width))
        stop -= width * (stop > len(data))
        if stop - start >= width * _SHORTEST_RUN[width]:
            places.append(slice(start, stop))
            done = stop
    return Runs(Field(width, is_big_endian), places) if places else None
