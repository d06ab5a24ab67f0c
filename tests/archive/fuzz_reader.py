"""Fuzzes the reader of archives, which must give data or raise ValueError.

Usage, after pip install atheris:
    mkdir -p build/corpus
    python tests/archive/fuzz_reader.py build/corpus tests/fixtures/archives -max_total_time=600
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["dunary"]):
    from dunary import decompress
    from dunary._archive.streams.files import unpack

MOST = 1 << 20


def outcome(read, archive):
    try:
        return read(archive)
    except ValueError as error:
        return error


def streamed(archive):
    data = bytearray()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "archive")
        path.write_bytes(archive)
        unpack(path, data.extend, lambda *progress: None)
    return bytes(data)


def check(archive):
    in_memory = outcome(lambda data: decompress(data, max_size=MOST), archive)
    if isinstance(in_memory, bytes):
        assert streamed(archive) == in_memory
    elif "max_size" not in str(in_memory):
        assert isinstance(outcome(streamed, archive), ValueError)


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
