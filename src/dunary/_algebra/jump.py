"""DUE in closed form. The names and formulas are those of docs/mathematics.md.

A string is its first bit ``c`` and its shape ``u``, which is whichever of the string and its
complement starts with 1. With the parity reference at offset ``q``, ``k`` steps give

    u_k = (1 + z)**k u        c_k = c + k + (u_k + u)[q + 1]

Arguments are checked by now: ``ref`` counts from 0, and the width is at least 1.
"""

from dunary._algebra import polynomial, trips
from dunary._algebra.coefficients import Coefficient, Source
from dunary._algebra.polynomial import Complements
from dunary._bits.sizes import all_ones


def period(width: int, ref: int) -> int:
    """See "The period"."""
    bits_that_matter = width
    if ref == 0 and width > 1:
        bits_that_matter += 1  # q + 1 is just past the end
    return 1 << (bits_that_matter - 1).bit_length()


def offset_after_ref(width: int, ref: int) -> int:
    """Return ``q + 1``."""
    return width - ref


def step_integer(x: int, width: int, ref: int) -> int:
    """Return a string held in an integer, one step on. See "One step is a bijection"."""
    run_starts = (x ^ (x >> 1)) | (1 << (width - 1))
    terminus = (x >> ref) & 1
    return run_starts if terminus else run_starts ^ all_ones(width)


def jump_integer(x: int, width: int, steps: int, ref: int) -> int:
    """Return a string held in an integer, ``steps`` on. See "The jump"."""
    if steps == 1:
        return step_integer(x, width, ref)
    ones = all_ones(width)
    first_bit = x >> (width - 1)
    # A spare bit on the right makes offset q + 1 bit number `ref`, even when that is 0.
    shape = (x if first_bit else x ^ ones) << 1
    product = trips.multiply_integer(shape, width + 1, steps)
    change_at_ref = (shape ^ product) >> ref
    starts_with_one = (first_bit ^ steps ^ change_at_ref) & 1
    new_shape = product >> 1
    return new_shape if starts_with_one else new_shape ^ ones


def complements_given(first_bit: int, change: int, steps: int, offset: int) -> Complements:
    """Return the complements round a product, given what it changes at ``offset``, ``q + 1``.

    ``change`` is ``((1 + z)**k x + x)[q + 1]``, for the string ``x`` and not its shape. Knowing
    the complements before multiplying saves each of them a pass.
    """
    if first_bit:
        change_in_shape = change
    else:
        # The shape is x plus all ones, which is 1 / (1 + z). Multiplying turns that into
        # (1 + z)**(k - 1), where it had a 1 at every offset.
        stays_one = polynomial.has_term(steps - 1, offset)
        change_in_shape = change if stays_one else change ^ 1
    new_first_bit = (first_bit ^ steps ^ change_in_shape) & 1
    return Complements(of_input=not first_bit, of_output=not new_first_bit)


def complements(
    coefficient: Coefficient[Source], x: Source, width: int, steps: int, ref: int
) -> Complements:
    """Return the complements that make ``x * (1 + z)**steps`` the string ``steps`` on."""
    offset = offset_after_ref(width, ref)
    change = coefficient(x, steps, offset) ^ coefficient(x, 0, offset)
    return complements_given(coefficient(x, 0, 0), change, steps, offset)


def shared_sum(width: int, ref: int) -> int | None:
    """Return the sum that each cycle's members have, if "Equal sums" gives one.

    Its cases are ``2**m`` bits at ref 0, and ``2**m + 1`` bits at ref 1, where ``m`` is at least 1.
    """
    pairs = period(width, ref) // 2
    if ref in (0, 1) and pairs > 1 and width == pairs + ref:
        return pairs * all_ones(width)
    return None


def running_sum(x: int, width: int, last: int, ref: int) -> int:
    """Return the XOR of the strings 1 to ``last`` steps on from ``x``. See "Cycle-On".

    Going one further always adds that member, for a negative ``last`` too.
    """
    ones = all_ones(width)
    first_bit = x >> (width - 1)
    shape = (x if first_bit else x ^ ones) << 2  # offset q + 1 is now bit number ref + 1
    # S_j = (u_(j+1) + u_1) / z. Dividing by z uses up one of the two spare bits.
    next_shape = shape ^ (shape >> 1)
    shapes = trips.multiply_integer(shape, width + 2, last + 1) ^ next_shape
    odd = odd_complements(first_bit, (shape >> (ref + 1)) & 1, (shapes >> ref) & 1, last)
    return (shapes >> 1) ^ ones if odd else shapes >> 1


def odd_complements(first_bit: int, shape_at_ref: int, sum_at_ref: int, last: int) -> bool:
    """Return whether an odd number of members 1 to ``last`` start with 0. See "Cycle-On".

    ``shape_at_ref`` is ``u[q + 1]``, and ``sum_at_ref`` is ``S_j[q + 1]``.
    """
    same_for_each = last * (1 + first_bit + shape_at_ref)
    sum_of_steps = last * (last + 1) // 2
    return (same_for_each + sum_of_steps + sum_at_ref) % 2 == 1
