"""Prints a table of each case's time as a ratio to a memory copy, beside the best peer's.

Usage: python benchmarks/run.py [GROUP...]
"""

import random
import sys
from functools import partial

import commands
import numpy as np
import peers
from measure import KIB, MIB, buffers, copier, heading, repeated, row, size_text
from worst import candidates, slowest

import dunary


def agree(case, ours, theirs):
    if ours != theirs:
        sys.exit(f"dunary and its peer disagree on {case}")


def string_row(case, size, steps, rivals=peers.ON_STRINGS):
    data, out = buffers(size)
    ours = partial(dunary.encode, data, steps, out=out)
    sample = data[: 64 * KIB]
    for peer in rivals.values():
        agree(case, dunary.encode(sample, steps), bytes(memoryview(peer(sample, steps))))
    runs = {name: partial(peer, data, steps) for name, peer in rivals.items()}
    row(f"{case}, {size_text(size)}", ours, copier(size), peers=runs)


def worst_steps(size):
    data, out = buffers(size)
    return slowest(candidates(size), lambda k: dunary.encode(data, k, out=out))


def one_step():
    for size in (256 * MIB, 256 * KIB):
        string_row("Encode 1 step", size, 1)
        # Only NumPy has a running XOR; the others need a pass for each bit of the width.
        string_row("Decode 1 step", size, -1, {"NumPy": peers.with_numpy})


def any_steps():
    """Decoding k steps is encoding period - k, so the search covers both ways."""
    steps = worst_steps(256 * MIB)
    string_row(f"Worst step count ({steps:#x})", 256 * MIB, steps, {"NumPy": peers.with_numpy})
    steps = worst_steps(16 * MIB)
    string_row(f"Worst step count ({steps:#x})", 16 * MIB, steps)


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


def drop_t():
    for size in (64 * MIB, 16 * MIB):
        data = buffers(size)[0]
        ours, peer = partial(dunary.drop_t.encode, data), partial(peers.drop_t_with_numpy, data)
        agree("Drop-T", ours(), peer().tobytes())
        row(f"Drop-T, {size_text(size)}", ours, copier(size), peers={"NumPy": peer})
        row(f"Drop-T back, {size_text(size)}", partial(dunary.drop_t.decode, data), copier(size))


def cycles():
    (data, out), far = buffers(MIB), 0xAAAFFD
    cycle = dunary.Cycle(data)
    driver = cycle ^ dunary.Cycle(cycle[7], ref=5)
    for name, ours in {
        "c[k]": lambda: cycle[far],
        "c.index(y)": partial(cycle.index, cycle[far]),
        "c.anchor": lambda: cycle.anchor,
        "c.number": lambda: cycle.number,
        "CycleOn(x, c ^ d)[k]": partial(dunary.CycleOn(data, driver).__getitem__, far),
    }.items():
        row(f"`{name}`, 1 MiB", ours, partial(dunary.encode, data, out=out), "step")
    driven = dunary.CycleOn(data[::-1], cycle)
    for index in (1, far):
        ours = partial(driven.__getitem__, index)
        row(
            f"`CycleOn(x, c)[{index:#x}]`, 1 MiB", ours, partial(cycle.__getitem__, index), "`c[k]`"
        )


