"""Which steps a scan tries."""

import math

_EVERY_STEP_TO = 64


def default(period: int) -> list[int]:
    """Return every small step, and then the powers of two."""
    small = range(min(period, _EVERY_STEP_TO + 1))
    powers = (1 << place for place in range(_EVERY_STEP_TO.bit_length(), period.bit_length() - 1))
    return [*small, *powers]


def one_lap(steps: range, period: int) -> range:
    """Return the steps in rising order, with only the nearest to 0 for each member.

    >>> one_lap(range(-100, 100), 8)
    range(-3, 5)
    """
    if steps.step < 0:
        steps = steps[::-1]
    lap = period // math.gcd(steps.step, period)  # how many different members there are
    if not steps[lap:]:  # len() fails on a very long range
        return steps
    half_a_lap_back = -(lap * steps.step // 2)
    too_far_back = max(0, ((half_a_lap_back - steps.start) // steps.step) + 1)
    rest = steps[too_far_back:]
    return rest[:lap] if rest[lap:] else steps[-lap:]


def each_member_once(steps: list[int], period: int) -> list[int]:
    """As ``one_lap``, for a list.

    >>> each_member_once([9, 3, 1, 3], 8)
    [1, 3]
    """
    nearest_first = sorted(steps, key=lambda step: (abs(step), step < 0))
    by_member = {step % period: step for step in reversed(nearest_first)}
    return sorted(by_member.values())
