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


def has_one_sum(width: int, ref: int) -> bool:
    """Return whether all cycles have one sum. See "Equal sums".

    Its cases are ``2**m`` bits at ref 0, and ``2**m + 1`` bits at ref 1, where ``m`` is at least 1.
    """
    pairs = period(width, ref) // 2
    return ref in (0, 1) and pairs > 1 and width == pairs + ref


def shared_sum(width: int, ref: int) -> int | None:
    """Return the sum that each cycle's members have, if there is one."""
    return (period(width, ref) // 2) * all_ones(width) if has_one_sum(width, ref) else None


def summed_ones(last: int, depth: int) -> bool:
    """Return member ``last`` of 1, 1, 1, ... after ``depth`` running sums, modulo 2.

    That is the binomial coefficient ``C(last + depth - 1, depth)``, for a negative ``last`` too.
    """
    return polynomial.has_term(last + depth - 1, depth)


def running_sum(x: int, width: int, last: int, ref: int, spin: int, depth: int) -> int:
    """Return the XOR of members 1 to ``last`` of a cycle, or that XOR's own, ``depth`` times.

    See "Cycle-On" and "Cycles that mix". Going one further always adds that member, for a negative
    ``last`` too.
    """
    ones = all_ones(width)
    first_bit = x >> (width - 1)
    # Each division by z uses up a spare bit. One is left, so that offset q + 1 is bit number `ref`.
    shape = (x if first_bit else x ^ ones) << (depth + 1)
    shapes = trips.multiply_integer(shape, width + depth + 1, spin * last)
    for done in range(depth):
        if summed_ones(last, done):
            shapes ^= shape
        over_z = shapes << 1
        shapes = over_z ^ shapes if spin == 1 else over_z
    shape_at_ref = (shape >> (depth + ref)) & 1
    sum_at_ref = (shapes >> (depth + ref)) & 1
    total = shapes >> (depth + 1)
    return (
        total ^ ones if odd_complements(first_bit, shape_at_ref, sum_at_ref, last, depth) else total
    )


def odd_complements(
    first_bit: int, shape_at_ref: int, sum_at_ref: int, last: int, depth: int = 1
) -> bool:
    """Return whether an odd number of members 1 to ``last`` start with 0. See "Cycle-On".

    ``shape_at_ref`` is ``u[q + 1]``, and ``sum_at_ref`` is ``S_j[q + 1]``.
    """
    same_for_each = summed_ones(last, depth) * (1 + first_bit + shape_at_ref)
    sum_of_steps = summed_ones(last, depth + 1)
    return (same_for_each + sum_of_steps + sum_at_ref) % 2 == 1
