"""Any number of steps on a file of any size, in bounded memory.

The first pass goes through the file in order and applies the strides below ``_REACH`` bytes.
Each later pass reads the result as rows, and applies longer strides to a few columns at a time.
"""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple, SupportsIndex

from dunary._algebra import jump as _algebra
from dunary._algebra import numbering as _numbering
from dunary._algebra import polynomial as _polynomial
from dunary._algebra.polynomial import ceil_power
from dunary._bits.checks import checked_ref, integer
from dunary._files import storage as _storage
from dunary._files.storage import File, Path, Progress, silent
from dunary._kernels import threads as _threads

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


def _plan(size: int, steps: int) -> list[_Pass]:
    exponent = _polynomial.reduced(steps, size, _REACH)
    far, near = divmod(exponent, 8 * _REACH) if exponent >= 0 else (0, exponent)
    chunk = min(_BUFFER, max(_CHUNK, 8 * ceil_power(_polynomial.history_size(near))))
    passes, pitch = [_Pass(chunk, chunk, near, 1)], _REACH
    while far:
        rows = ceil_power(-(-size // pitch))
        if rows * _PIECE <= _BUFFER:  # a whole column fits
            piece = min(pitch, max(_PIECE, _BUFFER // 4 // rows))
            return [*passes, _Pass(pitch, piece, 8 * piece * far, rows)]
        far, near = divmod(far, _REACH // _PIECE)
        if near:
            passes.append(_Pass(pitch, _PIECE, 8 * _PIECE * near, _BUFFER // _PIECE))
        pitch *= _REACH // _PIECE
    return passes


def _products(
    source: File, plan: _Pass, before: bool, after: bool
) -> Iterator[tuple[range, memoryview]]:
    """Yield the offsets of some pieces and their new contents, which last for two turns."""
    pitch, piece, exponent, rows = plan
    carried = _polynomial.history_size(exponent) if source.size > rows * pitch else 0
    room = carried + min(source.size, rows * piece)
    turns = cycle(memoryview(bytearray(room)) for _ in range(2))
    for column in range(0, pitch, piece):
        history = bytearray()
        for first in range(column, source.size, rows * pitch):
            buffer, start = next(turns), len(history)
            buffer[:start], end = history, start
            offsets = range(first, source.size, pitch)[:rows]
            for offset in offsets:
                view = buffer[end : end + min(piece, source.size - offset)]
                source.read_into(view, offset)
                end += len(view)
            work = buffer[:end]
            if first + rows * pitch < source.size:
                history = _polynomial.history(work, exponent)
                history = _polynomial.complementable(history, end, exponent, before)
            _polynomial.multiply(work, work, exponent, before, after)
            yield offsets, work[start:]


def _run(
    source: File, target: File, passes: list[_Pass], before: bool, after: bool, progress: Progress
) -> None:
    target.reserve(source.size)
    done = 0
    for index, plan in enumerate(passes, 1):
        products = _products(source, plan, before and index == 1, after and index == len(passes))
        with closing(_threads.ahead(products)) as results:
            for offsets, data in results:
                for row, offset in enumerate(offsets):
                    target.write(data[row * plan.piece : (row + 1) * plan.piece], offset)
                done += len(data)
                progress("transforming", done, source.size * len(passes))
        source = target


def coefficient(source: File, exponent: int, offset: int, progress: Progress = silent) -> int:
    """As ``_polynomial.coefficient``, reading only the chunks that count."""
    exponent &= (1 << offset.bit_length()) - 1
    near = exponent % (8 * _CHUNK)
    size = near // 8 + 2

    def share(backs: list[int]) -> int:
        buffer, total = memoryview(bytearray(size)), 0
        for back in backs:
            end = (offset - back) // 8 + 1
            start = max(0, end - size)
            view = buffer[: min(end, source.size) - start]
            source.read_into(view, start)
            total += _polynomial.coefficient(view, near, offset - back - 8 * start)
        return total

    rest, total = _polynomial.submasks(exponent - near, offset), 0
    while backs := list(islice(rest, _BUFFER // _CHUNK)):
        threads = _threads.count(size * len(backs))
        total += sum(_threads.each(share, [backs[at::threads] for at in range(threads)]))
        progress("looking ahead", backs[-1], offset)
    return total & 1


def transform(source: File, target: File, steps: int, ref: int, progress: Progress) -> None:
    """Write ``source``, taken ``steps`` on, to ``target``."""
    width = 8 * source.size
    if not width:
        return
    ref = checked_ref(ref, width)
    steps %= _algebra.period(width, ref)
    bit = partial(coefficient, progress=progress)
    before, after = _algebra.complements(bit, source, width, steps, ref)
    if source.size <= _BUFFER:
        passes = [_Pass(source.size, source.size, steps, 1)]
    else:
        passes = _plan(source.size, steps)
    if target.seekable or len(passes) == 1:
        _run(source, target, passes, before, after, progress)
        return
    with _storage.scratch() as spool:
        _run(source, spool, passes, before, after, progress)
        _run(spool, target, _plan(source.size, 0), False, False, progress)


class _Differs(Exception):
    pass


class _Comparison(File):
    """Takes the place of an output, and checks that what is written is what a file holds."""

    def write(self, data: bytes | memoryview, offset: int = 0) -> None:
        held = bytearray(len(data))
        self.read_into(memoryview(held), offset)
        if not held.startswith(data):  # far faster than comparing views
            raise _Differs


def distance(start: File, end: File, ref: int, progress: Progress) -> int | None:
    """Return the steps from one file to another of its size, or None if none lead there."""
    width, bit = 8 * start.size, partial(coefficient, progress=progress)
    steps = _numbering.steps_between(bit, start, end, width, ref)
    try:
        transform(
            start, _Comparison(end.descriptor, end.name, seekable=False), steps, ref, progress
        )
    except _Differs:
        return None
    return steps


def encode_file(
    source: Path,
    target: Path,
    steps: SupportsIndex = 1,
    *,
    ref: SupportsIndex = 0,
    overwrite: bool = False,
) -> None:
    """Write the file ``source``, as one string encoded ``steps`` times, to ``target``.

    The result is what ``encode`` gives for the file's bytes, but memory use is bounded. The
    target appears whole or not at all. One that exists needs ``overwrite``, and may then be
    the source itself.
    """
    if source is None or target is None:
        raise TypeError("source and target must be paths, not None")
    steps, ref = integer(steps, "steps"), integer(ref, "ref")
    with _storage.writing(target, overwrite) as writer, _storage.reading(source) as reader:
        transform(reader, writer, steps, ref, silent)


def decode_file(
    source: Path,
    target: Path,
    steps: SupportsIndex = 1,
    *,
    ref: SupportsIndex = 0,
    overwrite: bool = False,
) -> None:
    """Undo ``encode_file`` with the same ``steps`` and ``ref``."""
    encode_file(source, target, -integer(steps, "steps"), ref=ref, overwrite=overwrite)
