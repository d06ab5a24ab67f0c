"""Numbers that are written as text."""

import bz2
import json
import lzma
import random
import tracemalloc

import numpy as np
import plain_reader
import pytest
import zstandard
from archive import texts
from archive.building import PLANNED, archive, block, body, groups, node
from hypothesis import given
from hypothesis import strategies as st
from kernels.test_text_kernels import SCRAPS
from support import channels, prose, tar_of

import dunary
from dunary import _kernels
from dunary._archive.layouts import records
from dunary._archive.layouts.text import columns
from dunary._archive.planning import groups as planning


def columns_of(packed):
    return {(c.name, c.place): c for group in groups(packed) for c in group.columns[1:]}


def kinds_of(data):
    return {name: each.kind for (name, _), each in columns_of(dunary.compress(data)).items()}


@pytest.mark.long
@pytest.mark.parametrize("kind", texts.KINDS)
def test_each_kind_beats_xz_and_bzip2(kind):
    data = texts.KINDS[kind](3000)
    packed = dunary.compress(data)
    assert dunary.decompress(packed) == data
    assert len(packed) < 0.85 * min(len(lzma.compress(data)), len(bz2.compress(data)))


def test_a_short_text_whose_lines_are_all_of_rare_kinds():
    """A flush may leave too few lines for any length to be common."""
    data = texts.joined(texts.wrapped(texts.walks(40, 7).T, 6))
    assert len(dunary.compress(data)) < 0.9 * len(zstandard.compress(data))


@pytest.mark.long
@pytest.mark.parametrize("kind", texts.KINDS)
def test_every_back_end_writes_the_same_and_every_reader_reads_it(backend, kind):
    data = texts.KINDS[kind](400)
    packed = dunary.compress(data)
    assert dunary.decompress(packed) == plain_reader.read(packed) == data
    _kernels.use(dunary.backends()[0])
    assert dunary.compress(data) == packed


def test_a_table_has_its_names_and_kinds():
    assert kinds_of(texts.table()) == {
        "time": "date-time",
        "station": "strings",
        "open": "decimal",
        "high": "decimal",
        "count": "integer",
        "note": "strings",
    }


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("JSON", {"time", "station", "open", "high", "count", "xy"}),
        ("JSON by name", {"time", "station", "open", "high", "count", "xy"}),
        ("a mesh", {"v", "f"}),
        ("six digits", {"x", "y"}),
    ],
)
def test_keys_and_words_name_columns(kind, names):
    assert set(kinds_of(texts.KINDS[kind](3000))) == names


def test_semicolons_win_over_as_many_decimal_commas():
    clean = texts.saved(texts.walks(3000, 3) * np.array([1, 9, 99]), fmt="%.2f", delimiter=",")
    [group] = groups(dunary.compress(clean.replace(b",", b";").replace(b".", b",")))
    assert [each.kind for each in group.columns[1:]] == ["decimal"] * 3


def test_one_column_leans_on_another():
    found = columns_of(dunary.compress(texts.table()))
    assert found["high", 4].stored_size < 0.4 * found["open", 3].stored_size


@pytest.mark.parametrize("kind", ["a wide grid", "a wrapped grid"])
def test_a_grid_is_one_column_with_rows(kind):
    [only] = columns_of(dunary.compress(texts.KINDS[kind](12_000))).values()
    assert only.place == 0
    assert kind == "a wrapped grid" or "predict by lag 300" in only.chain


def test_the_points_of_a_run_keep_their_columns():
    points = texts.walks(6000, 3) + np.array([0, 500, -900])
    [group] = groups(dunary.compress(texts.saved(points.reshape(-1, 9), fmt="%.3f")))
    assert len(group.columns) == 1 + 3


def test_the_messages_of_a_log_are_kept_whole_where_they_repeat():
    generator = random.Random(0)
    words = prose(3000).decode().split()
    messages = [" ".join(f"{generator.choice(words)} {i * j}" for j in range(4)) for i in range(99)]
    data = texts.joined(line[:24] + generator.choice(messages) + "\n" for line in texts.log(4000))
    assert len(dunary.compress(data)) < 0.6 * len(zstandard.compress(data))


def with_rows(change):
    rows = [texts.HEADER, *texts.readings()]
    change(rows)
    return texts.delimited(rows)


