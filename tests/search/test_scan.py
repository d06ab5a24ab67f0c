"""scan, against sizes worked out one member at a time."""

import json
import lzma
import math
import pickle
import re
import shlex
import tracemalloc
import zlib
from collections import Counter
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from xml.etree import ElementTree

import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from support import as_text, formula, noise

import dunary
from dunary import _kernels, reference
from dunary._files.progress import silent
from dunary._search import scan as scans
from dunary._search import scores
from dunary._search.entropy import histograms
from dunary._search.entropy import ones as count_ones
from dunary._search.scan_job import Scan

RAMP = b"".join(n.to_bytes(2) for n in range(1500))


def entropy(symbols):
    return sum(n * math.log2(len(symbols) / n) for n in Counter(symbols).values()) / 8


SIZES = {
    "bits": lambda member: entropy(as_text(member)),
    "bytes": entropy,
    "zstd": lambda member: len(zstandard.compress(member, 3)),
    "zlib": lambda member: len(zlib.compress(member)),
    "lzma": lambda member: len(lzma.compress(member)),
}


@pytest.mark.parametrize("score", SIZES)
@pytest.mark.parametrize("ref", [0, 5])
def test_a_whole_cycle_against_the_reference(backend, score, ref):
    data = b"aaab"
    members = [int(bits, 2).to_bytes(4) for bits in reference.cycle(as_text(data), ref=ref)]
    result = dunary.scan(data, score=score, steps=range(len(members)), ref=ref, top=99)
    sizes = list(map(SIZES[score], members))
    assert [size for _, size in sorted(result.best)] == pytest.approx(sizes)
    assert result.best == sorted(result.best, key=lambda hit: (hit.size, hit.steps))
    assert result.baseline == pytest.approx(sizes[0])
    assert result.net_saving == pytest.approx(sizes[0] - min(sizes) - 1)


@pytest.mark.parametrize("size", [1, 63, 128, 511, 512, 513, 1100, 4097])
@pytest.mark.parametrize(
    "steps",
    [range(-3, 130), range(77, 2700), range(5, 10**30, 10**29 + 1), [9, -1, 4096, 9]],
    ids=str,
)
def test_fused_loops(backend, size, steps):
    data = noise(size, size)
    members = [formula(data, k) for k in steps]
    ones = [int.from_bytes(member).bit_count() for member in members]
    counted = count_ones(data, steps).tolist()
    assert [min(n, 8 * size - n) for n in counted] == [min(n, 8 * size - n) for n in ones]
    sizes = scores.chosen("bytes").sizes(data, steps[:20], 0)
    assert sizes.tolist() == pytest.approx(list(map(entropy, members[:20])))


@pytest.mark.parametrize("score", ["bits", "bytes", "zlib"])
def test_the_result_is_the_same_however_it_is_run(score):
    def scan(steps=range(2500), **options):
        return dunary.scan(RAMP[:700], score=score, steps=steps, top=50, **options)

    expected, chosen = scan(), dunary.backend()
    assert scan(iter(range(2499, -1, -1))) == scan(range(2499, -1, -1)) == expected
    for executor in (ThreadPoolExecutor(5), ProcessPoolExecutor(1, get_context("spawn"))):
        with executor:
            assert scan(executor=executor) == expected
    try:
        for name in dunary.backends():
            _kernels.use(name)
            assert scan() == expected
    finally:
        _kernels.use(chosen)


@given(start=st.integers(-99, 99), stop=st.integers(-99, 99), step=st.integers(-9, 9).filter(bool))
def test_each_member_is_reported_once_by_its_fewest_steps(start, stop, step):
    steps = range(start, stop, step) or range(1)
    fewest = {k % 16: k for k in sorted(steps, key=lambda k: (abs(k), k < 0), reverse=True)}
    for given_steps in (steps, list(steps)):
        best = dunary.scan(b"a", score=len, steps=given_steps, top=99).best
        assert [hit.steps for hit in best] == sorted(fewest.values(), key=lambda k: (abs(k), -k))


def test_default_and_endless_steps():
    best = dunary.scan(noise(100), score=len, top=999).best
    assert [hit.steps for hit in best] == [*range(65), 128, 256, 512]
    assert len(dunary.scan(b"ab", score="bits", steps=range(10**40), top=999).best) == 32


