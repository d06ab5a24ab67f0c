"""Spares a file that can seek most of its reads, as each may be a request over a network."""

import io
from typing import Any, NamedTuple

_READ_AHEAD = 16 << 10  # bytes, so that headers and short blocks do not take a read each
_MOST_FETCHED = 34 << 20  # bytes; the entries of a terabyte's index lie about so far apart
_MOST_WINDOWS = 4  # enough for the headers of an archive that is too small for an index


class _Window(NamedTuple):
    position: int
    data: bytes

    def holds(self, position: int, count: int = 1) -> bool:
        return self.position <= position <= self.position + len(self.data) - count


class CachedFile:
    """Reads as the file does, but counts from where that stood. It keeps a few windows on it."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._origin = file.tell()
        self._position = 0
        self._pinned: list[_Window] = []
        self._latest: list[_Window] = []

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> None:
        if whence == io.SEEK_END:
            self._file.seek(0, io.SEEK_END)
            offset += self._file.tell() - self._origin
        self._position = offset

    def _window_on(self, position: int, count: int = 1) -> _Window | None:
        for window in self._latest + self._pinned:
            if window.holds(position, count):
                return window
        return None

    def _read_at(self, position: int, count: int) -> Any:
        self._file.seek(self._origin + position)
        return self._file.read(count)

    def _keep(self, window: _Window) -> None:
        short = [each for each in self._latest if len(each.data) <= _READ_AHEAD]
        self._latest = [window, *short][:_MOST_WINDOWS]

    def fetch(self, position: int, count: int, is_pinned: bool = False) -> None:
        """Get some bytes that will be wanted, in one read. One window at a time is pinned."""
        count = min(count, _MOST_FETCHED)
        if self._window_on(position, count):
            return
        data = self._read_at(position, count)
        if not isinstance(data, bytes | bytearray):  # the next read will say what is wrong
            return
        window = _Window(position, bytes(data))
        if is_pinned:
            self._pinned = [window]
        else:
            self._keep(window)

    def read(self, count: int) -> Any:
        position = self._position
        window = self._window_on(position, count) or self._window_on(position)
        if window is None:
            data = self._read_at(position, max(count, _READ_AHEAD))
            if not (data and isinstance(data, bytes | bytearray | memoryview)):
                return data
            window = _Window(position, bytes(data))
            if len(data) > count:
                self._keep(window)
        found = memoryview(window.data)[position - window.position :][:count]
        self._position += len(found)
        return found