def with_decimal_commas():
    rows = [[cell.replace(".", ",") for cell in row] for row in texts.readings()]
    return texts.delimited([texts.HEADER, *rows], delimiter=";")


AS_SAVED = {
    "CRLF": lambda: texts.table(lineterminator="\r\n"),
    "CR": lambda: texts.table(lineterminator="\r"),
    "a byte-order mark": lambda: b"\xef\xbb\xbf" + texts.table(),
    "decimal commas": with_decimal_commas,
    "all quoted": lambda: texts.table(quoting=1),
    "a title": lambda: b"Readings of 2024, in full\n\n" + texts.table(),
    "a padded title": lambda: b"Readings,,,,,\n,,,,,\n" + texts.table(),
    "empty rows": lambda: with_rows(lambda rows: [rows.insert(at, []) for at in (9, 900, 2000)]),
    "an empty row after each": lambda: texts.table(lineterminator="\n\n"),
    "rows of commas": lambda: with_rows(lambda r: [r.insert(at, [""] * 6) for at in (9, 900)]),
    "a quoted line break": lambda: with_rows(lambda rows: rows[50].__setitem__(1, "a,\nb")),
    "a stray quote": lambda: texts.table().replace(b",river", b',"river', 1),
    "no last newline": lambda: texts.table()[:-1],
    "Latin-1": lambda: texts.table().decode().encode("latin-1"),
    "a zero byte": lambda: texts.table().replace(b"river", b"ri\0er", 1),
    "a word for a number": lambda: with_rows(lambda rows: rows[50].__setitem__(2, "n/a")),
}


@pytest.mark.parametrize("way", AS_SAVED)
def test_a_table_as_people_save_it_costs_little_more(way):
    data = AS_SAVED[way]()
    packed = dunary.compress(data)
    assert dunary.decompress(packed) == data
    assert len(packed) < 1.05 * len(dunary.compress(texts.table()))
    assert [name for name, _ in columns_of(packed) if name] == texts.HEADER


@given(
    st.sampled_from(list(texts.KINDS)), st.lists(st.tuples(st.integers(0), st.sampled_from(SCRAPS)))
)
def test_any_scraps_in_a_text_come_back(kind, scraps):
    data = bytearray(texts.KINDS[kind](300))
    for place, scrap in scraps:
        at = place % len(data)
        data[at : at + (place % 3)] = scrap
    assert dunary.decompress(dunary.compress(data)) == data


