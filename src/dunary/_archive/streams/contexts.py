"""The data that was restored last, which a chained block refers to."""

from collections import deque

from dunary._archive.format.blocks import MAX_CONTEXT
from dunary._archive.format.numbers import Data

_WORTH_A_PIECE = 64 << 10  # bytes; shorter blocks are copied together, as each view holds memory


class Context:
    def __init__(self) -> None:
        self._pieces: deque[memoryview | bytearray] = deque()
        self._size = 0

    def add(self, data: memoryview) -> None:
        pieces = self._pieces
        last = pieces[-1] if pieces else None
        if len(data) >= _WORTH_A_PIECE:
            pieces.append(data)
        elif isinstance(last, bytearray) and len(last) < MAX_CONTEXT:
            last += data
        else:
            pieces.append(bytearray(data))
        self._size += len(data)
        while self._size - len(pieces[0]) >= MAX_CONTEXT:
            self._size -= len(pieces.popleft())

    def last(self, size: int) -> Data:
        """Return that many bytes, or all. Release them before the next ``add``."""
        taken: list[memoryview] = []
        for piece in reversed(self._pieces):
            taken.append(memoryview(piece)[-size:])
            size -= len(taken[-1])
            if not size:
                break
        if len(taken) <= 1:
            return taken[0] if taken else b""
        # Join them once, so that more short blocks can follow with no further copy.
        joined = bytearray().join(reversed(taken))
        older = self._pieces[-len(taken)][: -len(taken[-1])]
        for _ in taken:
            self._pieces.pop()
        self._pieces += (older, joined) if older else (joined,)
        return memoryview(joined)
