"""Small sums on sizes and masks, by name."""


def all_ones(width: int) -> int:
    return (1 << width) - 1


def ceil_divide(number: int, divisor: int) -> int:
    return (number + divisor - 1) // divisor


def ceil_power(number: int) -> int:
    """Return the smallest power of two that is at least ``number``."""
    return 1 << max(0, number - 1).bit_length()


def byte_count(width: int) -> int:
    """Return how many bytes hold ``width`` bits."""
    return (width + 7) // 8


def padding(width: int) -> int:
    """Return how many bits are left over in the last of those bytes."""
    return (-width) % 8
