"""The paper's own definitions, on strings of 0 and 1: slow, plain, and the tests' oracle.

Nothing here uses a closed form or imports the rest of the package. A string is written as in
the paper, ``b[n-1]`` on the left and ``b0`` on the right.
"""

import itertools as _itertools

__all__ = [
    "anchor",
    "construct",
    "cycle",
    "cycle_on",
    "decode",
    "deconstruct",
    "drop_t_decode",
    "drop_t_encode",
    "encode",
    "partition",
    "runs",
    "simmons_decode",
    "simmons_encode",
    "unary_decode",
    "unary_encode",
]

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


def cycle(bits: str, *, ref: int = 0, spin: int = 1) -> list[str]:
    """Encode, or with spin -1 decode, until the string comes up again (section 3).

    >>> cycle("00")
    ['00', '01', '11', '10']
    """
    members = [bits]
    while (following := encode(members[-1], spin, ref=ref)) != bits:
        members.append(following)
    return members


def partition(width: int, ref: int = 0) -> list[list[str]]:
    """Return all the cycles as Table 1 does: in the order of their smallest members, put last.

    >>> partition(2, ref=1)
    [['01', '00'], ['11', '10']]
    """
    cycles = []
    seen = set[str]()
    for bits in map("".join, _itertools.product("01", repeat=width)):
        if bits not in seen:
            cycles.append(cycle(encode(bits, ref=ref), ref=ref))
            seen.update(cycles[-1])
    return cycles


def anchor(bits: str, *, ref: int = 0) -> str:
    """Search the cycle for the member whose bits 1, 2, 4, ... from the left equal its first.

    Where a cycle has two, it is the one that starts with 0. The paper has no such notion.

    >>> anchor("0101")
    '0000'
    """
    offsets = [1 << j for j in range(len(bits)) if 1 << j < len(bits)]
    return min(x for x in cycle(bits, ref=ref) if all(x[i] == x[0] for i in offsets))


def cycle_on(start: str, cycles: list[list[str]]) -> list[str]:
    """XOR in the next member of each cycle until all is back as it began (section 4.1).

    >>> cycle_on("00", [cycle("01")])
    ['00', '11', '01', '01']
    """
    members = [start]
    while True:
        value = int(members[-1], 2)
        index = len(members)
        for driver in cycles:
            value ^= int(driver[index % len(driver)], 2)
        if value == int(start, 2) and all(index % len(driver) == 0 for driver in cycles):
            return members
        members.append(format(value, f"0{len(start)}b"))


def drop_t_encode(bits: str, *, terminus: int = 1) -> str:
    """Export ``b0``, write the segments as unary codes, drop the first bit; repeat (section 5.1).

    >>> drop_t_encode("011")
    '101'
    """
    exported = ""
    while _checked(bits):
        exported += bits[-1]
        bits = unary_encode(runs(bits), terminus)[1:]
    return exported


def drop_t_decode(bits: str, *, terminus: int = 1) -> str:
    """Put a terminus back and rebuild the segments, for each exported parity (section 5.1).

    >>> drop_t_decode("101")
    '011'
    """
    result = ""
    for parity in reversed(_checked(bits)):
        result = _segments(unary_decode(unary_encode([1], terminus) + result), 0, int(parity))
    return result


def construct(bits: str, *, parity: int = 0) -> str:
    """Put each terminus in front, decode both so that ``b0`` is ``parity``, and join (section 5.2).

    >>> construct("011")
    '10000010'
    """
    return "".join(_segments(unary_decode(terminus + bits), 0, parity) for terminus in "01")


def deconstruct(bits: str, *, parity: int = 0) -> str:
    """Undo ``construct``.

    >>> deconstruct("10000010")
    '011'
    """
    source = unary_encode(runs(bits[: len(bits) // 2]), terminus=0)[1:]
    if construct(source, parity=parity) != bits:
        raise ValueError("construct does not produce this string")
    return source


def simmons_encode(bits: str) -> str:
    """Replace each bit with the sum mod 2 of it and all to its left (related work).

    >>> simmons_encode("1011")
    '1101'
    """
    return "".join(str(bits[: i + 1].count("1") % 2) for i in range(len(_checked(bits))))


def simmons_decode(bits: str) -> str:
    """Mark each bit that differs from the one to its left.

    >>> simmons_decode("1101")
    '1011'
    """
    return "".join("01"[a != b] for a, b in _itertools.pairwise("0" + _checked(bits)))
