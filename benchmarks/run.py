"""Prints a table of each case's time as a ratio to a memory copy, beside the best peer's.

Usage: python benchmarks/run.py [GROUP...]
"""

import random
import sys
from functools import partial

import numpy as np
import peers
from measure import KIB, MIB, buffers, copier, fastest, heading, row

import dunary


def size_text(size):
    return f"{size // MIB} MiB" if size >= MIB else f"{size // KIB} KiB"


def string_row(case, size, steps, rivals=peers.ON_STRINGS):
    data, out = buffers(size)
    ours = partial(dunary.encode, data, steps, out=out)
    sample = data[: 64 * KIB]
    for name, peer in rivals.items():
        if bytes(memoryview(peer(sample, steps))) != dunary.encode(sample, steps):
            sys.exit(f"{name} and dunary disagree at {steps} steps")
    runs = {name: partial(peer, data, steps) for name, peer in rivals.items()}
    row(f"{case}, {size_text(size)}", ours, copier(size), peers=runs)


def candidates(size):
    """Step counts that are hard for signed digits, for the look-ahead or for the tiles."""
    period, rng = dunary.period(8 * size), random.Random(0)
    patterns = [int(digits * 40, 2) for digits in ("01", "10", "011", "110", "0111", "1")]
    hard = [k & ~0xFFF | low for k in patterns for low in (0xFFD, 0xFFB, 0xFFE)]
    hard += [~(1 << j) & ~2 for j in range(12, period.bit_length() - 1)]
    return [k % period for k in hard] + [rng.randrange(period) for _ in range(24)]


def slowest(steps, run):
    """The step count that `run` is slowest at: a quick round, then a careful one."""
    suspects = sorted(steps, key=lambda k: fastest(partial(run, k), budget=0, least=2))[-6:]
    times = fastest(*(partial(run, k) for k in suspects), least=5)
    return max(zip(times, suspects, strict=True))[1]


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
        if not np.array_equal(peer(), ours(steps)):
            sys.exit(f"NumPy and dunary disagree at {steps} steps")
        case = "1 step" if len(counts) == 1 else f"worst step count ({steps})"
        row(
            f"{dtype} array, {case}, 128 MiB",
            partial(ours, steps),
            copier(size),
            peers={"NumPy": peer},
        )


GROUPS = {group.__name__: group for group in (one_step, any_steps, arrays)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(GROUPS):
        sys.exit(f"the groups are {', '.join(GROUPS)}")
    heading()
    for name in sys.argv[1:] or GROUPS:
        GROUPS[name]()
