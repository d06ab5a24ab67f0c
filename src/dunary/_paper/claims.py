"""The paper's examples, laws and table, each with a check. Literal values are as it printed them.

A check returns None if the claim holds, or a counter-example if it holds only as corrected.
It returns a ``Note`` if it holds, but is easily misread. It raises if none of those is so.
"""

import json
import reprlib
from collections.abc import Callable, Iterator
from functools import partial, reduce
from importlib.resources import files
from operator import attrgetter, xor
from typing import Any, NamedTuple

from dunary import drop_t, simmons, unary
from dunary._algebra.construct import construct
from dunary._algebra.transform import decode, encode
from dunary._bits.checks import brief
from dunary._cycles import surveys
from dunary._cycles.cycle import Cycle
from dunary._cycles.cycle_on import CycleOn
from dunary._paper import sums
from dunary._search.census import census

Check = Callable[[], str | None]


class Claim(NamedTuple):
    section: str
    text: str
    command: str  # which shows it
    check: Check


CLAIMS: list[Claim] = []

_HELLO = "0100100001100101011011000110110001101111"
_HELLO_ENCODED = "1110110001010111110110100101101001011000"
_CYCLE_ON = [
    *(28158, 19761, 64921, 60058, 30232, 23332, 8057, 63754),
    *(27712, 19536, 951, 60323, 34882, 23123, 57674, 2015),
    *(37376, 19760, 615, 60059, 35302, 23333, 57479, 63755),
    *(37822, 19537, 64585, 60322, 30652, 23122, 7860, 2014),
]
_DRIVERS = "--width 16 --with 1 --with 99 --with 6408"
_WIDEST_WITNESS = 10  # bits; each more doubles the walk
_SMALL = [(width, ref) for width in range(1, 9) for ref in range(width)]


class Note(str):
    pass


def _claim(section: str, claim: str, arguments: str) -> Callable[[Check], None]:
    return lambda check: CLAIMS.append(Claim(section, claim, f"dunary {arguments}", check))


def _same(computed: object, expected: object) -> None:
    if computed != expected:
        raise ValueError(f"computed {reprlib.repr(computed)}, not {reprlib.repr(expected)}")


def _example(
    section: str, claim: str, arguments: str, printed: object, compute: Callable[[], object]
) -> None:
    _claim(section, claim, arguments)(lambda: _same(compute(), printed))


def _walk(x: int, width: int, ref: int = 0, steps: int = 1) -> list[int]:
    """List a cycle by single steps as the paper does, ``x`` last."""
    members = [encode(x, steps, ref=ref, width=width)]
    while members[-1] != x:
        if len(members) > 4 * width:
            raise ValueError(f"{brief(x)} does not come back in {len(members)} steps")
        members.append(encode(members[-1], steps, ref=ref, width=width))
    return members


def _cycles(width: int, ref: int) -> list[list[int]]:
    cycles = []
    seen = set[int]()
    for x in range(1 << width):
        if x not in seen:
            cycles.append(_walk(x, width, ref))
            seen.update(cycles[-1])
    return cycles


def _shape(width: int, ref: int) -> tuple[int, set[int]]:
    cycles = _cycles(width, ref)
    return len(cycles), set(map(len, cycles))


def _driver(ref: int = 0) -> Any:
    x, y, z = (Cycle(start, width=16, ref=ref) for start in (1, 99, 6408))
    return x ^ y ^ z


# Sections 1 and 2


@_claim("1.2", "a unary code stands for a non-negative integer", "unary 1 2 3")
def _() -> str:
    lengths = [unary.decode(code) for code in ("0", "01", "011")]
    _same(lengths, [[1], [2], [3]])
    return f"the shortest code, 0, stands for {lengths[0][0]}, so none stands for zero"


