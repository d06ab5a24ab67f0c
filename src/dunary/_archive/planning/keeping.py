"""Says when a recipe is kept, and when a search is needed.

A stream, a flushed file and an HDF5 dataset each have a keeper. It holds a recipe for each of the
last few kinds of data, and a kind is known by its *profile*: the cost of each short lag. A recipe
is *stale* for a group whose profile or cost lies outside the range that it is known to suit. Then
there is a search. If that finds nothing better, the range grows, so the same change is not
searched again. Some changes show in neither, so there is also a search at intervals. They grow
while those searches find little.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from dunary._archive.layouts import lags
from dunary._archive.layouts.hints import Hint
from dunary._archive.planning.applying import Applied, applied
from dunary._archive.search.margin import to_beat
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.recipes import Recipe
from dunary._archive.stages.regions import Regions
from dunary._bits.values import Array

_MOST_KINDS = 4  # as when a file is quiet and loud by turns

# A search takes up to 20 times as long as a recipe, so at first it doubles the time at most.
_FIRST_INTERVAL = 16  # groups
_LONGEST_INTERVAL = 256
_SURPRISE = 0.1  # a search that saves so much, with no sign to call for it, shows that signs fail

# Chance moves a mean over n bytes as 1 / sqrt(n) does. These give 4% and 0.2 bits on 2 MiB.
_COST_SPREAD = 64
_PROFILE_SPREAD = 290
_MOST_COST_TOLERANCE = 0.25
_MOST_PROFILE_TOLERANCE = 0.75  # bits a byte
_LOOSER_WITH_A_COST = 2.5  # times; data that is left to zstd has only its profile to show a change

_LAGS = 32
_PROBE = 256  # bytes
_PROBED_SHARE = 64  # of a group,
_FEWEST_PROBES = 4  # but so many probes at least

_LONGEST_REST = 15  # groups, for a recipe that keeps losing to plain zstd


class _Kept(NamedTuple):
    recipe: Recipe | None  # None if the data is best left to zstd
    hint: Hint | None
    position: int  # in the stream, of the bytes that the recipe was found for
    least_profile: Array
    most_profile: Array
    least_cost: float  # for each byte
    most_cost: float

    def widened(self, profile: Array, cost: float) -> _Kept:
        return self._replace(
            least_profile=np.minimum(self.least_profile, profile),
            most_profile=np.maximum(self.most_profile, profile),
            least_cost=min(self.least_cost, cost),
            most_cost=max(self.most_cost, cost),
        )

    def suits_profile(self, profile: Array, size: int) -> bool:
        tolerance = min(_PROFILE_SPREAD / math.sqrt(size), _MOST_PROFILE_TOLERANCE)
        if self.recipe:
            tolerance *= _LOOSER_WITH_A_COST
        outside = np.maximum(self.least_profile - profile, profile - self.most_profile)
        return bool(outside.max() <= tolerance)

    def suits_cost(self, cost: float, size: int) -> bool:
        factor = 1 + min(_COST_SPREAD / math.sqrt(size), _MOST_COST_TOLERANCE)
        return self.least_cost / factor <= cost <= self.most_cost * factor


def _profile(data: Array) -> Array:
    """Return the bits that a byte costs at each lag."""
    probes = max(_FEWEST_PROBES, len(data) // (_PROBED_SHARE * _PROBE))
    profile: Array = lags.costs(data, _LAGS, _PROBE, probes) / (_PROBE * probes)
    return profile


def _cost(tree: Applied | None, data: Array) -> float:
    return tree.cost / len(data) if tree else 1


class Keeper:
    """It is for one thread at a time. A copy shares nothing that can change."""

    def __init__(self) -> None:
        self._kinds: tuple[_Kept, ...] = ()  # the latest first
        self._interval = _FIRST_INTERVAL
        self._until_a_search = _FIRST_INTERVAL
        self._next_rest = 0
        self._rest = 0
        self.reuses = 0  # how many of the last groups took the recipe of the one before

    def copy(self) -> Keeper:
        return copy(self)

    def _put_first(self, kept: _Kept, in_place_of: _Kept | None) -> None:
        others = [each for each in self._kinds if each is not in_place_of]
        self._kinds = (kept, *others)[:_MOST_KINDS]

    def _is_due(self) -> bool:
        self._until_a_search -= 1
        if self._until_a_search:
            return False
        self._interval = min(2 * self._interval, _LONGEST_INTERVAL)
        self._until_a_search = self._interval
        return True

    def _alike(self, profile: Array, size: int, hint: Hint | None) -> _Kept | None:
        for kept in self._kinds:
            if kept.hint == hint and kept.suits_profile(profile, size):
                return kept
        return None

    def _keep(self, new: _Kept, beaten: _Kept | None) -> None:
        """A search often finds a recipe that is known already, which then suits more."""
        for known in self._kinds:
            if (known.recipe, known.hint) == (new.recipe, new.hint):
                wider = known.widened(new.least_profile, new.least_cost)
                self._put_first(wider._replace(position=new.position), in_place_of=known)
                return
        self._put_first(new, in_place_of=beaten)

    def tree(
        self,
        data: Array,
        hint: Hint | None,
        position: int,
        zstd: Compressor,
        search: Callable[[], Applied | None],
    ) -> Applied | None:
        """Return the tree for a group that starts there in the stream, as ``search`` would."""
        reuses, self.reuses = self.reuses, 0
        if len(data) < _LAGS + _PROBE:
            return search()
        profile = _profile(data)
        is_due = self._is_due()
        kept = self._alike(profile, len(data), hint)
        if kept and not is_due and (self._rest or not kept.recipe):
            self._rest = max(0, self._rest - 1)
            return None

        by_kept = None
        seems_fresh = False
        if kept and kept.recipe:
            by_kept = applied(kept.recipe.moved(position - kept.position), data, zstd)
            seems_fresh = bool(by_kept) and kept.suits_cost(_cost(by_kept, data), len(data))
            if seems_fresh and not is_due:
                self.reuses = reuses + 1 if kept is self._kinds[0] else 0
                self._put_first(kept, in_place_of=kept)
                return by_kept

        found = search()
        if seems_fresh and by_kept and found and found.cost < to_beat(by_kept.cost, _SURPRISE):
            self._interval = self._until_a_search = 1
        if kept and by_kept and (not found or found.cost >= to_beat(by_kept.cost)):
            self._put_first(kept.widened(profile, _cost(by_kept, data)), in_place_of=kept)
            return found if found and found.cost < by_kept.cost else by_kept
        recipe, cost = found.recipe if found else None, _cost(found, data)
        if not (recipe and isinstance(recipe.stage, Regions)):  # no other group has those regions
            self._keep(_Kept(recipe, hint, position, profile, profile, cost, cost), beaten=kept)
        return found

    def note_race(self, has_won: bool) -> None:
        """A recipe that loses to plain zstd rests: for no groups at first, then 1, 3, 7 and 15."""
        if has_won:
            self._rest = self._next_rest = 0
        else:
            self._rest = self._next_rest
            self._next_rest = min((2 * self._next_rest) + 1, _LONGEST_REST)
