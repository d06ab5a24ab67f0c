"""Groups the small parts that are alike, so that they share one search and one set of tables.

A part's *profile* is the cost of each short lag in it. That shows its record and its noise, and
does not depend on where in a record the part happens to start.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dunary._archive.layouts import entropies, lags, record_sizes
from dunary._archive.layouts.hints import Hint
from dunary._archive.layouts.parts import SHORTEST_PART, Group, Part
from dunary._archive.stages import samples
from dunary._bits.values import Array

LARGE_PART = 128 << 10  # bytes; from here a part's own search and tables cost little beside it
MOST_GROUPS = 256  # of small parts, which bounds the time. The rest join the nearest, or are left.

_LAGS = 128
_PROBE = 256  # bytes
_PROBES = 8
PROFILED_BYTES = _PROBE * _PROBES

# Parts are alike if no lag's cost differs by more than some bits a byte. Parts that differ at all
# lose a little by sharing, which is worth it only where there are so many that it saves much time.
_BITS_FOR_EACH_PART = 1 / 200
_FEWEST_BITS = 0.1  # which is about what chance gives
_MOST_BITS = 1  # beyond which they seldom have one layout

_PHASE_BYTES = 4096  # in the sample that shows where a part's records start
_PHASE_WINDOWS = 4


def profile_of(part: Array) -> Array:
    return lags.costs(part, _LAGS, _PROBE, _PROBES)


def _lane_entropies(part: Array, period: int) -> Array:
    sample = samples.windows(part, _PHASE_BYTES, _PHASE_WINDOWS, period)
    return entropies.of_each_lane(sample, period)


class _Growing:
    """A group, whose first part is the model for the others."""

    def __init__(self, data: Array, part: Part, profile: Array) -> None:
        self.group = Group([slice(part.start, part.stop)], part.hint)
        self.size = part.size
        self._model = data[part.start : part.stop]
        self._profile = profile
        self._lanes: Array | None = None

    def _phase(self, part: Array) -> tuple[int, int]:
        """Return the model's period, and the place in a period at which another part starts."""
        if self._lanes is None:
            period = 1 + int(record_sizes.leaning(self._profile).argmin())
            lanes = _lane_entropies(self._model, period)
            turns = np.add.outer(np.arange(period), np.arange(period)) % period
            self._lanes = lanes[turns]  # by the phase, and then the lane
        period = len(self._lanes)
        differences = abs(self._lanes - _lane_entropies(part, period))
        return period, int(differences.sum(axis=(1, 2)).argmin())

    def add(self, data: Array, part: Part) -> None:
        """Leave out the first few bytes, if the part's records must be brought into step."""
        if part.hint:
            period, phase = part.hint.unit, 0
        else:
            period, phase = self._phase(data[part.start : part.stop])
        start = part.start + ((self.size - phase) % period)
        if start < part.stop:
            self.group.places.append(slice(start, part.stop))
            self.size += part.stop - start


def grouped(data: Array, parts: Sequence[Part], most_size: int) -> list[Group]:
    """Return groups of up to ``most_size`` bytes. What is in none of them is left to zstd."""
    large = [Group([slice(*part[:2])], part.hint) for part in parts if part.size >= LARGE_PART]
    small = [part for part in parts if SHORTEST_PART <= part.size < LARGE_PART]
    if len(parts) == 1:
        return [Group([slice(*parts[0][:2])], parts[0].hint)]
    bits = min(max(_FEWEST_BITS, _BITS_FOR_EACH_PART * len(small)), _MOST_BITS)
    near = int(bits * PROFILED_BYTES)
    growing: list[_Growing] = []
    profiles = np.empty((MOST_GROUPS, _LAGS), np.int64)
    open_to: dict[Hint | None, list[int]] = {}
    for part in small:
        profile = profile_of(data[part.start : part.stop])
        has_room = len(growing) < MOST_GROUPS
        if numbers := open_to.setdefault(part.hint, []):
            distances = abs(profiles[numbers] - profile).max(axis=1)
            nearest = numbers[int(distances.argmin())]
            if distances.min() <= near or not has_room:
                growing[nearest].add(data, part)
                if growing[nearest].size + LARGE_PART > most_size:  # so the next might not fit
                    numbers.remove(nearest)
                continue
        if has_room:
            profiles[len(growing)] = profile
            numbers.append(len(growing))
            growing.append(_Growing(data, part, profile))
    return large + [each.group for each in growing]
