"""Compresses files beside other compressors, on one thread.

Usage: python benchmarks/compression.py TYPES.json

TYPES.json maps the path of each file, from its own folder, to its `offset`, `fields` and `row`.
Those are for the peers (see typed_peers.py): dunary is told nothing. Each cell is size, time to
compress and time to decompress, as ratios to zstd at level 3. A peer gets zstd's size where that
is smaller.
"""

import json
import lzma
import os
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple
from unittest import mock

import numpy as np
import zstandard
from measure import fastest, line
from typed_peers import PEERS, by_zstd, packed

import dunary
from dunary._archive.format.sources import MemorySource
from dunary._archive.inspection import summary
from dunary._archive.layouts import record_sizes
from dunary._archive.search import coders, contexts, efforts, floats, neighbours, numbers, splitters
from dunary._archive.search.candidates import Child, Proposal, Role
from dunary._archive.stages.records import Field, Records

SOUND_SUFFIXES = (".wav", ".aiff")
SHORT_ARRAY = 32 << 10
ROUNDS = efforts.of_level(3).usual.rounds
LEFT_OUT = {
    "DUE steps on bytes": [coders.due],
    "steps and both predictors": [numbers.steps, numbers.predict, neighbours.near],
    "both predictors": [numbers.predict, neighbours.near],
    "the near predictor": [neighbours.near],
    "contexts": [contexts.contexts],
    "the factor": [numbers.factor],
    "the stages for floats": [floats.decimal, floats.linear, floats.fixed],
    "the dictionary": [numbers.dictionary],
    "lanes": [coders.lanes],
}


class Measured(NamedTuple):
    size: int
    compress: float
    decompress: float


def records_as_lanes(state):
    for size in record_sizes.likely_sizes(state.column.values):
        yield Proposal(Records(0, (Field(1),) * size), [Child(Role.LANE)] * size)


def size_by(rounds, data):
    effort = efforts.of_level(3).usual._replace(rounds=tuple(rounds))
    with mock.patch.object(efforts, "of_level", return_value=efforts.Level(effort, effort, effort)):
        return len(dunary.compress(data))


def without(proposals, data):
    return size_by([each for each in ROUNDS if each.propose not in proposals], data)


def by_lanes(takes_due_steps):
    """Leaves out every stage on whole numbers, to show what DUE itself gains."""
    kept = {coders.without_matches, splitters.regions, *([coders.due] * takes_due_steps)}
    rounds = [
        each._replace(propose=records_as_lanes) if each.propose is splitters.records else each
        for each in ROUNDS
        if each.propose in {splitters.records, *kept}
    ]
    return partial(size_by, rounds)


SIZES_ONLY = {
    "DUE steps alone": by_lanes(takes_due_steps=True),
    "Lanes alone": by_lanes(takes_due_steps=False),
    "xz": lambda data: len(lzma.compress(data)),
}


def measured(contenders):
    """All take turns, so that they meet the same noise."""
    there = fastest(*(each.compress for each in contenders.values()), budget=1.5)
    back = fastest(*(each.decompress for each in contenders.values()), budget=0.5)
    sizes = (each.size for each in contenders.values())
    return dict(zip(contenders, map(Measured, sizes, there, back), strict=True))


def compare(data, types):
    blocks = summary.blocks(MemorySource(dunary.compress(data)), [])
    groups = (group for block in blocks for group in block.groups)
    types = {**types, "record": max(groups, key=lambda group: group.size).record}
    ours = packed(dunary.compress, dunary.decompress, data)
    peers = {name: peer(data, types) for name, peer in PEERS.items()}
    found = measured({"zstd": by_zstd(data), "dunary": ours, **peers})
    for name in peers:
        found[name] = found[name]._replace(size=min(found[name].size, found["zstd"].size))
    return found


def cell(size, compress, decompress, is_smallest=False):
    shown = f"**{size:.3f}**" if is_smallest else f"{size:.3f}"
    times = (f"{time:.1f}" if time < 10 else f"{time:.0f}" for time in (compress, decompress))
    return " / ".join([shown, *times])


def short_arrays(sounds):
    """Time each 32 KiB of some 16-bit sound, as an array of its own."""
    count = SHORT_ARRAY // 2
    arrays = [s[at : at + count] for s in sounds for at in range(0, len(s) - count, count)]
    ours, theirs = ([each.compress(a) for a in arrays] for each in (dunary, zstandard))
    there = fastest(
        *(lambda m=m: list(map(m.compress, arrays)) for m in (dunary, zstandard)), budget=4
    )
    back = fastest(
        lambda: list(map(dunary.decompress, ours)),
        lambda: list(map(zstandard.decompress, theirs)),
        budget=2,
    )
    size = sum(map(len, ours)) / sum(map(len, theirs))
    return f"{len(arrays)} arrays of 32 KiB: {cell(size, there[0] / there[1], back[0] / back[1])}"


def main(types_path):
    os.environ["DUNARY_THREADS"] = "1"
    timed = ["dunary", *PEERS]
    line("File", *timed, *SIZES_ONLY)
    line(*["---"] * (1 + len(timed) + len(SIZES_ONLY)))
    results, other_sizes, files, sounds = [], [], [], []
    for name, types in json.loads(types_path.read_text()).items():
        path = types_path.parent / name
        data = path.read_bytes()
        files.append(data)
        found = compare(data, types)
        unit = found["zstd"]
        least = min(found[each].size for each in timed)
        results.append(found)
        other_sizes.append([size_of(data) / unit.size for size_of in SIZES_ONLY.values()])
        line(
            path.name.replace("|", r"\|"),
            *(cell(*np.divide(found[each], unit), found[each].size == least) for each in timed),
            *(f"{size:.3f}" for size in other_sizes[-1]),
        )
        if path.suffix in SOUND_SUFFIXES and types["fields"] in (["<i2"], [">i2"]):
            whole = data[types["offset"] : len(data) // 2 * 2]
            sounds.append(np.frombuffer(whole, types["fields"][0]))

    def mean_size(size_in):
        return geometric_mean(size_in(found) / found["zstd"].size for found in results)

    def overall(name):
        totals, of_zstd = (np.sum([found[n] for found in results], axis=0) for n in (name, "zstd"))
        return cell(mean_size(lambda found: found[name].size), *(totals / of_zstd)[1:])

    def best_peer(found):
        return min(found[name].size for name in PEERS)

    means = (f"{geometric_mean(sizes):.3f}" for sizes in zip(*other_sizes, strict=True))
    line("Mean size; total time", *map(overall, timed), *means)
    over_best = [found["dunary"].size / best_peer(found) for found in results]
    print(f"\nThe best peer for each file: {mean_size(best_peer):.3f}")
    print(f"dunary is the smallest on {sum(each < 1 for each in over_best)} of {len(results)}")
    print(f"Its worst file, over the best peer: {max(over_best):.3f}")
    for name, proposals in LEFT_OUT.items():
        growth = (without(proposals, data) / len(dunary.compress(data)) for data in files)
        print(f"Without {name}, the mean size is {geometric_mean(growth) - 1:.1%} larger")
    if sounds:
        print(short_arrays(sounds))


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
