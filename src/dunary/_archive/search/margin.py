"""The one rule by which a rival wins."""

MARGIN = 0.01  # a smaller gain on a sample may be chance, and does not repay a reader's time


def to_beat(cost: int, margin: float = MARGIN) -> int:
    """Return what a rival must cost less than."""
    return cost - int(cost * margin)
