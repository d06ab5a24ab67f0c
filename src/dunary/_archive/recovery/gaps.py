"""Reasons about a *gap*: bytes of a file in which the trail of headers is lost."""

from collections.abc import Iterator
from typing import NamedTuple

from dunary._archive.format.blocks import HEADER, TOTAL_MODULUS
from dunary._archive.format.envelope import MAX_BLOCK, Method
from dunary._archive.recovery.damaged import Header

_MOST_WRAPS = 16  # of an end's total, so a gap may have held 64 GiB
_MOST_GUESSED = 16  # blocks that a gap may have held, if there is no total to count back from
_USUAL_BLOCK = 2 << 20  # bytes, of a long array
_SIZE_FIELD = 4  # bytes, at the start of a header
_LONG_GAP = 16 << 10  # bytes; a shorter one may be all damage, and have held several archives
_MOST_RATIO = 1024  # of data to a gap's bytes, that is believed on a total alone
_CLOSE = 1.25  # times, by which the ratios of neighbouring blocks commonly differ


class Gap(NamedTuple):
    first: Header  # the fields at which the trail stopped
    start: int  # in the data, by the headers before it
    before: Header | None  # the last of those


class FarSide(NamedTuple):
    position: int
    start: int  # in the data of its own archive
    header: Header | None  # or None, if the end comes there


def lifted(total: int, least: int) -> int:
    """Return the first size from ``least`` on that an end would store as ``total``."""
    return least + ((total - least) % TOTAL_MODULUS)


def counted_back(total: int, size_left: int, least: int) -> range:
    """Return the starts that a block can have, if it and those after it give ``size_left``."""
    first = lifted(total - size_left, least)
    return range(first, first + (_MOST_WRAPS * TOTAL_MODULUS), TOTAL_MODULUS)


def guessed(proven: int, before: Header | None, header: Header) -> Iterator[int]:
    """Yield likely starts for a block after lost ones. Most archives have blocks of one size."""
    for size in sorted({header.size, (before or header).size, _USUAL_BLOCK}):
        for count in range(1, _MOST_GUESSED + 1):
            yield proven + (count * size)
            if proven % size:
                yield ((proven // size) + count) * size


def is_one_block(gap: Gap, far: FarSide) -> bool:
    """Say whether what is left of a header accounts for the gap."""
    first = gap.first
    has_its_size = 0 < first.size == far.start - gap.start
    return any(first.checksum) and (first.stop == far.position or has_its_size)


def _are_close(first: float, second: float) -> bool:
    return first < _CLOSE * second and second < _CLOSE * first


def is_within_one_archive(gap: Gap, far: FarSide, is_joined: bool) -> bool:
    """Judge whether a gap held more of one archive, or its end and the beginning of another.

    It held ``missing`` bytes of data in the first case, and ``far.start`` or more in the second.
    The blocks beside it show which is more likely. ``is_joined`` says that the file is seen to have
    several archives. Only then is the second case assumed, where nothing speaks for either.
    """
    missing = far.start - gap.start
    length = far.position - gap.first.position
    model = far.header or gap.before
    if missing <= 0:
        return False
    if far.header is None and missing > _MOST_RATIO * max(length, _LONG_GAP):
        return False  # no checksum has proved this total, which is likely a shorter archive's
    if far.start > MAX_BLOCK:  # more than the first block of another archive could give
        return True
    if is_joined and length < _LONG_GAP:
        return False
    if not (gap.start and model):
        return True
    if missing in [each.size for each in (gap.before, far.header) if each]:
        return True
    if far.header and far.start == far.header.size:
        return False
    expected = length * model.size / (model.stop - model.position)
    is_nearer_to_missing = expected * expected <= missing * far.start
    if is_joined:
        return is_nearer_to_missing and _are_close(expected, missing)
    return is_nearer_to_missing or not _are_close(expected, far.start)


def size_if_cut(gap: Gap, stop: int) -> int | None:
    """Return the archive's size, if it was cut within a block and another begins at ``stop``."""
    first = gap.first
    if stop - first.position < HEADER.size:
        has_its_size = stop - first.position >= _SIZE_FIELD
        return gap.start + (first.size if has_its_size and first.size <= MAX_BLOCK else 0)
    if first.method == Method.INDEX and not first.size:
        return gap.start if stop < first.stop + HEADER.size else None
    return gap.start + first.size if first.may_be_a_block and stop < first.stop else None
