"""Fuzzes the reader of archives, which must give data or raise ArchiveError.

Each input is read as it is. Then it is taken for one planned block, whose length and checksums are
mended, so that every mutation reaches the stages. If that opens, every reader must agree on it.

.ci/fuzz runs it, with the kernels under the sanitizers.
"""

import sys
import tempfile
from pathlib import Path
from unittest import mock

import atheris
import plain_reader

with atheris.instrument_imports(include=["dunary"]):
    import dunary
    from dunary import _kernels
    from dunary._archive.format import envelope
    from dunary._archive.format.errors import ArchiveError
    from dunary._archive.streams.files import Limits, unpack

from archive import building, seeds
from archive.seeds import BODY, planned

MOST = 1 << 16
MOST_FOR_THE_PLAIN_READER = 9000
VERSION = slice(4, 5)
SIZE = slice(6, 8)  # the low bytes of the first block's size


def outcome(read, archive):
    try:
        return read(archive)
    except ArchiveError as error:
        return error


def streamed(archive):
    data = bytearray()
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(archive)
        unpack(file.name, data.extend, Limits(), lambda *progress: None)
    return bytes(data)


def unchecked(archive):
    """Returns what one block gives before its checksum is tested, or None."""
    seen = []
    with mock.patch.object(envelope, "checksum", lambda data, seed: seen.append(bytes(data))):
        outcome(dunary.decompress, archive)
    return seen[0] if seen else None


def check(archive):
    in_memory = outcome(lambda data: dunary.decompress(data, max_size=MOST), archive)
    if isinstance(in_memory, bytes):
        assert streamed(archive) == in_memory

    size = int.from_bytes(archive[SIZE], "little")
    version = 2 if archive[VERSION] == b"\2" else 3
    if not size or (data := unchecked(planned(size, archive[BODY], version))) is None:
        return
    mended = planned(size, archive[BODY], version, gives=data)
    building.blocks(mended)
    for name in reversed(dunary.backends()):
        _kernels.use(name)
        assert dunary.decompress(mended) == data
    may_have_due_steps = (b"lanes" if version == 2 else b"due") in mended
    if size <= MOST_FOR_THE_PLAIN_READER and not may_have_due_steps:  # it takes them one by one
        assert plain_reader.read(mended) == data


def write_seeds(folder):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for number, archive in enumerate(seeds.archives()):
        Path(folder, f"seed-{number}").write_bytes(archive)


if __name__ == "__main__":
    write_seeds(sys.argv[1])
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
