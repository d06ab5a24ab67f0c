"""Both sides of each limit: those at which the writer widens a column, and those of a plan."""

import itertools
import string

import numpy as np
import plain_reader
import pytest
from archive.building import PLANNED, archive, block, body, main_group, node, stages
from archive.test_format import COMPILED
from support import channels

import dunary
from dunary._archive.stages import trees


def rng():
    return np.random.default_rng(0)


def round_trip(data, **options):
    """Returns the archive, once both readers have opened it."""
    packed = dunary.compress(data, **options)
    assert dunary.decompress(packed) == plain_reader.read(packed) == bytes(data)
    return packed


def each_often(count, length):
    return rng().permutation(np.arange(length) % count)


@pytest.mark.parametrize("count", [254, 255, 256, 257])
def test_categories_in_text(backend, count):
    """The last cell leads to another column than the rest do, so it has a pattern of its own."""
    words = ["".join(each) * 4 for each in itertools.product(string.ascii_lowercase, repeat=2)]
    lines = (f"{words[each]},{n}\n" for n, each in enumerate(each_often(count, 3000)))
    names = main_group(round_trip("".join(lines).encode())).columns[1]
    assert names.kind == "strings"


@pytest.mark.long
@pytest.mark.parametrize("bits", [8, 16, 32])
@pytest.mark.parametrize("past", [0, 1])
@pytest.mark.parametrize("is_negative", [False, True])
def test_the_largest_number_in_text(backend, bits, past, is_negative):
    numbers = rng().integers(0, 100, 1500).tolist()
    edge = (2 ** (bits - 1)) - 1 + past
    numbers[700] = -edge - 1 if is_negative else edge
    text = "".join(f"{n},{each}\n" for n, each in enumerate(numbers)).encode()
    assert main_group(round_trip(text)).columns[2].kind == "integer"


@pytest.mark.long
@pytest.mark.parametrize("count", [255, 256, 257, 65_535, 65_536, 65_537])
def test_entries_in_a_dictionary(count):
    entries = rng().choice(2**32, count, replace=False).astype("<u4")
    packed = round_trip(entries[each_often(count, max(9000, 7 * count))])
    assert ("dictionary" in stages(packed)) == (count <= 65_536)


@pytest.mark.parametrize("span", [255, 256, 65_535, 65_536, 2**32 - 1, 2**32])
def test_the_span_of_values_under_the_near_predictor(span):
    tones = np.sin(np.arange(9000) * 0.7) + np.sin(np.arange(9000) * 1.93)
    values = np.rint(span * (tones - tones.min()) / np.ptp(tones)).astype("<i8") + 2**40
    assert ("near" in stages(round_trip(values, level=9))) == (span < 2**32)


@pytest.mark.parametrize(("count", "is_written"), [(8, True), (9, False)])
def test_a_plan_that_a_reader_would_refuse_is_not_written(backend, count, is_written):
    """A reader takes 8 serial stages on all of a block. These have no weight, so change nothing."""
    idle = "(predict 0 0 0 0 0 0 16 0 "
    recipe = f"duz-recipe-1 {idle * count}(steps 1 (bins)){')' * count}"
    packed = round_trip(channels(1, 5000, "u1"), recipe=recipe)
    assert ("predict" in stages(packed)) == is_written


ZEROS = node("constant", 0)


def chain(depth, name, *numbers):
    return node(name, *numbers, children=[chain(depth - 1, name, *numbers)]) if depth else ZEROS


def predict(*numbers):
    return node("predict", *numbers, children=[ZEROS])


def near(row=16, rows=1, shift=0, terms=(0, 0, 2)):
    return node("near", 1, row, rows, shift, 0, *terms, children=[ZEROS] * 2)


def of_words(child):
    return node("records", 0, 8, 0, 1, payloads=1, children=[child])


def side_by_side(count):
    """Each factor adds two columns of the block's size."""
    found = ZEROS
    for _ in range(count // 2):
        found = node("factor", 0, 1, children=[ZEROS, found])
    return found


def of_columns(count):
    """Returns a tree with that many columns of the block's size, from 35."""
    rest = count - 34
    right = node("steps", 1, children=[side_by_side(rest - 1)]) if rest % 2 == 0 else None
    return node("factor", 0, 1, children=[side_by_side(33), right or side_by_side(rest)])


# A tree that gives zeros; the last number that it allows, and the first that it does not; a size.
EDGES = {
    "depth": (lambda n: chain(n, "steps", 1), 24, 25, 64),
    "work": (of_columns, 64, 65, 64),
    "serial work": (lambda n: chain(n, "predict", 0, 0, 16, 2), 8, 9, 64),
    "held": (lambda n: chain(n, "steps", 1), 6, 7, 2**23),
    "steps": (lambda n: node("steps", n, children=[ZEROS]), 4, 5, 64),
    "record": (lambda n: node("records", 0, 1, 0, n, payloads=1, children=[ZEROS]), 4096, 4097, 0),
    "terms": (lambda n: predict(0, *[0, 16, 2] * n), 16, 17, 64),
    "shortest lag": (lambda n: predict(0, 0, n, 2), 16, 15, 64),
    "longest lag": (lambda n: predict(0, 0, n, 2), 2**23, 2**23 + 1, 64),
    "weight": (lambda n: predict(0, 0, 16, 2 * n), 1023, 1024, 64),
    "negative weight": (lambda n: predict(0, 0, 16, (2 * n) - 1), 1023, 1024, 64),
    "shortest row": (lambda n: near(row=n), 16, 15, 64),
    "longest row": (lambda n: near(row=n), 64, 65, 64),
    "rows in a set": (lambda n: near(rows=n), 2**23, 2**23 + 1, 64),
    "shift": (lambda n: near(shift=n), 16, 17, 64),
    "neighbours": (lambda n: near(terms=[0, 0, 2] * n), 64, 65, 64),
    "left": (lambda n: near(terms=[0, 0, 2 * n]), 32, 33, 64),
    "near rows": (lambda n: near(terms=[0, n, 0]), 3, 4, 64),
    "far rows": (lambda n: near(terms=[0, n, 0]), 17, 16, 64),
    "entries": (lambda n: node("dictionary", n, children=[ZEROS] * 2), 256, 257, 999),
    "divisor": (
        lambda n: of_words(node("decimal", n, children=[ZEROS] * 2)),
        2**53,
        2**53 + 1,
        64,
    ),
}


def at_an_edge(name, is_past):
    """Returns an archive whose checksums are right, and its size."""
    make, last, first_past, size = EDGES[name]
    number = first_past if is_past else last
    root = make(number)
    data = bytes(size or number)
    planned = block(len(data), PLANNED, body(root, [b""] * root.payload_count), gives=data)
    return archive(planned, gives=data), len(data)


@pytest.mark.parametrize("name", EDGES)
def test_a_plan_may_reach_a_limit_and_not_pass_it(backend, name, monkeypatch):
    with pytest.raises(dunary.ArchiveError, match="in the block there"):
        dunary.decompress(at_an_edge(name, is_past=True)[0])
    if backend in COMPILED:  # if C declined it, Python would hide that
        monkeypatch.delattr(trees.Tree, "restore")
    packed, size = at_an_edge(name, is_past=False)
    assert dunary.decompress(packed) == bytes(size)
