"""libduz's calls, beside the Python reader."""

import ctypes
import hashlib
import io
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import zstandard
from archive import building, texts
from archive.test_format import DIGESTS, FRAME, FROZEN, REFUSED, SMALL, inputs
from archive.test_rounding import WITH_FLOATS, each_mode, rounding
from hypothesis import given
from hypothesis import strategies as st
from support import as_text, channels, formula, noise, prose

import dunary
from dunary import reference

ROOT = Path(__file__).parents[2]
CODES = {
    name: int(code)
    for name, code in re.findall(r"DUZ_(\w+) = (-\d+)", (ROOT / "libduz" / "duz.h").read_text())
}
READER = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)
WRITER = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)
NO_LIMIT = 2**64 - 1


def in_memory(library, archive, capacity=None):
    """Returns the data, or a code."""
    size = library.duz_decompressed_size(archive, len(archive)) if capacity is None else capacity
    if size < 0:
        return size
    out = ctypes.create_string_buffer(size)
    result = library.duz_decompress(out, size, archive, len(archive))
    return result if result < 0 else out.raw[:result]


def streamed(library, archive, capacity=NO_LIMIT):
    source, data = io.BytesIO(archive), bytearray()

    def read(user, buffer, most):
        piece = source.read(min(most, 1 + (source.tell() % 70_001)))
        ctypes.memmove(buffer, piece, len(piece))
        return len(piece)

    def write(user, buffer, size):
        data.extend(ctypes.string_at(buffer, size))
        return 0

    result = library.duz_decompress_stream(READER(read), WRITER(write), None, capacity)
    assert result < 0 or result == len(data)
    return result if result < 0 else bytes(data)


@pytest.fixture(params=[in_memory, streamed])
def read(request, library):
    return lambda *arguments: request.param(library, *arguments)


def test_every_frozen_archive(read):
    archives = [(FROZEN / name).read_bytes() for name in DIGESTS]
    found = [read(archive) for archive in archives]
    assert [hashlib.sha256(data).hexdigest() for data in found] == list(DIGESTS.values())
    assert read(b"".join(archives)) == b"".join(found)


@given(inputs(), st.none() | st.integers(1, 300), st.integers(-5, 9))
def test_any_input(read, data, record, level):
    assert read(dunary.compress(data, record=record, level=level)) == data


@pytest.mark.parametrize("kind", texts.KINDS)
def test_each_kind_of_text(read, kind):
    text = texts.KINDS[kind](999)
    assert read(dunary.compress(text)) == text


@pytest.mark.parametrize("count", [1, 4, 512, 200_000])
def test_only_zeros_may_follow_the_last_archive(read, count):
    assert read(SMALL + bytes(count)) == dunary.decompress(SMALL)
    assert read(SMALL + bytes(count) + SMALL) == CODES["JUNK"]
    assert read(bytes(count)) == CODES["NOT_AN_ARCHIVE"]


@each_mode
def test_the_rounding_mode_does_not_matter(read, mode):
    archive = b"".join((FROZEN / f"{each.__name__}-3.duz").read_bytes() for each in WITH_FLOATS)
    with rounding(mode):
        found = read(archive)
    assert found == dunary.decompress(archive)


def member_of(data, stored, steps, ref):
    only = building.block(len(stored), building.STORED, stored, gives=stored)
    return building.archive(only, gives=data, steps=steps, ref=ref)


@given(st.binary(min_size=1, max_size=9), st.integers(-140, 140), st.integers(-99, 99))
def test_members_against_the_reference(read, data, steps, ref):
    ref = (ref % (16 * len(data))) - (8 * len(data))
    bits = as_text(data)
    for _ in range(abs(steps)):
        bits = (reference.encode if steps > 0 else reference.decode)(bits, ref=ref % len(bits))
    assert read(member_of(data, int(bits, 2).to_bytes(len(data)), steps, ref)) == data


