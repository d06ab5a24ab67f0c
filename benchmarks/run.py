"""Prints a table of each case's time as a ratio to a memory copy, beside the best peer's.

Usage: python benchmarks/run.py [GROUP...]
"""

import random
import sys
from functools import partial

import commands
import numpy as np
import peers
from measure import KIB, MIB, alone, buffers, copier, heading, noise, repeated, row, size_text
from worst import candidates, slowest

import dunary

DIGITS = 415_240  # bytes in the million digits, to a whole word


def agree(case, ours, theirs):
    if ours != theirs:
        sys.exit(f"dunary and its peer disagree on {case}")


def string_row(case, size, steps, rivals=peers.ON_STRINGS):
    data, out = buffers(size)
    ours = partial(dunary.encode, data, steps, out=out)
    runs = {name: partial(peer, data, steps) for name, peer in rivals.items()}
    row(f"{case}, {size_text(size)}", ours, copier(size), peers=runs)
    sample = data[: 64 * KIB]
    for peer in rivals.values():
        agree(case, dunary.encode(sample, steps), bytes(memoryview(peer(sample, steps))))


def worst_steps(size):
    data, out = buffers(size)
    return slowest(candidates(size), lambda k: dunary.encode(data, k, out=out))


def one_step():
    for size in (256 * MIB, 256 * KIB):
        alone(size, string_row, "Encode 1 step", size, 1)
        # Only NumPy has a running XOR; the others need a pass for each bit of the width.
        alone(size, string_row, "Decode 1 step", size, -1, {"NumPy": peers.with_numpy})


def held_row(case, as_held):
    data, out = map(as_held, buffers(256 * KIB))
    row(f"{case}, 256 KiB", partial(dunary.encode, data, out=out), copier(256 * KIB))


def as_array(dtype, buffer):
    return np.frombuffer(buffer, dtype)


def as_arrays_data(buffer):
    return as_array("u1", buffer).data


def few_words_row():
    words, encode = as_array("u8", noise(8 * 64)), dunary.encode

    def by_hand(arrays):
        return [((x ^ (x >> 1)) | (1 << 63)) ^ ((x & 1) - 1) for x in arrays]

    case = "64 words of uint64, no `out=`"
    small_row(case, lambda xs: [encode(x) for x in xs], by_hand, "step in NumPy", [words] * 100)
    agree(case, encode(words).tolist(), by_hand([words])[0].tolist())


def as_users_hold_it():
    for case, as_held in [
        ("A memoryview, 1 step", memoryview),
        ("`array.data`, 1 step", as_arrays_data),
        ("uint8 array, 1 step", partial(as_array, "u1")),
        ("uint64 array, 1 step", partial(as_array, "u8")),
    ]:
        alone(256 * KIB, held_row, case, as_held)
    alone(0, few_words_row)
    image, out = (as_array("u1", buffer).reshape(-1, KIB) for buffer in buffers(64 * MIB))
    ours = partial(dunary.encode, image, axis=1)
    row("Rows of 1 KiB, 1 step, 64 MiB", partial(ours, out=out), copier(64 * MIB))
    row("The same, no `out=`", ours, copier(64 * MIB))


def any_steps():
    """Decoding k steps is encoding period - k, so the search covers both ways."""
    steps = worst_steps(256 * MIB)
    string_row(f"Worst step count ({steps:#x})", 256 * MIB, steps, {"NumPy": peers.with_numpy})
    steps = worst_steps(16 * MIB)
    alone(16 * MIB, string_row, f"Worst step count ({steps:#x})", 16 * MIB, steps)


def arrays():
    size = 128 * MIB
    for dtype, counts in (("uint64", [1]), ("uint64", range(128)), ("uint32", range(64))):
        array, out = (np.frombuffer(buffer, dtype) for buffer in buffers(size))
        ours = partial(dunary.encode, array, out=out)
        steps = slowest(counts, ours)
        peer = partial(peers.words_with_numpy, array, steps, np.empty_like(array))
        agree(dtype, ours(steps).tobytes(), peer().tobytes())
        case = "1 step" if len(counts) == 1 else f"worst step count ({steps})"
        row(
            f"{dtype} array, {case}, 128 MiB",
            partial(ours, steps),
            copier(size),
            peers={"NumPy": peer},
        )


def growth():
    """Ten times the size, in units of the same work on the smaller."""
    for name, steps in (("1 step", 1), ("0x55555555 steps", 0x55555555)):
        small, large = (
            partial(dunary.encode, buffers(size)[0], steps, out=buffers(size)[1])
            for size in (100 * MIB, 1000 * MIB)
        )
        row(f"Encode {name}, 1000 MiB", large, small, "100 MiB")


def drop_t_row(size):
    data = buffers(size)[0]
    ours, peer = partial(dunary.drop_t.encode, data), partial(peers.drop_t_with_numpy, data)
    row(f"Drop-T, {size_text(size)}", ours, copier(size), peers={"NumPy": peer})
    agree("Drop-T", ours(), peer().tobytes())


def drop_t_back_row(size):
    ours = partial(dunary.drop_t.decode, buffers(size)[0])
    row(f"Drop-T back, {size_text(size)}", ours, copier(size))


def drop_t():
    for size in (64 * MIB, 16 * MIB):
        alone(size, drop_t_row, size)
        alone(size, drop_t_back_row, size)


