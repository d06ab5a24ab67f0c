"""Files that are made of parts: their headers, their boundaries, and what like parts share."""

import io
import json
import pickle
import random
import shutil
import struct
import tarfile
import wave
import zipfile

import numpy as np
import plain_reader
import pytest
import zstandard
from archive.building import blocks, groups, stages
from hypothesis import given
from hypothesis import strategies as st
from support import channels, noise, process, prose, tar_of

import dunary
from dunary._archive.layouts import boundaries, likeness
from dunary._archive.layouts.containers import cursor, scanner
from dunary._archive.layouts.containers.scanner import Scanner
from dunary._archive.stages.records import Field
from dunary._archive.stages.stage import as_column
from dunary._archive.streams import writer

GRID = np.frombuffer(channels(50, 40, ">i4"), ">i4").reshape(40, 50)
SOUND = channels(2, 3000)
TABLE = np.rec.fromarrays([np.arange(900), np.arange(900) / 4], formats="<M8[s],>f4")


class Pipe(io.BytesIO):
    def seekable(self):
        return False

    def seek(self, *place):
        raise io.UnsupportedOperation

    tell = seek


def written(write, file=None):
    file = io.BytesIO() if file is None else file
    write(file)
    return file.getvalue()


def npy(array, version=None):
    return written(lambda file: np.lib.format.write_array(file, array, version))


def zip_of(members, file=None, method=zipfile.ZIP_STORED, **options):
    def write(file):
        with zipfile.ZipFile(file, "w", method) as archive:
            for index, member in enumerate(members):
                with archive.open(str(index), "w", **options) as each:
                    each.write(member)

    return written(write, file)


def wav(samples, count=2, size=2):
    def write(file):
        with wave.open(file, "wb") as sound:
            sound.setparams((count, size, 8000, 0, "NONE", ""))
            sound.writeframes(samples)

    return written(write)


def safetensors(**tensors):
    listed, start = {"__metadata__": {"format": "np"}}, 0
    for name, tensor in tensors.items():
        offsets = [start, start := start + tensor.nbytes]
        dtype = f"{tensor.dtype.kind.upper()}{8 * tensor.itemsize}"
        listed[name] = {"dtype": dtype, "shape": tensor.shape, "data_offsets": offsets}
    text = json.dumps(dict(reversed(listed.items()))).encode()
    return struct.pack("<Q", len(text)) + text + b"".join(map(bytes, tensors.values()))


def fits_unit(first, data, comments=0, **numbers):
    cards = [first, *["COMMENT END"] * comments, *(f"{k:8}= {v:20}" for k, v in numbers.items())]
    header = "".join(card.ljust(80) for card in [*cards, "END"]).encode()
    return header + (b" " * (-len(header) % 2880)) + data + bytes(-len(data) % 2880)


FITS = b"".join([
    fits_unit("SIMPLE  = T", b"", BITPIX=8, NAXIS=0),
    fits_unit("XTENSION= 'IMAGE'", bytes(GRID), 40, BITPIX=32, NAXIS=2, NAXIS1=50, NAXIS2=40),
    fits_unit(
        "XTENSION= 'BINTABLE'", TABLE.tobytes() + SOUND,
        BITPIX=8, NAXIS=2, NAXIS1=12, NAXIS2=900, PCOUNT=len(SOUND),
    ),
])  # fmt: skip


def found_in(data, span=None):
    """Returns the bytes and the hint of each part, joining those that spans cut."""
    span = span or len(data)
    scanning, found = Scanner(), []
    for start in range(0, len(data), span):
        for first, last, hint in scanning.parts(memoryview(data)[start : start + span]):
            found.append((start + first, start + last, hint))
    return found


def parts_of(data):
    """Leaves out the scraps, such as the list at the end of a zip file."""
    return [(data[first:last], hint) for first, last, hint in found_in(data) if last - first > 500]


def types(hint):
    return hint and (hint.item_size, hint.fields, hint.axes)