@pytest.mark.parametrize("size", [513, 1 << 16, 70_001, 1 << 20, 2_500_003])
def test_long_members_and_long_strides(read, size):
    counts = [1, -1, 4097, 1 << 19, -(1 << 19), 0x155_5555, -0x2AA_AAAB, 2**62 + 7, -(2**63)]
    for number, steps in enumerate(counts):
        data, ref = noise(size, number), [0, -1, 8 * size // 3, 1][number % 4]
        assert read(member_of(data, formula(data, steps, ref), steps, ref) * 2) == data * 2


def test_chains_that_outgrow_the_window(read, old_writer):
    data = noise(3 << 20) * 9
    archive = dunary.compress(data, level=9)
    assert len(archive) < len(data) / 5
    assert read(archive) == data

    # The last block reaches back over short ones, which were restored after the window moved.
    parts = [noise(7 << 20, 1), noise(7 << 20, 2), noise(3 << 20, 3), noise(99, 4)]
    whole = b"".join(parts)
    context = zstandard.ZstdCompressionDict(whole[-(8 << 20) :], zstandard.DICT_TYPE_RAWCONTENT)
    settings = zstandard.ZstdCompressionParameters(window_log=24, hash_log=24, chain_log=24)
    last = whole[-(8 << 20) :][:5000]
    frame = zstandard.ZstdCompressor(dict_data=context, compression_params=settings).compress(last)
    blocks = [
        building.block(len(part), building.STORED, part, gives=part, start=whole.index(part))
        for part in parts
    ]
    blocks.append(building.block(5000, building.CHAINED, frame, 8 << 20, last, len(whole)))
    assert read(building.archive(*blocks, gives=whole + last)) == whole + last


def test_whatever_python_refuses(read):
    for archive, cause in REFUSED:
        assert read(archive) in CODES.values(), cause
        assert read(archive) != CODES["BAD_CHECKSUM"] or "add up" in cause, cause
        assert "newer" not in cause or read(archive) == CODES["NEWER"], cause


@pytest.mark.parametrize(("version", "reach"), [(2, 99), (3, 2**14)])
def test_a_long_context_stops_at_the_last_chained_block(read, version, reach):
    def chained(context):
        plain = building.block(20_000, building.CONSTANT, b"\0", gives=bytes(20_000))
        first = building.block(99, building.CHAINED, FRAME, 1, bytes(99), start=20_000)
        second = building.block(99, building.CHAINED, FRAME, context, bytes(99), start=20_099)
        return building.archive(plain, first, second, gives=bytes(20_198), version=version)

    assert (read(chained(reach)), read(chained(reach + 1))) == (bytes(20_198), CODES["DAMAGED"])


def test_each_flipped_bit_gets_pythons_verdict(library):
    two_blocks = io.BytesIO()
    with dunary.open(two_blocks, "wb") as file:
        file.write(b"ab"), file.flush(), file.write(b"cd")
    whole = SMALL + two_blocks.getvalue()
    for bit in range(8 * len(whole)):
        damaged = bytearray(whole)
        damaged[bit // 8] ^= 1 << (bit % 8)
        found = in_memory(library, bytes(damaged), 9999)
        try:
            assert found == dunary.decompress(damaged)
        except dunary.ArchiveError:
            assert found in CODES.values()


def test_cuts_junk_and_limits(read):
    whole = dunary.compress(channels(2, 90), record=4)
    assert {read(whole[:size]) for size in range(1, len(whole))} == {CODES["CUT_SHORT"]}
    assert read(b"") == read(b"PK") == CODES["NOT_AN_ARCHIVE"]
    assert read(whole + b"\1") == CODES["JUNK"]
    data = dunary.decompress(SMALL)
    assert (read(SMALL, len(data)), read(SMALL, len(data) - 1)) == (data, CODES["TOO_LARGE"])


def test_a_callers_function_that_fails(library):
    def read(user, buffer, most):
        ctypes.memmove(buffer, SMALL, len(SMALL))
        return len(SMALL)

    def outcome(reader):
        return library.duz_decompress_stream(READER(reader), WRITER(lambda *_: -1), None, NO_LIMIT)

    assert outcome(lambda *_: -1) == outcome(lambda *_: 2**40) == CODES["READ_FAILED"]
    assert outcome(read) == CODES["WRITE_FAILED"]


def test_each_code_has_words_of_its_own(library):
    assert len({library.duz_error(code) for code in [*CODES.values(), 0, -999]}) == len(CODES) + 2


def test_threads(library):
    originals = [channels(3, 9999, seed=n) + prose(9999, n) for n in range(8)] * 8
    archives = [dunary.compress(data) for data in originals[:8]] * 8
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda archive: in_memory(library, archive), archives)) == originals


@pytest.mark.parametrize("is_static", [False, True])
def test_the_manuals_example(prefix, tmp_path, is_static):
    page = (ROOT / "docs" / "libduz.md").read_text()
    (tmp_path / "example.c").write_text(re.search("```c\n(.*?)```", page, re.DOTALL)[1])
    (tmp_path / "in.duz").write_bytes(SMALL)
    libraries = prefix / "lib"
    settings = {"PKG_CONFIG_PATH": libraries / "pkgconfig", "LD_LIBRARY_PATH": libraries}
    options = {"cwd": tmp_path, "env": {**os.environ, **settings}}
    asked = ["pkg-config", "--cflags", "--libs", *["--static"] * is_static, "libduz"]
    flags = subprocess.check_output(asked, text=True, **options).strip()
    build = f"cc -Wall -Werror {'-static' * is_static} example.c {flags} -o example"
    found = subprocess.check_output(f"{build} && ./example <in.duz", shell=True, **options)
    assert found == dunary.decompress(SMALL)


def test_it_offers_only_the_names_in_its_header(prefix):
    listed = subprocess.check_output(["nm", "-D", "--defined-only", prefix / "lib" / "libduz.so"])
    declared = re.findall(r"^DUZ_PUBLIC .*?(\w+)\(", (prefix / "include/duz.h").read_text(), re.M)
    assert sorted(re.findall(r" T (\w+)", listed.decode())) == sorted(declared)
