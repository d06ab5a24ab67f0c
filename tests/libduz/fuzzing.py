"""Seeds libduz's fuzzer, and compares its verdicts with those of the reader in Python and NumPy.

    fuzzing.py seed CORPUS
    fuzzing.py seed-writer CORPUS
    fuzzing.py compare CORPUS FUZZER MUTANTS

.ci/fuzz-libduz runs them. fuzz.c and fuzz_writer.c say what an input is.
"""

import ctypes.util
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager, nullcontext
from pathlib import Path
from unittest import mock

import xxhash
import zstandard
from archive import building, seeds
from archive.test_format import REFUSED, SMALL

import dunary
from dunary import _kernels
from dunary._archive.format import archives, envelope
from dunary._archive.format.errors import Malformed
from dunary._archive.stages import frames
from dunary._archive.streams import reader

IGNORES_CHECKSUMS, MENDS_LENGTHS = 1, 2
MOST_DATA = 256 << 10
BLOCK_START, HEADER_SIZE = 6, 17
AT_ONCE = 2000  # inputs, for one command line
PLAN_BYTES = 150  # about; the first bytes of an archive hold its headers and its plan

ZSTD = ctypes.CDLL(ctypes.util.find_library("zstd"))
ZSTD.ZSTD_createDCtx.restype = ctypes.c_void_p


def write_seeds(folder):
    far_member = dunary.compress(bytes(200_000) + b"x", steps=0x15_5555, ref=9)
    lanes = [building.old_lane(building.CONSTANT, b"a", steps=-3, ref=ref) for ref in (0, 5, -1)]
    found = [*seeds.archives(), SMALL, far_member, *(archive for archive, _ in REFUSED)]
    found.append(building.old_archive(building.old_block(200, *lanes), steps=2, ref=-3))
    folder.mkdir(parents=True, exist_ok=True)
    for number, archive in enumerate(found):
        for options in (0, IGNORES_CHECKSUMS, IGNORES_CHECKSUMS | MENDS_LENGTHS):
            (folder / f"seed-{number}-{options}").write_bytes(bytes([options]) + archive)


def write_seeds_for_the_writer(folder):
    generator = random.Random(0)
    folder.mkdir(parents=True, exist_ok=True)
    for shape in range(128, 256):
        type = f"{1 + (shape // 4) % 4}<i{1 << (shape % 4)}"
        settings = [shape, shape, generator.choice([0, 3, 20]), shape, shape // 8, 255]
        steps = bytes(generator.randrange(-9, 10) % 256 for _ in range(300))
        (folder / f"seed-{shape}").write_bytes(bytes(settings) + type.encode() + b"\0" + steps)


def mended(archive):
    if len(archive) < BLOCK_START + (2 * HEADER_SIZE):
        return archive
    result = bytearray(archive)
    end = len(archive) - HEADER_SIZE
    length = end - BLOCK_START - HEADER_SIZE
    result[BLOCK_START + 5 : BLOCK_START + 9] = length.to_bytes(4, "little")
    result[end : end + 9] = bytes(5) + result[BLOCK_START : BLOCK_START + 4]
    return bytes(result)


def by_the_systems_zstd(frame, size, context=b""):
    """Two versions of zstd can make different things of a damaged frame. Only a checksum tells."""
    frame, context, data = bytes(frame), bytes(context), ctypes.create_string_buffer(size)
    length = ctypes.c_size_t(len(frame))
    is_one_frame = ZSTD.ZSTD_findFrameCompressedSize(frame, length) == len(frame)
    if not (size and is_one_frame and frame.startswith(zstandard.FRAME_HEADER)):
        raise Malformed("not one frame")
    state = ctypes.c_void_p(ZSTD.ZSTD_createDCtx())
    ZSTD.ZSTD_DCtx_refPrefix(state, context, ctypes.c_size_t(len(context)))
    found = ZSTD.ZSTD_decompressDCtx(state, data, ctypes.c_size_t(size), frame, length)
    ZSTD.ZSTD_freeDCtx(state)
    if not found == ZSTD.ZSTD_getFrameContentSize(frame, length) == size:
        raise Malformed("a bad frame")
    return data.raw


@contextmanager
def unchecked():
    with (
        mock.patch.object(envelope, "checksum", return_value=mock.ANY),
        mock.patch.object(archives.Archive, "check_original"),
        mock.patch.object(frames, "unframed", by_the_systems_zstd),
        mock.patch.object(reader, "SHORT_CONTEXT", 0),  # or it would try a short context first
    ):
        yield


def in_python(given):
    options, archive = given[0], given[1:]
    try:
        with unchecked() if options & IGNORES_CHECKSUMS else nullcontext():
            archive = mended(archive) if options & MENDS_LENGTHS else archive
            data = dunary.decompress(archive, max_size=MOST_DATA)
    except dunary.ArchiveError as error:
        return error
    return len(data), xxhash.xxh3_64_intdigest(data)


def in_c(fuzzer, inputs):
    with tempfile.TemporaryDirectory() as folder:
        for number, given in enumerate(inputs):
            Path(folder, str(number)).write_bytes(given)
        command = [os.path.abspath(fuzzer), "-detect_leaks=0", *map(str, range(len(inputs)))]
        settings = {**os.environ, "DUZ_VERDICTS": "1"}
        done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-9999:]
    return [tuple(map(int, line.split())) for line in done.stdout.splitlines()]


def mutant(given, generator):
    """Changes one byte a little. The fuzzer keeps few inputs on each side of a limit."""
    result = bytearray(given)
    result[0] |= IGNORES_CHECKSUMS
    place = generator.randrange(min(len(given), generator.choice([PLAN_BYTES, len(given)])))
    changes = [result[place] + 1, result[place] - 1, 0, generator.randrange(256)]
    result[place] = generator.choice(changes) % 256
    return bytes(result)


def compare(folder, fuzzer, mutant_count):
    _kernels.use("python")
    corpus = [given for path in sorted(folder.iterdir()) if (given := path.read_bytes())]
    generator = random.Random(0)
    inputs = corpus + [mutant(generator.choice(corpus), generator) for _ in range(mutant_count)]
    tally = Counter()
    for start in range(0, len(inputs), AT_ONCE):
        some = inputs[start : start + AT_ONCE]
        for given, found in zip(some, in_c(fuzzer, some), strict=True):
            expected = in_python(given)
            if found == expected:
                tally["same data"] += 1
            elif found[0] < 0 and isinstance(expected, dunary.ArchiveError):
                tally["both refuse"] += 1
            else:
                tally["differ"] += 1
                kept = folder.with_name(f"differs-{xxhash.xxh3_64_hexdigest(given)}")
                kept.write_bytes(given)
                print(f"{kept}: C gives {found}, and Python {expected}")
    print(dict(tally))
    return tally["same data"] and not tally["differ"]


if __name__ == "__main__":
    if sys.argv[1] == "seed":
        write_seeds(Path(sys.argv[2]))
    elif sys.argv[1] == "seed-writer":
        write_seeds_for_the_writer(Path(sys.argv[2]))
    else:
        sys.exit(not compare(Path(sys.argv[2]), sys.argv[3], int(sys.argv[4])))
