"""A file times a power of ``1 + z``, in a few passes and in bounded memory.

The first pass goes through the file in order and applies the strides below ``_REACH`` bytes.
Each later pass reads the result as rows, and applies longer strides to a few columns at a time.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext
from itertools import cycle, islice
from typing import NamedTuple

from dunary._algebra import coefficients, histories, polynomial, trips
from dunary._algebra.polynomial import NO_COMPLEMENTS, Complements
from dunary._bits.sizes import all_ones, ceil_divide, ceil_power
from dunary._files import spooling
from dunary._files.file import File, Readable
from dunary._files.progress import Progress, silent
from dunary._kernels import threads

_BUFFER = 32 << 20  # the most that is read at once; two such buffers are in use
_REACH = 4 << 20  # the most that is carried over from one buffer to the next
_PIECE = 64 << 10  # the least that is read from a row
_CHUNK = 2 << 20  # the least that is read in order


class _Pass(NamedTuple):
    """Multiplies each column, ``piece`` bytes of every ``pitch``, as if it were a string."""

    pitch: int
    piece: int
    exponent: int
    rows: int  # how many are read at once


class _Pieces(NamedTuple):
    offsets: range  # in the file
    data: memoryview  # their new contents, one after another


def _plan(size: int, steps: int) -> list[_Pass]:
    if size <= _BUFFER:
        return [_Pass(pitch=size, piece=size, exponent=steps, rows=1)]
    near = polynomial.reduced(steps, size, _REACH)
    far = 0  # the rest of the exponent, in rows
    if near >= 0:
        far, near = divmod(near, 8 * _REACH)
    chunk = min(_BUFFER, max(_CHUNK, 8 * ceil_power(histories.size_for(near))))
    passes = [_Pass(pitch=chunk, piece=chunk, exponent=near, rows=1)]
    pitch = _REACH
    rows_in_reach = _REACH // _PIECE
    while far:
        rows = ceil_power(ceil_divide(size, pitch))
        if rows * _PIECE <= _BUFFER:  # a whole column fits
            piece = min(pitch, max(_PIECE, _BUFFER // (4 * rows)))
            return [*passes, _Pass(pitch, piece, 8 * piece * far, rows)]
        far, near = divmod(far, rows_in_reach)
        if near:
            passes.append(_Pass(pitch, _PIECE, 8 * _PIECE * near, _BUFFER // _PIECE))
        pitch *= rows_in_reach
    return passes


def _products(source: Readable, plan: _Pass, complements: Complements) -> Iterator[_Pieces]:
    """Yield the pieces of one pass. Two buffers take turns, so one lasts while the next fills."""
    span = plan.rows * plan.pitch  # of the file, for each buffer
    carried = histories.size_for(plan.exponent) if source.size > span else 0
    room = carried + min(source.size, plan.rows * plan.piece)
    buffers = cycle(memoryview(bytearray(room)) for _ in range(2))
    for column in range(0, plan.pitch, plan.piece):
        history = bytearray()
        for first in range(column, source.size, span):
            buffer = next(buffers)
            start = end = len(history)
            buffer[:start] = history
            offsets = range(first, source.size, plan.pitch)[: plan.rows]
            for offset in offsets:
                piece = buffer[end : end + min(plan.piece, source.size - offset)]
                source.read_into(piece, offset)
                end += len(piece)
            work = buffer[:end]
            if first + span < source.size:
                history = histories.of(work, plan.exponent)
                if complements.of_input:
                    history = histories.complementable(history, end, plan.exponent)
            trips.multiply(work, work, plan.exponent, complements)
            yield _Pieces(offsets, work[start:])


def _write_pass(
    source: Readable,
    target: File,
    plan: _Pass,
    complements: Complements,
    count_written: Callable[[int], None],
) -> None:
    """Its buffers are freed when it returns, before the next pass makes its own."""
    with closing(threads.one_ahead(_products(source, plan, complements))) as products:
        for offsets, data in products:
            for row, offset in enumerate(offsets):
                start = row * plan.piece
                target.write(data[start : start + plan.piece], offset)
            count_written(len(data))


def _run(
    source: Readable,
    target: File,
    passes: list[_Pass],
    complements: Complements,
    progress: Progress,
) -> None:
    target.reserve(source.size)
    total = source.size * len(passes)
    done = 0

    def count_written(size: int) -> None:
        nonlocal done
        done += size
        progress("transforming", done, total)

    for number, plan in enumerate(passes, 1):
        own_complements = Complements(
            of_input=complements.of_input and number == 1,
            of_output=complements.of_output and number == len(passes),
        )
        _write_pass(source, target, plan, own_complements, count_written)
        source = target


def multiply(
    source: Readable,
    target: File,
    exponent: int,
    complements: Complements,
    progress: Progress,
    spare: File | None = None,
) -> None:
    """Write ``source * (1 + z)**exponent`` to ``target``.

    If that must be written in order, the passes may need ``spare``, or else a temporary file.
    """
    passes = _plan(source.size, exponent)
    if target.seekable or len(passes) == 1:
        _run(source, target, passes, complements, progress)
        return
    with nullcontext(spare) if spare else spooling.scratch() as spool:
        _run(source, spool, passes, complements, progress)
        copy(spool, target, progress)


def copy(source: Readable, target: File, progress: Progress) -> None:
    _run(source, target, _plan(source.size, 0), NO_COMPLEMENTS, progress)


def coefficient(source: Readable, exponent: int, offset: int, progress: Progress = silent) -> int:
    """As ``coefficients.coefficient``, reading only the chunks that count."""
    exponent &= all_ones(offset.bit_length())  # longer strides start beyond the offset
    near = exponent % (8 * _CHUNK)
    window_size = (near // 8) + 2

    def add_windows(distances: list[int]) -> int:
        """Add the near part's bit at each of these distances before the offset."""
        buffer = memoryview(bytearray(window_size))
        total = 0
        for distance in distances:
            at = offset - distance
            end = (at // 8) + 1
            start = max(0, end - window_size)
            window = buffer[: min(end, source.size) - start]
            source.read_into(window, start)
            total += coefficients.coefficient(window, near, at - 8 * start)
        return total

    far_terms = polynomial.terms(exponent - near, offset)
    total = 0
    while distances := list(islice(far_terms, _BUFFER // _CHUNK)):
        count = threads.count(window_size * len(distances))
        shares = [distances[first::count] for first in range(count)]
        total += sum(threads.parallel_map(add_windows, shares))
        progress("looking ahead", distances[-1], offset)
    return total % 2
