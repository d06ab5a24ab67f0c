"""Finds the worst step count by trying many."""

import random
from functools import partial

from measure import fastest

from dunary._algebra.jump import period as period_of


def candidates(size):
    """Step counts that are hard for signed digits, for the look-ahead or for the tiles."""
    period, rng = period_of(8 * size, 0), random.Random(0)
    patterns = [int(digits * 40, 2) for digits in ("01", "10", "011", "110", "0111", "1")]
    hard = [k & ~0xFFF | low for k in patterns for low in (0xFFD, 0xFFB, 0xFFE)]
    hard += [~(1 << j) & ~2 for j in range(12, period.bit_length() - 1)]
    return [k % period for k in hard] + [rng.randrange(period) for _ in range(24)]


def slowest(steps, run):
    """The step count that `run` is slowest at: a quick round, then a careful one."""
    suspects = sorted(steps, key=lambda k: fastest(partial(run, k), budget=0, least=2))[-6:]
    times = fastest(*(partial(run, k) for k in suspects), least=5)
    return max(zip(times, suspects, strict=True))[1]
