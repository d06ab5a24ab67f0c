"""Runs the parsers over a stream, and gives the parts of each span."""

from bisect import bisect_left
from functools import partial

from dunary._archive.layouts.containers import fits, npy, safetensors, tar, wav, zip
from dunary._archive.layouts.containers.cursor import NO_END, Cursor, Mark, Pausing, TooManyHeaders
from dunary._archive.layouts.hints import Hint
from dunary._archive.layouts.parts import SHORTEST_PART, Part

MOST_NESTED = 4  # containers, as an array in a zip file in a tar file in another

_KINDS = (tar, zip, npy, safetensors, wav, fits)
_HEAD = 264  # bytes, which show each kind


def _contents(cursor: Cursor, depth: int, start: int, stop: int) -> Pausing[int]:
    """Parse the containers that follow one another in some bytes. Return where they end.

    Whatever comes after them is a part, of which nothing is known.
    """
    position = start
    while stop - position >= SHORTEST_PART:
        cursor.mark_part(position)
        if depth == MOST_NESTED:
            break
        head = yield from cursor.read(position, _HEAD)
        kind = next((kind for kind in _KINDS if kind.starts(head)), None)
        if kind is None:
            break
        cursor.mark_header(position)
        end = yield from kind.parse(cursor, position, stop, partial(_member, cursor, depth + 1))
        if end == position:  # it could not be read after all
            cursor.mark_part(position)
            break
        position = min(end, stop)
        cursor.mark_header(position)
    return position


def _member(cursor: Cursor, depth: int, start: int, stop: int) -> Pausing[int]:
    end = yield from _contents(cursor, depth, start, stop)
    if stop - start >= SHORTEST_PART:
        cursor.mark_header(stop)
    return end


class Scanner:
    """Give it each span in order. With a hint about the whole stream, it reads no headers."""

    def __init__(self, hint: Hint | None = None) -> None:
        self._cursor = Cursor()
        self._in_force = Mark(0, is_a_part=True, hint=hint)
        self._coming: list[Mark] = []  # in order
        self._parser = None if hint else _contents(self._cursor, 0, 0, NO_END)

    def _parse(self, span: memoryview) -> None:
        start = self._cursor.end
        self._cursor.feed(span)
        try:
            if self._parser:
                next(self._parser)
        except StopIteration:
            self._parser = None
        except TooManyHeaders:
            self._parser = None
            self._cursor.mark_part(start)
        if self._parser is None:
            self._cursor.let_go()
        for mark in self._cursor.marks:  # a later mark overrules whatever lies beyond it
            while self._coming and self._coming[-1].position >= mark.position:
                self._coming.pop()
            self._coming.append(mark)
        self._cursor.marks.clear()

    def parts(self, span: memoryview) -> list[Part]:
        """Return its parts, by their places in it. Between them lie headers."""
        start = self._cursor.end
        stop = start + len(span)
        self._parse(span)
        count = bisect_left(self._coming, stop, key=lambda mark: mark.position)
        marks = [self._in_force, *self._coming[:count]]
        del self._coming[:count]
        self._in_force = marks[-1]
        found = []
        for index, mark in enumerate(marks, start=1):
            last = marks[index].position if index < len(marks) else stop
            unit = mark.hint.unit if mark.hint and mark.hint.is_aligned else 1
            first = max(mark.position, start + ((mark.position - start) % unit))  # a whole item
            if mark.is_a_part and first < last:
                found.append(Part(first - start, last - start, mark.hint))
        return found