_example(
    "1.2",
    "four is 0111 or 1000",
    "unary 4 --terminus 1",
    ["0111", "1000"],
    lambda: [unary.encode([4], terminus) for terminus in (0, 1)],
)
_example(
    "1.2",
    "0111011110110100 holds the codes of 4 5 3 2 1 1",
    "unary --bits 0111011110110100",
    [4, 5, 3, 2, 1, 1],
    lambda: unary.decode("0111011110110100"),
)
_example(
    "1.3",
    "its segments are 0 111 0 1111 0 11 0 1 00",
    "unary --runs --bits 0111011110110100",
    [1, 3, 1, 4, 1, 2, 1, 1, 2],
    lambda: unary.runs("0111011110110100"),
)
_example(
    "2.1",
    '"Hello" encodes as printed',
    "explain --text Hello",
    _HELLO_ENCODED,
    lambda: encode(_HELLO),
)
_example(
    "2.2",
    'that decodes to "Hello"',
    f"explain --decode --bits {_HELLO_ENCODED}",
    _HELLO,
    lambda: decode(_HELLO_ENCODED),
)

# Section 3


@_claim("3", "every string is an encoding, and the cycles are disjoint (to 8 bits)", "census 8")
def _() -> None:
    for width, ref in _SMALL:
        _same(sorted(x for cycle in _cycles(width, ref) for x in cycle), list(range(1 << width)))


_example(
    "3",
    "all 2**32 strings of 32 bits lie in disjoint cycles",
    "census 32",
    (True, 2**32),
    lambda: attrgetter("ok", "elements")(census(32)),
)
_example(
    "3",
    "0000 encodes round 7 12 5 15 8 3 10 0",
    "cycle --int 0 --width 4",
    [7, 12, 5, 15, 8, 3, 10, 0],
    lambda: _walk(0, 4),
)
_example(
    "3",
    "0000 decodes round 10 3 8 15 5 12 7 0",
    "cycle --int 0 --width 4 --reverse",
    [10, 3, 8, 15, 5, 12, 7, 0],
    lambda: _walk(0, 4, steps=-1),
)


@_claim("3", "S7 = S0 in that cycle", "explain --bits 0000 --steps 8")
def _() -> str:
    members = _walk(0, 4)
    _same(len(members), 8)
    return f"S7 is {members[6]:04b}; S{len(members)} = S0"


_example("3", "one bit has 2 cycles of 1", "table 1", (2, {1}), lambda: _shape(1, 0))