def cycle_row(expression):
    x, out = buffers(MIB)
    c = dunary.Cycle(noise(MIB, seed=1))
    d = dunary.Cycle(noise(MIB, seed=2), ref=5)
    names = {name: getattr(dunary, name) for name in ("Cycle", "CycleOn", "drop_t")}
    ours = eval(f"lambda: {expression}", {**names, "x": x, "c": c, "d": d, "y": c[0x5555FB]})
    row(f"`{expression}`, 1 MiB", ours, partial(dunary.encode, x, out=out), "step")


def cycles():
    for expression in (
        "c[0x5555fb]",
        "c.index(y)",
        "Cycle(x).anchor",
        "Cycle(x).number",
        "CycleOn(x, c)[1]",
        "CycleOn(x, c)[0x5555fb]",
        "CycleOn(x, c ^ d)[0x5555fb]",
        "drop_t.decode(x)",
    ):
        alone(MIB, cycle_row, expression)


def scan_row(score, count, peer):
    data = buffers(DIGITS)[0]
    row(
        f"`scan` by {score}, a member, 405 KiB",
        partial(dunary.scan, data, score=score, steps=range(count)),
        repeated(copier(DIGITS), 100),
        peers={"NumPy": partial(peer, data, 100)},
        calls=(count, 100, 100),
    )
    counts = peer(data, 100)
    if score == "bits":
        evenness = [-abs(ones - (4 * DIGITS)) for ones in counts]
    else:
        evenness = [-(each * np.log(each)).sum() for each in counts]
    best = dunary.scan(data, score=score, steps=range(100)).best[0].steps
    agree(f"the scan by {score}", best, np.argmin(evenness))


def searches():
    alone(DIGITS, scan_row, "bits", 1 << 19, peers.ones_with_numpy)
    alone(DIGITS, scan_row, "bytes", 8192, peers.histograms_with_numpy)
    peer = peers.census_32_with_numpy
    row(
        "`census(32)`",
        partial(dunary.census, 32),
        copier(256 * MIB),
        "256 MiB copy",
        {"NumPy": peer},
    )
    agree("the census", dunary.census(32).cycles, peer())


def small_row(case, ours, by_hand, unit_name, values):
    """`ours` and `by_hand` each take a list, so that no extra call is timed with each value."""
    count = len(values)
    row(case, partial(ours, values), partial(by_hand, values), unit_name, calls=(count, count, 1))


def integers(width, count):
    generator = random.Random(0)
    return [generator.getrandbits(width) for _ in range(count)]


def integer_row(width):
    encode, one_line, step_int = dunary.encode, peers.one_line, peers.step_int

    def ours(values):
        return [encode(x, width=width) for x in values]

    def by_hand(values):
        if width == 64:  # which needs no masks worked out
            return [one_line(x) for x in values]
        return [step_int(x, width) for x in values]

    values = integers(width, 100)
    small_row(f"`encode(x, width={width})`", ours, by_hand, "step by hand", values)
    agree("integers", ours(values), by_hand(values))


def short_string_row(case, by_hand, strings):
    encode = dunary.encode
    small_row(
        f"`encode` of {case}",
        lambda values: [encode(x) for x in values],
        lambda values: [by_hand(x) for x in values],
        "step by hand",
        strings,
    )
    agree(case, list(map(encode, strings)), list(map(by_hand, strings)))


def short_cycle_row():
    cycle, words = dunary.Cycle, integers(64, 100)
    small_row(
        "`list(Cycle(x, width=64))`",
        lambda values: [len(list(cycle(x, width=64))) for x in values],
        lambda values: [len(peers.cycle_64(x)) for x in values],
        "loop by hand",
        words,
    )
    agree("a cycle", list(cycle(words[0], width=64)), peers.cycle_64(words[0]))


def locate_row():
    partition = dunary.Partition
    small_row(
        "`Partition(32).locate(x)`",
        lambda values: [partition(32).locate(x) for x in values],
        lambda values: [peers.smallest_32(x) for x in values],
        "walk by hand",
        integers(32, 1000),
    )


def small_values():
    for width in (64, 65, 256, 4096):
        alone(0, integer_row, width)
    for case, by_hand, strings in (
        ("16 bytes", peers.step_bytes, [noise(16, seed) for seed in range(1000)]),
        # With more results than these, the allocator frees and refetches pages on each round.
        ("1 KiB", peers.step_bytes, [noise(KIB, seed) for seed in range(100)]),
        ("a 32-digit `str`", peers.step_str, [f"{x:032b}" for x in integers(32, 1000)]),
    ):
        alone(0, short_string_row, case, by_hand, strings)
    alone(0, short_cycle_row)
    alone(0, locate_row)


def whole_arrays():
    size = 64 * MIB
    data, out = buffers(size)
    words = np.frombuffer(data, np.uint32)
    for case, ours in {
        "`locate` on 16 million uint32": partial(dunary.Partition(32).locate, words),
        "uint32 array, a step count each, 64 MiB": partial(
            dunary.encode, words, words[::-1].copy(), out=np.frombuffer(out, np.uint32)
        ),
    }.items():
        row(case, ours, copier(size))


GROUPS = {
    group.__name__: group
    for group in (
        *(
            one_step,
            as_users_hold_it,
            any_steps,
            small_values,
            arrays,
            whole_arrays,
            growth,
            drop_t,
            cycles,
            searches,
        ),
        *(commands.start_up, commands.files),
    )
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(GROUPS):
        sys.exit(f"the groups are {', '.join(GROUPS)}")
    heading()
    for name in sys.argv[1:] or GROUPS:
        GROUPS[name]()
        buffers.cache_clear()