@pytest.mark.parametrize("kind", ["commas", "JSON", "indented JSON", "a log"])
def test_text_may_be_cut_anywhere(monkeypatch, kind):
    data = texts.KINDS[kind](6000)
    whole = len(dunary.compress(data))
    monkeypatch.setattr(planning, "GROUP_SIZE", 1 + len(data) // 3)
    monkeypatch.setattr(planning.likeness, "LARGE_PART", 1 << 15)
    packed = dunary.compress(data)
    assert len([group for group in groups(packed) if group.columns]) == 3
    assert len(packed) < 1.2 * whole
    assert dunary.decompress(packed) == data


def test_in_a_tar_and_through_open(tmp_path):
    members = [texts.table(), channels(2, 9000), texts.mesh(3000)]
    assert len(dunary.compress(tar_of(members))) < 1.03 * sum(
        len(dunary.compress(m)) for m in members
    )
    text = texts.table(60_000).decode()
    with dunary.open(tmp_path / "t.duz", "wt", encoding="utf-8", newline="") as file:
        file.writelines(text.splitlines(keepends=True))
    assert (tmp_path / "t.duz").read_bytes() == dunary.compress(text.encode())
    with dunary.open(tmp_path / "t.duz") as file:
        file.seek(2_500_000)
        assert file.read(99) == text.encode()[2_500_000:][:99]


def test_prose_is_not_searched(monkeypatch):
    data = prose(200_000).replace(b"e ", b"e\n")
    for module, name in [(records, "likely_layouts"), (columns, "likely_splits")]:
        monkeypatch.setattr(module, name, None)
    assert len(dunary.compress(data)) <= len(zstandard.compress(data)) + 40


PAST_A_LIMIT = {
    "one line": lambda: b"17," * 1_000_000,
    "one cell": lambda: texts.table(50) + b"1" * 2_000_000 + texts.table(50),
    "distinct keys": lambda: json.dumps({f"k{key}": key for key in range(150_000)}).encode(),
    "nesting": lambda: b'{"a":[1,' * 100_000 + b"2" + b"]}" * 100_000,
    "columns": lambda: texts.delimited([[f"w{i % 7}", i] * 300 for i in range(500)]),
    "open quotes": lambda: b'"1,2,3\n' * 200_000,
    "only delimiters": lambda: b",,,,\n" * 400_000,
}


@pytest.mark.long
@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_text_past_a_limit_comes_back_in_bounded_memory(limit):
    data = PAST_A_LIMIT[limit]()
    tracemalloc.start()
    packed = dunary.compress(data)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 64 << 20
    assert dunary.decompress(packed) == data
    assert len(packed) <= len(zstandard.compress(data)) + 60


def test_inspect_names_each_column_in_every_block(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "GROUP_SIZE", 200_000)
    path = tmp_path / "t.duz"
    path.write_bytes(dunary.compress(texts.table(9000).replace(b"note", b"\x1b[2Jnote")))
    rows = [line.split("\t") for line in cli("inspect", path).splitlines()]
    assert [row[0] for row in rows[2:9]] == ["(the rest)", *texts.HEADER[:5], "\\x1b[2Jnote"]
    assert rows[3][1] == "date-time"
    assert 179_900 < int(rows[3][3].replace(",", "")) < 180_100  # which is all of the blocks
    assert rows[9] == [""]
    first = json.loads(cli("inspect", path, "--json"))["blocks"][0]["groups"][0]["columns"][1]
    assert (first["name"], first["kind"]) == ("time", "date-time")


BYTES = node("bytes", payloads=1)
MARK = b"\0\xff" + bytes([0, 0, 0, 1, 0, 0, 0, 0, 0])


def cells(*payloads):
    numbers = [number for each in payloads for number in (len(each), 0, 0)]
    return node("cells", *numbers, children=[BYTES] * len(payloads)), payloads


def patterns(table, ids, values=b"\7", count=1, slot=(0, 0, 1)):
    numbers = (len(ids), count, len(table), *slot, len(values), 0)
    return node("patterns", *numbers, children=[BYTES] * 3), (table, ids, values)


def opened(data, root, payloads):
    only = block(len(data), PLANNED, body(root, payloads), gives=data)
    return dunary.decompress(archive(only, gives=data))


def test_built_by_hand(backend):
    assert opened(b"a\0bc", *cells(b"a\0\xfe\0\1c\0\1", b"b\0\0\0\0")) == b"a\0bc"
    assert opened(b"7\0\0" * 5, *patterns(MARK + b"\0\0", b"\0\1\1\1\1", b"\7" * 5)) == b"7\0\0" * 5


@pytest.mark.parametrize(
    ("size", "plan"),
    [
        (2, cells(b"ab\0")),
        (2, cells(b"ab\0\1")),
        (2, cells(b"abc\0\0")),
        (2, cells(b"a\0\0")),
        (2, cells(b"ab\0\0", b"\0\0")),
        (1, cells(b"a\0\xfe\0\0")),
        (1, cells(b"a" + bytes(6))),
        (2, (node("cells", 4, 0, 3, 97, children=[BYTES]), [b"ab\0\0"])),
        (15, patterns(MARK + b"\0\0", b"\1\1\1\1\1", b"\7" * 5)),
        (15, patterns(MARK + b"\0\0", b"\0\0\1\1\1", b"\7" * 5)),
        (15, patterns(MARK + b"\0\0", b"\0\1\1\1\1", b"\7" * 4)),
        (15, patterns(MARK + b"\0\0", b"\0\1\1\1\1", b"\77" * 5)),
        (15, patterns(MARK + b"\0\0x", b"\0\1\1\1\1", b"\7" * 5)),
        (15, patterns(MARK[:-1], b"\0")),
        (24, patterns(MARK + MARK + b"\0\0", b"\0" + b"\1" * 5, b"\7" * 6)),
        (15, patterns(MARK + b"\0\0", b"\0\1\1\1\1", b"\7" * 5, slot=(4, 0, 1))),
        (15, patterns(MARK + b"\0\0", b"\0\1\1\1\1", b"\7" * 5, slot=(0, 0, 3))),
    ],
)
def test_a_bad_plan_of_text_is_refused_before_its_checksum(backend, size, plan):
    with pytest.raises(dunary.ArchiveError) as caught:
        opened(bytes(size), *plan)
    assert "checksum" not in str(caught.value)
