"""The paper's own definitions, on strings of 0 and 1: slow, plain, and the tests' oracle.

Nothing here uses a closed form or imports the rest of the package. A string is written as in
the paper, ``b[n-1]`` on the left and ``b0`` on the right.
"""

import itertools as _itertools

__all__ = ["decode", "encode", "runs", "unary_decode", "unary_encode"]

_OPPOSITE = {"0": "1", "1": "0"}


def _checked(bits: str) -> str:
    if not isinstance(bits, str):
        raise TypeError(f"the reference takes a str of 0 and 1, not {type(bits).__name__}")
    for index, digit in enumerate(bits):
        if digit not in _OPPOSITE:
            raise ValueError(f"{digit!r} at index {index} is not 0 or 1")
    return bits


def _parity_at(bits: str, ref: int) -> int:
    if not -len(bits) <= ref < len(bits):
        raise ValueError(f"ref is out of range for {len(bits)} bits")
    return int(bits[-1 - ref])


def runs(bits: str) -> list[int]:
    """Return the lengths of the segments of one parity (section 1.3).

    >>> runs("0111011")
    [1, 3, 1, 2]
    """
    return [len(list(run)) for _, run in _itertools.groupby(_checked(bits))]


def unary_encode(lengths: list[int], terminus: int = 0) -> str:
    """Write each length as a terminus and a body of the opposite parity (section 1.2).

    >>> unary_encode([4, 1], terminus=1)
    '10001'
    """
    if terminus not in (0, 1) or any(length < 1 for length in lengths):
        raise ValueError("a terminus is 0 or 1, and a unary code stands for 1 or more")
    mark = "01"[terminus]
    return "".join(mark + _OPPOSITE[mark] * (length - 1) for length in lengths)


def unary_decode(bits: str) -> list[int]:
    """Return the lengths of the unary codes, whose terminus is the first bit (section 1.2).

    >>> unary_decode("10001")
    [4, 1]
    """
    lengths = []
    for digit in _checked(bits):
        if digit == bits[0]:
            lengths.append(0)
        lengths[-1] += 1
    return lengths


def _segments(lengths: list[int], ref: int, parity: int) -> str:
    """Write segments of alternating parity, such that bit ``ref`` has the given parity."""
    bits = "".join(str(index % 2) * length for index, length in enumerate(lengths))
    return bits if _parity_at(bits, ref) == parity else "".join(map(_OPPOSITE.__getitem__, bits))


def encode(bits: str, steps: int = 1, *, ref: int = 0) -> str:
    """Rewrite the segments as unary codes whose terminus is bit ``ref`` (section 2.1).

    >>> encode("0100")
    '0001'
    """
    if steps < 0:
        return decode(bits, -steps, ref=ref)
    for _ in range(steps if _checked(bits) else 0):
        bits = unary_encode(runs(bits), terminus=_parity_at(bits, ref))
    return bits


def decode(bits: str, steps: int = 1, *, ref: int = 0) -> str:
    """Rewrite the unary codes as segments, the terminus giving bit ``ref`` (section 2.2).

    >>> decode("0001")
    '0100'
    """
    if steps < 0:
        return encode(bits, -steps, ref=ref)
    for _ in range(steps if _checked(bits) else 0):
        bits = _segments(unary_decode(bits), ref, parity=int(bits[0]))
    return bits
