"""Any number of steps on a file of any size, in bounded memory."""

from functools import partial
from typing import SupportsIndex

from dunary._algebra import jump, numbering
from dunary._bits.checks import checked_ref, integer
from dunary._files import access, passes, spooling, writing
from dunary._files.file import File, Path
from dunary._files.progress import Progress, silent
from dunary._kernels.public import public


def transform(source: File, target: File, steps: int, ref: int, progress: Progress) -> None:
    """Write ``source``, taken ``steps`` on, to ``target``."""
    width = 8 * source.size
    if not width:
        return
    ref = checked_ref(ref, width)
    steps %= jump.period(width, ref)
    coefficient = partial(passes.coefficient, progress=progress)
    complements = jump.complements(coefficient, source, width, steps, ref)
    passes.multiply(source, target, steps, complements, progress)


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
    coefficient = partial(passes.coefficient, progress=progress)
    steps = numbering.steps_between(coefficient, start, end, 8 * start.size, ref)
    comparison = _Comparison(end.descriptor, end.name, seekable=False)
    try:
        transform(start, comparison, steps, ref, progress)
    except _Differs:
        return None
    return steps


def check_paths(source: Path, target: Path) -> None:
    """Inside the package None stands for a standard stream, which no caller means by it."""
    if source is None or target is None:
        raise TypeError("source and target must be paths, not None")


@public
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

    >>> from pathlib import Path
    >>> _ = Path("hello").write_bytes(b"Hello")
    >>> encode_file("hello", "hello.due")
    >>> Path("hello.due").read_bytes().hex()
    'ec57da5a58'
    """
    check_paths(source, target)
    steps = integer(steps, "steps")
    ref = integer(ref, "ref")
    with (
        writing.opened(target, overwrite, access.of_input(source)) as writer,
        spooling.seekable(source) as reader,
    ):
        transform(reader, writer, steps, ref, silent)


@public
def decode_file(
    source: Path,
    target: Path,
    steps: SupportsIndex = 1,
    *,
    ref: SupportsIndex = 0,
    overwrite: bool = False,
) -> None:
    """Undo ``encode_file`` with the same ``steps`` and ``ref``.

    >>> from pathlib import Path
    >>> _ = Path("hello.due").write_bytes(bytes.fromhex("ec57da5a58"))
    >>> decode_file("hello.due", "hello")
    >>> Path("hello").read_bytes()
    b'Hello'
    """
    encode_file(source, target, -integer(steps, "steps"), ref=ref, overwrite=overwrite)