@_claim(
    "3",
    "2**n bits at b0 have 2**(2**n) / 2**(1+n) cycles of 2**(1+n) (n to 3)",
    "spectrum 2 4 8 --ref 0",
)
def _() -> None:
    for n in (1, 2, 3):
        _same(_shape(2**n, 0), (2 ** (2**n) // 2 ** (1 + n), {2 ** (1 + n)}))


@_claim("3", "other lengths have cycles of 2**(1 + floor(log2 n))", "spectrum 2-9 --ref 1")
def _() -> str:
    for width, ref in _SMALL:
        if ref or width.bit_count() > 1:
            members = 2 ** (width - 1).bit_length()
            _same(_shape(width, ref), (2**width // members, {members}))
    return Note(f"n is the length less 1, so 8 bits at b1 have {len(_walk(0, 8, 1))} members")


# Section 4

_example(
    "4.1",
    "the Cycle-On of 2014 has the 32 values printed",
    f"cycle-on --int 2014 {_DRIVERS} --explain",
    _CYCLE_ON,
    lambda: [*CycleOn(2014, _driver()), 2014][1:],
)
_example(
    "4.1",
    "at b1 to b15 the Cycle-Of has 16 members, and the Cycle-On still 32",
    f"cycle-on --int 2014 {_DRIVERS} --ref 1 --explain",
    {(16, 32)},
    lambda: {(len(_walk(1, 16, p)), len(CycleOn(2014, _driver(p)))) for p in range(1, 16)},
)


def _takes_two_orbits(width: int, ref: int) -> bool:
    """See "Cycle-On" in docs/mathematics.md."""
    return width.bit_count() == 1 if ref else (width + 1).bit_count() == 1


@_claim(
    "4.1",
    "why: two orbits are for 2**n bits except at b0, and 2**n - 1 bits at b0 (to 9 bits)",
    "cycle-on --int 0 --width 7 --with 1 --explain",
)
def _() -> None:
    for width in range(2, 10):
        for ref in range(width):
            is_back = {reduce(xor, cycle) == 0 for cycle in _cycles(width, ref)}
            _same(is_back, {not _takes_two_orbits(width, ref)})


@_claim(
    "4.1", "a Cycle-On halts when its start comes up again", "cycle-on --int 0 --width 4 --with 0"
)
def _() -> str:
    early = CycleOn(0, Cycle(0, width=4))
    _same(early.first_return() < len(early), True)
    values = " ".join(map(str, early))
    return Note(f"that can be before it repeats: 0 driven by the 4-bit cycle of 0 gives {values}")


@_claim(
    "4.1",
    "cycles of 2**n bits at b0 hold each member's inverse (n to 3)",
    "table 4 --ref 0 --as bits",
)
def _() -> None:
    for width in (2, 4, 8):
        for cycle in _cycles(width, 0):
            _same({x ^ (2**width - 1) for x in cycle}, set(cycle))


_example(
    "4.1",
    "2014 does not encode to 28158",
    "encode --int 2014 --width 16",
    False,
    lambda: encode(2014, width=16) == 28158,
)
_example(
    "4.1",
    "a member and its index give back the start",
    f"cycle-on --int 19761 {_DRIVERS} --recover 2",
    {2014},
    lambda: {CycleOn.recover(x, j, _driver()) for j, x in enumerate(_CYCLE_ON, 1)},
)


def _equal_sums(ref: int, printed: list[int]) -> None:
    for n, total in enumerate(printed, 1):
        width = 2**n + ref
        starts = range(0, 2**width, 1 if width < 10 else 2**width // 61)
        _same({sum(_walk(x, width, ref)) for x in starts}, {total})
        _same(total, (2**width - 1) * 2**n)


_claim(
    "4.2",
    "cycles of 2**n bits at b0 sum to 6, 60, 2040, ... (sampled past 9 bits)",
    "spectrum 2 4 8 16 32 --sums --ref 0",
)(partial(_equal_sums, 0, [6, 60, 2040, 1048560, 137438953440]))
_claim(
    "4.2",
    "cycles of 2**n + 1 bits at b1 sum to 14, 124, 4088, ... (sampled past 9 bits)",
    "spectrum 3 5 9 17 33 --sums --ref 1",
)(partial(_equal_sums, 1, [14, 124, 4088, 2097136, 274877906912]))
_example(
    "4.2",
    "other lengths and references have more than one sum (to 8 bits)",
    "spectrum 2-5 --sums --ref all",
    [(2, 0), (3, 1), (4, 0), (5, 1), (8, 0)],
    lambda: [case for case in _SMALL if len(set(map(sum, _cycles(*case)))) == 1],
)


def _excesses(is_the_case: Callable[[int, int], bool]) -> Iterator[tuple[int, int, dict[int, int]]]:
    """Yield each width and ``r`` that one case of the proof covers, with its ``D`` by walking."""
    for width in range(1, _WIDEST_WITNESS + 1):
        for ref in range(width):
            if is_the_case(width - ref, ref):
                yield width, width - ref, sums.excesses(_cycles(width, ref), width)


@_claim(
    "4.2",
    "why, at b[n-1]: a cycle keeps to the upper half or the lower (to 10 bits)",
    "table 4 --ref 3 --as bits",
)
def _() -> None:
    for _, _, excess in _excesses(lambda r, ref: r == 1):
        _same(min(excess.values()) > 0, True)


@_claim(
    "4.2",
    "why, if n - p is no power of two: the first bit shifts the mean sum (to 10 bits)",
    "spectrum 6 --sums --ref 1",
)
def _() -> None:
    for width, r, excess in _excesses(lambda r, ref: r.bit_count() > 1):
        _same(sums.mean(excess), sums.proved_mean(width, r))
        _same(sums.mean(excess) == 0, False)


@_claim(
    "4.2",
    "why, at the other b[p] from b2: b[p-2] shifts the mean sum (to 10 bits)",
    "spectrum 6 --sums --ref 2",
)
def _() -> None:
    for width, r, excess in _excesses(lambda r, ref: r > 1 and r.bit_count() == 1 and ref >= 2):
        at_offset = 1 << (width - 1 - (r + 1))
        _same(sums.mean(excess, signed_by=at_offset), sums.proved_signed_mean(width, r))


# Section 5 and after

_example(
    "5.1",
    "Drop-T takes 011 to 101",
    "explain --bits 011 --of drop-t",
    "101",
    lambda: drop_t.encode("011"),
)
_example(
    "5.1",
    "decoding takes 101 back",
    "explain --bits 101 --of drop-t --decode",
    "011",
    lambda: drop_t.decode("101"),
)
_example(
    "5.1",
    "Drop-T takes 000 to itself",
    "cycle --bits 000 --drop-t",
    "000",
    lambda: drop_t.encode("000"),
)


@_claim(
    "5.1",
    "with terminus 0, lengths 1 to 3 have the cycles printed",
    "table 1-3 --drop-t --terminus 0",
)
def _() -> None:
    for text in ("0", "1", "00 01 10", "11", "000 011 110", "001 100 010", "101", "111"):
        cycle = text.split()
        _same([drop_t.encode(x, terminus=0) for x in cycle], cycle[1:] + cycle[:1])


_example(
    "5.2",
    "011 constructs 10000010",
    "explain --bits 011 --of construct",
    "10000010",
    lambda: construct("011"),
)


@_claim(
    "Related",
    "Simmons' encoding is decoding at b[n-1], where that bit is 1 (to 8 bits)",
    "explain --bits 1011 --of simmons",
)
def _() -> None:
    for bits in (f"{x:b}" for x in range(1, 256)):
        _same(simmons.encode(bits), decode(bits, ref=-1))


@_claim(
    "Related",
    "what XOR and DUE share: a step is x XOR x shifted, or its inverse (to 8 bits)",
    "explain --bits 1011 --of simmons --decode",
)
def _() -> None:
    for width, ref in _SMALL:
        for x in range(1 << width):
            run_starts = (x ^ (x >> 1)) | (1 << (width - 1))
            mask = 0 if (x >> ref) & 1 else (1 << width) - 1
            _same(encode(x, ref=ref, width=width), run_starts ^ mask)


_example(
    "Related",
    "so the XOR of section 4.1's three cycles is itself a cycle",
    f"cycle --int {1 ^ 99 ^ 6408} --width 16",
    True,
    lambda: list(_driver()) == list(Cycle(1 ^ 99 ^ 6408, width=16)),
)


@_claim("Conclusion", "one file becomes millions of different files", "spectrum 2097152 --ref 0")
def _() -> None:
    data = bytes(range(256)) * 1024  # a period is a power of two, so it is past the last miss
    _same([encode(data, 1 << j) == data for j in range(23)], [False] * 22 + [True])


@_claim(
    "Conclusion",
    "cycling is simple encryption",
    f"distance --text dawn --hex {encode(b'dawn', 41).hex()}",
)
def _() -> str:
    plain = b"Attack at dawn"
    key = 77
    cycle = Cycle(plain)
    found = cycle.index(encode(plain, key))
    _same(found, key)
    return f"14 bytes have only {len(cycle)} keys, and one known pair gives the key: {found}"


def _table_row(width: int, ref: int, cycles: list[list[int]]) -> None:
    _same(_cycles(width, ref), cycles)
    _same(list(surveys.table(width, ref)), cycles)


for _row in json.loads(files("dunary._paper").joinpath("table1.json").read_text()):
    _sizes = f"{len(_row['cycles'])} x {len(_row['cycles'][0])}"
    _claim(
        "Table 1",
        f"length {_row['width']} at b{_row['ref']} has the {_sizes} members printed",
        f"table {_row['width']} --ref {_row['ref']}",
    )(partial(_table_row, **_row))