def searches():
    size, count = 415_240, 1 << 19  # the million digits, to a whole word
    data = buffers(size)[0]
    ours = partial(dunary.scan, data, score="bits", steps=range(count))
    ones = peers.ones_with_numpy(data, 100)
    best = dunary.scan(data, score="bits", steps=range(100)).best[0].steps
    agree("the scan", best, max(range(100), key=lambda k: abs(ones[k] - 4 * size)))
    peer = partial(peers.ones_with_numpy, data, 100)
    copies = repeated(copier(size), 100)
    row(
        "`scan` by bits, a member, 405 KiB",
        ours,
        copies,
        peers={"NumPy": peer},
        calls=(count, 100, 100),
    )
    peer = partial(peers.histograms_with_numpy, data, 100)
    best = dunary.scan(data, score="bytes", steps=range(100)).best[0].steps
    evenness = [-(counts * np.log(counts)).sum() for counts in peer()]
    agree("the scan by bytes", best, np.argmin(evenness))
    row(
        "`scan` by bytes, a member, 405 KiB",
        partial(dunary.scan, data, score="bytes", steps=range(8192)),
        copies,
        peers={"NumPy": peer},
        calls=(8192, 100, 100),
    )
    peer = peers.census_32_with_numpy
    agree("the census", dunary.census(32).cycles, peer())
    row(
        "`census(32)`",
        partial(dunary.census, 32),
        copier(256 * MIB),
        "256 MiB copy",
        {"NumPy": peer},
    )


def small_row(case, ours, by_hand, unit_name, values):
    """`ours` and `by_hand` each take a list, so that no extra call is timed with each value."""
    count = len(values)
    row(case, partial(ours, values), partial(by_hand, values), unit_name, calls=(count, count, 1))


def small_values():
    encode, cycle, partition = dunary.encode, dunary.Cycle, dunary.Partition
    generator = random.Random(0)
    words = [generator.getrandbits(64) for _ in range(1000)]
    step, step_int = peers.one_line, peers.step_int
    agree("integers", [encode(x, width=64) for x in words], list(map(step, words)))
    small_row(
        "`encode(x, width=64)`",
        lambda values: [encode(x, width=64) for x in values],
        lambda values: [step(x) for x in values],
        "step by hand",
        words,
    )
    wide = [generator.getrandbits(256) for _ in words]
    agree("wide integers", [encode(x, width=256) for x in wide], [step_int(x, 256) for x in wide])
    small_row(
        "`encode(x, width=256)`",
        lambda values: [encode(x, width=256) for x in values],
        lambda values: [step_int(x, 256) for x in values],
        "step by hand",
        wide,
    )
    for case, by_hand, strings in (
        ("16 bytes", peers.step_bytes, [generator.randbytes(16) for _ in words]),
        # With more results than these, the allocator frees and refetches pages on each round.
        ("1 KiB", peers.step_bytes, [generator.randbytes(KIB) for _ in range(100)]),
        ("a 32-digit `str`", peers.step_str, [f"{x >> 32:032b}" for x in words]),
    ):
        agree(case, list(map(encode, strings)), list(map(by_hand, strings)))
        small_row(
            f"`encode` of {case}",
            lambda values: [encode(x) for x in values],
            lambda values, by_hand=by_hand: [by_hand(x) for x in values],
            "step by hand",
            strings,
        )
    agree("a cycle", list(cycle(words[0], width=64)), peers.cycle_64(words[0]))
    small_row(
        "`list(Cycle(x, width=64))`",
        lambda values: [len(list(cycle(x, width=64))) for x in values],
        lambda values: [len(peers.cycle_64(x)) for x in values],
        "loop by hand",
        words[:100],
    )
    small_row(
        "`Partition(32).locate(x)`",
        lambda values: [partition(32).locate(x) for x in values],
        lambda values: [peers.smallest_32(x) for x in values],
        "walk by hand",
        [x >> 32 for x in words],
    )


def whole_arrays():
    size = 64 * MIB
    data, out = buffers(size)
    words = np.frombuffer(data, np.uint32)
    image = np.frombuffer(data, np.uint8).reshape(-1, KIB)
    for case, ours in {
        "`locate` on 16 million uint32": partial(dunary.Partition(32).locate, words),
        "uint32 array, a step count each, 64 MiB": partial(
            dunary.encode, words, words[::-1].copy(), out=np.frombuffer(out, np.uint32)
        ),
        "Rows of 1 KiB, 1 step, 64 MiB": partial(dunary.encode, image, axis=1),
    }.items():
        row(case, ours, copier(size))


GROUPS = {
    group.__name__: group
    for group in (
        *(
            one_step,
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
