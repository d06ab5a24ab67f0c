"""The values that a dataset stores for the filter, and what the filter does to a chunk.

Users keep both. ``libduz/hdf5/`` is the twin in C.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.format.errors import ArchiveError
from dunary._archive.layouts import hints
from dunary._archive.layouts.hints import Hint
from dunary._archive.stages.records import FIELD_SIZES, Field, record_size
from dunary._archive.streams import memory, options

if TYPE_CHECKING:
    from dunary._archive.planning.keeping import Keeper

FILTER = 389  # HDF5 calls 256 to 511 temporary, for testing; we keep it, as files have it
VERSION = 1
MOST_VALUES = 16  # h5py has room for no more

_AXES = 3  # a hint's channels, row and plane
_MOST_CHUNK = 2**32 - 1  # bytes
_EARLIER_GROWTH = 64 << 10  # bytes beyond twice a chunk, which an earlier filter may give
_BIG_ENDIAN = 128  # is added to a field's size
_RUN_UNIT = 256  # a count of equal fields is a multiple of this
_MOST_KEPT = 64  # lists of values whose recipes are kept, and datasets for each list


class Values(NamedTuple):
    """Those that come first. There are only two if the size is not known, as with strings."""

    version: int = VERSION
    level: int = 3  # modulo 2**32
    chunk_size: int = 0
    place: int = 0  # how many filters come before this one

    @property
    def sizes(self) -> range:
        """The sizes that the filter's input can have."""
        if not self.chunk_size:
            return range(1, _MOST_CHUNK + 1)
        if not self.place:
            return range(self.chunk_size, self.chunk_size + 1)
        return range(1, (2 * self.chunk_size) + _EARLIER_GROWTH + 1)


_FIRST = len(Values._fields)
_MOST_RUNS = MOST_VALUES - _FIRST - 1 - _AXES


def first_values(level: int) -> tuple[int, int]:
    return VERSION, level % 2**32


def _hint_values(hint: Hint) -> list[int]:
    runs = [
        field.size + (_BIG_ENDIAN * field.is_big_endian) + (_RUN_UNIT * len(list(run)))
        for field, run in groupby(hint.fields)
    ]
    axes = [*hint.axes, *[0] * _AXES][:_AXES]
    return [hint.item_size, *axes, *(runs if len(runs) <= _MOST_RUNS else [])]


def _hint_of(values: Sequence[int]) -> Hint | None:
    """Anyone may have written these, so a hint that is not sound is dropped."""
    if len(values) <= _AXES or not 1 <= values[0] <= MAX_RECORD:
        return None
    item_size, axes, runs = values[0], values[1 : 1 + _AXES], values[1 + _AXES : MOST_VALUES]
    fields: list[Field] = []
    for run in runs:
        count, kind = divmod(run, _RUN_UNIT)
        fields += [Field(kind % _BIG_ENDIAN, kind >= _BIG_ENDIAN)] * min(count, MAX_RECORD)
    if record_size(fields) != item_size or any(each.size not in FIELD_SIZES for each in fields):
        fields = []
    return Hint(item_size, tuple(fields), tuple([length for length in axes if length > 1]))


def _checked(values: Sequence[int]) -> Values:
    found = Values(*values[: _FIRST if len(values) >= _FIRST else 2])
    if found.version != VERSION:
        raise ArchiveError(f"the filter's values have version {found.version}; try a newer dunary")
    return found


def _level_of(values: Values) -> int:
    return values.level - 2**32 if values.level >= 2**31 else values.level


def all_values(
    given: Sequence[int], dtype: np.dtype[Any] | None, shape: tuple[int, ...], place: int
) -> list[int]:
    """Return the values for a new dataset, whose chunks have that type and shape."""
    if given and given[0] != VERSION:
        raise ValueError(
            f"the filter's values are their version, which is {VERSION}, and then a level; "
            f"in place of {tuple(given)}, pass **dunary.hdf5({given[0] if len(given) == 1 else ''})"
        )
    first = _checked(given[:2])
    options.checked(_level_of(first))
    if dtype is None:
        return [VERSION, first.level]
    chunk_size = dtype.itemsize * math.prod(shape)
    if chunk_size > _MOST_CHUNK:
        raise ValueError("a chunk must have under 4 GiB")
    hint = None if place else hints.of_array(dtype, shape)  # an earlier filter moves the bytes
    return [VERSION, first.level, chunk_size, place, *(_hint_values(hint) if hint else [])]


class _Writing:
    """What the filter keeps for the datasets that have some values."""

    def __init__(self, values: tuple[int, ...]) -> None:
        found = _checked(values)
        self.sizes = found.sizes
        self.options = options.for_chunks(_level_of(found))
        self.hint = _hint_of(values[_FIRST:])
        self.keepers: dict[int, Keeper | None] = {}  # by dataset, the latest last


_writing = lru_cache(maxsize=_MOST_KEPT)(_Writing)


def start_afresh(values: Sequence[int]) -> None:
    """A new dataset may get the address of one that has closed, and must not take its recipes."""
    _writing(tuple(values)).keepers.clear()


def compressed(values: Sequence[int], chunk: bytes, dataset: int = 0) -> bytes:
    """HDF5 does not name the dataset. But each open one has the values at an address of its own."""
    writing = _writing(tuple(values))
    if len(chunk) not in writing.sizes:  # so that nothing is written that would be refused
        raise ArchiveError("the chunk is not of its stated size")
    hint = writing.hint
    if hint and len(chunk) % (hint.item_size * math.prod(hint.axes)):
        hint = None
    keepers = writing.keepers
    keeper = keepers.pop(dataset, None)
    archive, keepers[dataset] = memory.compress_after(keeper, chunk, writing.options, hint)
    if len(keepers) > _MOST_KEPT:
        del keepers[next(iter(keepers))]
    return archive


def restored(values: Sequence[int], archive: bytes) -> tuple[bytes, int]:
    """Return the data and its size. HDF5 takes a whole chunk however short that is, so pad it."""
    found = _checked(values)
    data = memory.decompress(archive, max_size=found.sizes[-1])
    if len(data) not in found.sizes:
        raise ArchiveError("the archive is not of its chunk's size")
    return data.ljust(found.chunk_size, b"\0"), len(data)