def test_memory_does_not_grow_with_the_steps(monkeypatch):
    monkeypatch.setattr(scores, "largest_batch", lambda score: 500)
    peaks = []
    for count in (10_000, 10_000, 100_000):
        tracemalloc.start()
        with ThreadPoolExecutor(1) as executor:
            dunary.scan(b"abc", score="bytes", steps=iter(range(count)), top=1, executor=executor)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 500_000


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"score": "gzip"}, ValueError, "zstd"),
        ({"score": bytes}, TypeError, "number"),
        ({"score": lambda member: math.nan}, ValueError, "NaN"),
        ({"score": lambda member: 1 // 0}, ZeroDivisionError, "zero"),
        ({"steps": []}, ValueError, "empty"),
        ({"steps": range(0)}, ValueError, "empty"),
        ({"steps": 5.0}, TypeError, "iterable"),
        ({"steps": [1.5]}, TypeError, "integer"),
        ({"top": 0}, ValueError, "top"),
        ({"executor": 4}, TypeError, "Executor"),
        ({"data": b""}, ValueError, "no cycle"),
        ({"data": "0101"}, ValueError, "whole bytes"),
    ],
)
def test_refusals(options, error, cause):
    with pytest.raises(error, match=cause):
        dunary.scan(**{"data": b"abc", **options})


def test_the_printed_command_makes_the_best_member(cli):
    Path("-a b").write_bytes(RAMP)
    best = json.loads(cli("scan", "--json", "-r", 3, "--", "-a b"))["best"][0]
    [command] = re.findall("dunary encode.*", cli("scan", "-r", 3, "--", "-a b"))
    cli(*shlex.split(command)[1:-1], "out")
    assert SIZES["zstd"](Path("out").read_bytes()) == best["size"] < SIZES["zstd"](RAMP)


def test_no_gain_is_said_plainly(cli):
    Path("a").write_bytes(noise(2000))
    report = cli("scan", "a", "--score", "bits", "--all")
    assert "16,384 of 16,384" in report
    assert "No gain" in report
    assert "dunary encode" not in report


def test_bands_hold_the_extremes_of_their_steps():
    steps, data = range(-2000, 14000, 3), noise(3000)
    sizes = scores.chosen("bits").sizes(data, steps, 0).tolist()
    job = Scan(data, scores.chosen("bits"), 0, 1)
    bands = scans.resumable(job, steps, None, None, silent).bands
    groups = {}
    for k, size in zip(steps, sizes, strict=True):
        groups.setdefault(k - k % 9, []).append(size)
    assert bands == [(first, min(group), max(group)) for first, group in groups.items()]


def test_plots(cli):
    Path("$x^$ <b>").write_bytes(RAMP)
    cli("scan", "$x^$ <b>", "--plot", "a.svg")
    assert "then logarithmic" in Path("a.svg").read_text()
    assert "$x^$ <b>: " in "".join(ElementTree.parse("a.svg").getroot().itertext())
    cli("scan", "$x^$ <b>", "--score", "bits", "--all", "--plot", "a.png")
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "--force" in cli("scan", "$x^$ <b>", "--plot", "a.png", status=1)


@pytest.mark.parametrize(
    "arguments",
    ["--steps 5.0", "--steps 5:5", "--steps 0:x", "--steps 0:9 --all", "--plot a.gif", "--ref 8"],
)
def test_wrong_usage(cli, arguments):
    assert cli("scan", "--hex", "00", *arguments.split(), status=2)


def test_merging_with_the_empty_outcome_changes_nothing():
    job = Scan(noise(8), scores.chosen("bits"), ref=0, top=3, band=1)
    outcome = job.work(range(5))
    assert len(outcome.bands) == 5
    assert job.merge(outcome, job.empty()) == job.merge(job.empty(), outcome) == outcome


def test_a_process_pool_is_not_sent_the_data_with_every_batch():
    data = noise(1 << 20)
    sent = []

    class Counting(Executor):
        """Two processes that take turns, once the second has started. In a pool they would race."""

        _max_workers = 2

        def submit(self, *arguments):
            sent.append(len(pickle.dumps(arguments)))
            is_the_seconds_turn = len(sent) > 4 and len(sent) % 2 == 0
            return (second if is_the_seconds_turn else first).submit(*arguments)

    options = {"score": "bits", "steps": list(range(0, 60_000, 7))}
    first, second = (ProcessPoolExecutor(1, get_context("spawn")) for _ in range(2))
    with first, second:
        assert dunary.scan(data, **options, executor=Counting()) == dunary.scan(data, **options)
    copies = sum(size > len(data) for size in sent)
    assert copies <= 7 < len(sent) / 2  # one a worker, and those in flight when a worker starts


@pytest.mark.parametrize("steps", [range(-3, 30), [40, 2, 9, 3, 3, 8, 41, 10**30], [5, 99]])
@pytest.mark.parametrize("data", [noise(333), b"\0" + noise(50), b"a"], ids=len)
def test_one_table_of_pairs_gives_nine_histograms(backend, monkeypatch, data, steps):
    monkeypatch.setattr("dunary._search.entropy._SIZES_FOR_PAIRS", range(1, 999))
    monkeypatch.setattr("dunary._search.entropy._MEMBERS_FOR_PAIRS", 2)
    for k, counts in zip(steps, histograms(data, steps), strict=True):
        member = formula(data, k)
        shape = member if member[0] >> 7 else bytes(255 - byte for byte in member)
        assert counts.tolist() == [shape.count(byte) for byte in range(256)]
