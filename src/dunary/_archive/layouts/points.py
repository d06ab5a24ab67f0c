"""Finds where in a record some points lie that come again, as a mesh's corners do."""

from collections.abc import Iterator

from dunary._archive.stages.points import PointLayout, numbered
from dunary._archive.stages.records import Records
from dunary._bits.values import Array

_WORDS = (4, 8)  # bytes in a coordinate
_DIMENSIONS = (2, 3)
_CORNERS = 3  # of a triangle: the most points in a record
_LONGEST_RECORD = 64  # bytes; a longer one is a table's row
_PROBED = 32_768  # points, over all the layouts that are tried
_LEAST_SHARE = 8  # one point in so many must be a repeat
_FEWEST_DISTINCT = 256  # with fewer, each coordinate has a short dictionary


def _possible(records: Records) -> Iterator[PointLayout]:
    sizes = [field.size for field in records.fields for _ in range(field.channels)]
    if len(sizes) == 1 and (word := sizes[0]) in _WORDS:  # a flat run of coordinates
        for dimensions in _DIMENSIONS:
            for start in range(dimensions):
                size = dimensions * word
                yield PointLayout(records.head + (start * word), size, size, 1)
        return
    offset = records.head
    for index, word in enumerate(sizes):
        from_here = (sizes[index:] + sizes[:index]) if word in _WORDS else []
        for dimensions in _DIMENSIONS:
            counts = range(_CORNERS, 0, -1)
            fitting = (
                n for n in counts if from_here[: n * dimensions] == [word] * (n * dimensions)
            )
            if count := next(fitting, 0):
                yield PointLayout(offset, records.size, dimensions * word, count)
        offset += word


def likely_layout(data: Array, records: Records) -> PointLayout | None:
    """Return the one under which the most bytes are in repeats, in the middle of the data."""
    layouts = list(_possible(records)) if records.size <= _LONGEST_RECORD else []
    best, most_repeated = None, 0.0
    for layout in layouts:
        rows, _ = layout.views(data)
        wanted = _PROBED // (len(layouts) * layout.per_record)
        rows = rows[max(0, len(rows) - wanted) // 2 :][:wanted]
        numbers, distinct = numbered(rows.ravel(), layout.size)
        repeats = len(numbers) - distinct
        if distinct >= _FEWEST_DISTINCT and _LEAST_SHARE * repeats >= len(numbers):
            repeated = (repeats * layout.size) / (len(rows) * layout.record)
            if repeated > most_repeated:
                best, most_repeated = layout, repeated
    return best