AS_GRID = (bytes(GRID), (4, (Field(4, True),), (50,)))
AS_SOUND = (SOUND, (4, (Field(2), Field(2)), ()))
AS_TABLE = (TABLE.tobytes(), (12, (Field(8), Field(4, True)), ()))
UNKNOWN = (SOUND, None)
LITTLE = GRID.astype("<i4")
POINTS = np.zeros(99, [("p]", [("x", "<f4"), ("y", [("z'", ">i2")], 2)], (3, 1)), ("[", "u1")])
AS_POINTS = (
    bytes(POINTS),
    (25, ((Field(4), Field(2, True), Field(2, True)) * 3) + (Field(1),), ()),
)
CONTAINERS = {
    "ustar": (tar_of([SOUND, b"tiny", npy(GRID)], tarfile.USTAR_FORMAT), [UNKNOWN, AS_GRID]),
    "GNU tar": (tar_of([SOUND, wav(SOUND)], name="long" * 200), [UNKNOWN, AS_SOUND]),
    "pax": (tar_of([SOUND, wav(SOUND)], tarfile.PAX_FORMAT, "é" * 400), [UNKNOWN, AS_SOUND]),
    "zip": (zip_of([SOUND, npy(GRID)]), [UNKNOWN, AS_GRID]),
    "zip64": (zip_of([SOUND, npy(GRID)], force_zip64=True), [UNKNOWN, AS_GRID]),
    "deflated zip": (zip_of([SOUND, SOUND], method=zipfile.ZIP_DEFLATED), []),
    "npz": (written(lambda file: np.savez(file, a=GRID, b=TABLE)), [AS_GRID, AS_TABLE]),
    "npy after npy": (npy(GRID) + npy(TABLE, version=(2, 0)), [AS_GRID, AS_TABLE]),
    "Fortran order": (npy(GRID.T), [AS_GRID]),
    "24-bit WAV": (wav(SOUND, 1, 3), [(SOUND, (3, (Field(3),), ()))]),
    "WAV with an odd chunk": (
        wav(SOUND).replace(b"data", b"LIST\3\0\0\0odd\0data", 1),
        [AS_SOUND],
    ),
    "safetensors": (
        safetensors(a=LITTLE, b=np.frombuffer(SOUND, "<i2")),
        [(bytes(LITTLE), (4, (Field(4),), (50,))), (SOUND, (2, (Field(2),), ()))],
    ),
    "complex safetensors": (
        safetensors(a=np.frombuffer(SOUND, "<c8")),
        [(SOUND, (8, (Field(4), Field(4)), ()))],
    ),
    "fields with counts": (npy(POINTS) + npy(GRID), [AS_POINTS, AS_GRID]),
    "FITS": (FITS, [AS_GRID, (TABLE.tobytes(), (12, (), ())), UNKNOWN]),
    "nested": (tar_of([SOUND, tar_of([zip_of([npy(GRID)])])]), [UNKNOWN, AS_GRID]),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_headers_give_the_parts(name):
    data, expected = CONTAINERS[name]
    assert [(part, types(hint)) for part, hint in parts_of(data)] == expected
    archive = dunary.compress(data)
    assert dunary.decompress(archive) == plain_reader.read(archive) == data


def is_gnu_tar():
    return shutil.which("tar") and b"GNU" in process("--version", command=["tar"]).stdout


@pytest.mark.skipif(not is_gnu_tar(), reason="needs GNU tar")
@pytest.mark.parametrize(
    ("flags", "extents"),
    [("-S", 3), ("-S", 5), ("-S", 60), ("-S --format=pax", 60), ("-V label", 1), ("-S -V l", 9)],
)
def test_members_after_a_sparse_file_or_a_label(tmp_path, flags, extents):
    with (tmp_path / "holes").open("wb") as file:
        for number in range(extents):
            file.seek(number << 16)
            file.write(noise(4096, number))
    (tmp_path / "grid.npy").write_bytes(npy(GRID))
    words = [*flags.split(), "-cf", "-", "holes", "grid.npy"]
    part, hint = parts_of(process(*words, command=["tar"], cwd=tmp_path).stdout)[-1]
    assert (part, types(hint)) == AS_GRID


def test_a_zip_that_went_through_a_pipe_has_its_sizes_after_its_members():
    [(sound, _), (grid, hint)] = parts_of(zip_of([SOUND, npy(GRID)], Pipe()))
    assert (sound[:-16], grid[: GRID.nbytes], types(hint)) == (SOUND, *AS_GRID)


@pytest.mark.parametrize("way", ["pax", "GNU"])
def test_the_size_of_a_member_of_8_gib_or_more(way):
    info = tarfile.TarInfo("large")
    info.size = 2**33 + 5
    header = info.tobuf(tarfile.PAX_FORMAT if way == "pax" else tarfile.GNU_FORMAT)
    scanning = Scanner()
    assert scanning.parts(memoryview(header + SOUND)) == [(len(header), len(header + SOUND), None)]
    scanning._cursor.end = len(header) + 2**33  # as if all that had come
    assert scanning.parts(memoryview(bytes(100))) == [(0, 5, None)]


@pytest.mark.parametrize("span", [97, 512, 5001])
@pytest.mark.parametrize("name", [*CONTAINERS, "piped zip"])
def test_parts_go_on_across_spans(name, span):
    """A part is known once its header and its own first bytes have come."""
    data = zip_of([SOUND, npy(GRID)], Pipe()) if name == "piped zip" else CONTAINERS[name][0]
    pieces = found_in(data, span)
    for start, stop, hint in found_in(data):
        inside = [each for each in pieces if start + 300 <= each[0] and each[1] <= stop]
        assert all(its_hint == hint for *_, its_hint in inside)
        assert all(not hint or (first - start) % hint.unit == 0 for first, *_ in inside)
        if span > 5000:
            assert sum(last - first for first, last, _ in inside) > stop - start - (2.1 * span)


def test_nesting_stops_at_its_limit():
    data = npy(GRID)
    for _ in range(scanner.MOST_NESTED - 1):
        data = tar_of([data])
    assert [types(hint) for _, hint in parts_of(data)] == [AS_GRID[1]]
    assert parts_of(tar_of([data])) == [(npy(GRID), None)]


def test_headers_that_come_too_close_are_left_unread(monkeypatch):
    data = zip_of([b""] * 20_000 + [npy(GRID)])
    reads = []
    at_hand = cursor.Cursor._at_hand
    monkeypatch.setattr(cursor.Cursor, "_at_hand", lambda *x: reads.append(1) or at_hand(*x))
    assert found_in(data) == [(0, len(data), None)]
    assert len(reads) < 8000


LIES = [
    npy(GRID).replace(b"(40, 50), }" + (b" " * 20), b"(99999999999999999999999, 5), }"),
    npy(GRID).replace(b"(40, 50)", b"(40,  0)"),
    npy(GRID).replace(b">i4", b">i0"),
    npy(GRID).replace(b">i4", b">f3"),
    npy(GRID).replace(b">i4", b"|S0"),
    npy(np.array([None] * 900)),
    npy(POINTS).replace(b"(3, 1))", b"(9999999999, 99999999999))"),
    npy(POINTS).replace(b"[('p]'", b"]]('p]"),
    wav(SOUND).replace(b"\1\0\2\0", b"\1\0\0\0", 1),
    wav(SOUND).replace(b"\1\0\2\0", b"\1\0\xff\xff", 1),
    b"RIFF\0\0\0\0WAVE" + bytes(9000),
    safetensors(a=GRID).replace(b"[0, 8000]", b"[9, -800]"),
    safetensors(a=GRID).replace(b"[40, 50]", b"[4, NaN]"),
    safetensors(a=GRID).replace(b"[40, 50]", b"[1e999 ]"),
    safetensors(a=GRID).replace(b'"I32"', b"[3,2]"),
    struct.pack("<Q", 200_005) + b'{"a":' + (b"[" * 200_000),
    fits_unit("SIMPLE  = T", SOUND, BITPIX=16, NAXIS=10**15),
    fits_unit("SIMPLE  = T", SOUND, BITPIX=16, NAXIS=2, NAXIS1=-5, NAXIS2=10**17),
    fits_unit("XTENSION= 'BINTABLE'", SOUND, BITPIX=8, NAXIS=1, NAXIS1=0),
    tar_of([SOUND, SOUND]).replace(b"00000027340", b"77777777777", 1),
    tar_of([SOUND, SOUND]).replace(b"00000027340", b"\xff" * 11, 1),
    npy(np.frombuffer(prose(80_000), ">f8")),
]


@pytest.mark.parametrize("data", LIES, ids=range(len(LIES)))
def test_a_header_that_lies_costs_only_size(data):
    archive = dunary.compress(data)
    assert dunary.decompress(archive) == data
    assert len(archive) <= len(zstandard.compress(data)) + 40


@given(st.sampled_from(sorted(CONTAINERS)), st.integers(0, 10**6), st.integers(100, 30_000))
def test_any_damage_to_a_container_gives_an_exact_archive(monkeypatch, name, seed, span):
    monkeypatch.setattr(writer, "SPAN", span)
    generator = random.Random(seed)
    data = bytearray(CONTAINERS[name][0])
    starts = [0, *(stop for _, stop, _ in found_in(bytes(data)))]
    for _ in range(generator.randint(1, 30)):  # the headers follow the parts
        place = (generator.choice(starts) + generator.randrange(700)) % len(data)
        data[place] = generator.choice([0, 255, ord("9"), generator.randrange(256)])
    cut = bytes(data[: generator.randint(len(data) // 2, len(data) * 2)])
    assert dunary.decompress(dunary.compress(cut)) == cut


def unlike_columns(count=6000):
    generator = np.random.default_rng(0)
    return [
        np.cumsum(generator.integers(0, 9, count)) * 3600,
        np.frombuffer(channels(1, count), "<i2"),
        generator.integers(0, 5000, count) / 100,
        generator.choice(generator.integers(0, 2**40, 50), count),
        np.frombuffer(channels(3, count, ">i4"), ">i4"),
        generator.integers(0, 2**12, count),
    ]


@pytest.mark.parametrize(
    ("pack", "most"),
    [
        (lambda arrays: written(lambda file: np.savez(file, *arrays)), 1.03),
        (lambda arrays: tar_of([each.tobytes() for each in arrays]), 1.03),
        (pickle.dumps, 1.08),
        (lambda arrays: b"?".join(each.tobytes() for each in arrays), 1.08),
    ],
    ids=["npz", "tar", "pickle", "joined"],
)
def test_a_container_costs_about_what_its_parts_do(backend, pack, most):
    arrays = unlike_columns()
    archive = dunary.compress(pack(arrays))
    assert dunary.decompress(archive) == pack(arrays)
    assert len(archive) < most * sum(len(dunary.compress(each)) for each in arrays)


def test_a_later_member_leans_on_its_own_fields():
    first = np.random.default_rng(0).integers(0, 2**20, 9000)
    table = np.rec.fromarrays([first, first + 7], formats="<i4,<i4")
    data = tar_of([npy(unlike_columns()[0]), npy(table)])
    archive = dunary.compress(data)
    assert "driver" in stages(archive)
    assert dunary.decompress(archive) == data


def test_boundaries_are_found_to_a_few_bytes(backend):
    members = [each.tobytes() + b"?" for each in unlike_columns()]
    found = [part.stop for part in boundaries.parts(as_column(b"".join(members)))]
    assert len(found) == len(members)
    assert abs(found - np.cumsum(list(map(len, members)))).max() <= 128


def test_steady_data_has_no_boundaries():
    for data in (channels(7, 50_000), prose(500_000), noise(500_000)):
        assert len(boundaries.parts(as_column(data))) == 1


def test_like_parts_share_a_group_whatever_byte_they_start_at():
    generator = random.Random(0)
    table = np.rec.fromarrays(unlike_columns(90_000)[:4]).tobytes()
    sources = [table, channels(1, 10**6)]
    pieces = [
        generator.choice(sources)[generator.randrange(10**6) :][: generator.randrange(4000, 9000)]
        for _ in range(200)
    ]
    archive = dunary.compress(tar_of(pieces))
    assert dunary.decompress(archive) == tar_of(pieces)
    assert {group.record for group in groups(archive)} == {1, 2, 26}
    assert len(groups(archive)) < 8
    assert len(archive) < 0.9 * sum(len(dunary.compress(piece)) for piece in pieces)


def test_the_count_of_groups_is_bounded(monkeypatch):
    monkeypatch.setattr(likeness, "MOST_GROUPS", 3)
    data = tar_of([npy(each) for each in unlike_columns()] + [SOUND, prose(9000)])
    archive = dunary.compress(data)
    assert dunary.decompress(archive) == data
    assert len(groups(archive)) == 4  # with the loose bytes


def test_text_members_share_their_repeats_past_an_array():
    text, array = prose(60_000), channels(2, 200_000)
    archive = dunary.compress(tar_of([text, array, text[::-1], text, text[::-1]]))
    alone = len(zstandard.compress(text + text[::-1])) + len(dunary.compress(array))
    assert len(archive) < 1.03 * alone


def test_a_block_holds_2_mib_of_large_members_so_that_a_seek_is_short():
    data = tar_of([channels(count, 450_000 // count, seed=count) for count in range(1, 8)])
    archive = dunary.compress(data)
    assert [block.size < 2**21 for block in blocks(archive)] == [True] * 4
    with dunary.open(io.BytesIO(archive)) as file:
        file.seek(4_000_000)
        assert file.read(99) == data[4_000_000:][:99]


def test_a_container_gives_one_archive_by_any_writes_and_through_a_pipe():
    large = npy(np.frombuffer(channels(3, 1_500_000), "<i2").reshape(-1, 3))
    data = tar_of([wav(SOUND), zip_of([large]), npy(GRID)])
    archive = dunary.compress(data)
    assert [group.record for group in groups(archive) if group.size > 10**5] == [6] * 5
    assert process("compress", input=data).stdout == archive
    file = io.BytesIO()
    with dunary.open(file, "wb") as writing:
        for start in range(0, len(data), 77_777):
            writing.write(data[start : start + 77_777])
    assert file.getvalue() == archive
