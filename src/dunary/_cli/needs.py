"""What a command needs for an input that it holds in memory, so that it can refuse in advance."""

from typing import NamedTuple

from dunary._bits.checks import MAX_WIDTH
from dunary._files import system

TEXT_COPIES = 8  # of a file of digits, while it is parsed

_DIGITS_PER_BYTE = {"raw": 2, "hex": 2, "int": 2, "text": 2, "bits": 8}
_ANSWER_COPIES = 3  # of the digits: alone, as a line, and as its bytes
_SURELY_FITS = 64 << 20  # bytes; for less, it is not worth asking the system
_FOR_THREADS = 256 << 20  # bytes of addresses, for their stacks and arenas


def check_memory(name: str, needed: int) -> None:
    if needed <= _SURELY_FITS or (room := system.memory_left()) is None:
        return
    room = max(0, room - _FOR_THREADS)
    if needed > room:
        raise ValueError(
            f"{name} needs about {needed >> 20:,} MiB of memory for this command, which is past "
            f"this process's limit of {room >> 20:,} MiB"
        )


class Needs(NamedTuple):
    """The figures are the most that was measured, rounded up."""

    copies: int = 1  # of the string, held at once
    answers: int = 0  # as long as it, and held as digits at once
    most_bits: int = MAX_WIDTH

    def check(self, name: str, width: int, answer_notation: str | None) -> None:
        """The notation is None if the answer is raw bytes."""
        if width > self.most_bits:
            limit = f"2**{self.most_bits.bit_length() - 1} bits ({self.most_bits // 8:,} bytes)"
            raise ValueError(f"{name} is past the limit of {limit} for this command")
        digits = _DIGITS_PER_BYTE[answer_notation] if answer_notation else 0
        check_memory(name, (self.copies + (self.answers * digits * _ANSWER_COPIES)) * (width // 8))
