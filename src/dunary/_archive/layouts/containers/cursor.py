"""How a parser reads a stream that arrives a span at a time.

A parser is a generator. It pauses when it needs bytes that have not come yet, and so it goes on
across spans and through a pipe. It only moves forward. What it finds, it leaves as *marks*.
"""

import re
from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias, TypeVar

from dunary._archive.layouts.hints import Hint

Result = TypeVar("Result")
Pausing: TypeAlias = Generator[None, None, Result]

LONGEST_HEADER = 4 << 20  # bytes; a longer one is not read
NO_END = 1 << 62

# Reading a header takes about as long as zstd takes over this many bytes. A stream that has them
# closer, beyond the first few, is made of tiny members, and its headers are left unread.
_BYTES_PER_READ = 512
_FREE_READS = 4096


class TooManyHeaders(Exception):
    pass


class Mark(NamedTuple):
    """What the bytes are, from here to the next mark."""

    position: int
    is_a_part: bool  # or else they are headers, padding or members that are not worth a look
    hint: Hint | None = None


class Cursor:
    def __init__(self) -> None:
        self.marks: list[Mark] = []
        self.end = 0  # of the bytes that have come
        self._span = memoryview(b"")
        self._held = bytearray()  # the bytes just before the span, which a read is waiting on
        self._reads = 0

    def feed(self, span: memoryview) -> None:
        self._span = span
        self.end += len(span)

    def let_go(self) -> None:
        self._span = memoryview(b"")

    def _at_hand(self, start: int, stop: int) -> bytes:
        span_start = self.end - len(self._span)
        if start >= span_start:
            return bytes(self._span[start - span_start : stop - span_start])
        held_start = span_start - len(self._held)
        if start < held_start:  # a header that lies can lead backwards
            return b""
        from_held = self._held[start - held_start : stop - held_start]
        return bytes(from_held + self._span[: max(0, stop - span_start)])

    def _wait(self, keep_from: int) -> Pausing[None]:
        """Let go of the span, keeping what lies from a position on."""
        span_start = self.end - len(self._span)
        del self._held[: max(0, keep_from - (span_start - len(self._held)))]
        self._held += self._span[max(0, keep_from - span_start) :]
        self.let_go()
        yield

    def _count_a_read(self) -> None:
        self._reads += 1
        if self._reads > _FREE_READS + (self.end // _BYTES_PER_READ):
            raise TooManyHeaders

    def read(self, start: int, size: int) -> Pausing[bytes]:
        """If the stream ends before these bytes do, the parser is never resumed."""
        self._count_a_read()
        while start + size > self.end:
            yield from self._wait(keep_from=start)
        return self._at_hand(start, start + size)

    def find(self, pattern: re.Pattern[bytes], size: int, start: int) -> Pausing[int]:
        """Return where a pattern of ``size`` bytes next lies."""
        self._count_a_read()
        while True:
            span_start = self.end - len(self._span)
            if start < span_start:
                start = max(start, span_start - len(self._held))
                if found := pattern.search(self._at_hand(start, span_start + size - 1)):
                    return start + found.start()
            if found := pattern.search(
                self._span, min(max(0, start - span_start), len(self._span))
            ):
                return span_start + found.start()
            start = max(start, self.end - size + 1)
            yield from self._wait(keep_from=start)

    def mark_header(self, position: int) -> None:
        self.marks.append(Mark(position, is_a_part=False))

    def mark_part(self, position: int, hint: Hint | None = None) -> None:
        self.marks.append(Mark(position, is_a_part=True, hint=hint))


Nested: TypeAlias = Callable[[int, int], Pausing[int]]
"""Parses a member, given its start and its stop. Returns how far it understood it."""
