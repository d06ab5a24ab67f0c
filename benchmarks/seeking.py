"""Times reading an archive of 1 GiB of samples through dunary.open, salvaging it, and verifying.

Usage: python benchmarks/seeking.py FOLDER, which needs room for 2 GiB
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import KIB, MIB, fastest, time_text

import dunary

SIZE = 1024 * MIB
PIECE = 64 * MIB


def write_samples(path):
    generator = np.random.default_rng(0)
    with dunary.open(path, "wb") as file:
        for _ in range(SIZE // PIECE):
            steps = generator.normal(scale=30, size=(PIECE // 4, 2)).astype("i2")
            file.write(steps.cumsum(axis=0, dtype="<i2"))


def read_the_middle(path):
    with dunary.open(path) as file:
        file.seek((SIZE // 2) + 12_345)
        file.read(4 * KIB)


def read_through(path, size):
    with dunary.open(path) as file:
        while file.read(size):
            pass


def time_verifying(samples):
    archive = dunary.compress(samples)
    plain, verified, restored = fastest(
        lambda: dunary.compress(samples),
        lambda: dunary.compress(samples, verify=True),
        lambda: dunary.decompress(archive),
        least=5,
    )
    print(f"verify adds {(verified - plain) / restored:.2f} of decompress's time")


def main(folder):
    archive, restored = folder / "samples.duz", folder / "samples"
    write_samples(archive)
    cases = {
        "decompress_file": lambda: dunary.decompress_file(archive, restored),
        "4 KiB from the middle": lambda: read_the_middle(archive),
        "straight through, by 1 MiB": lambda: read_through(archive, MIB),
        "straight through, by 64 KiB": lambda: read_through(archive, 64 * KIB),
        "salvage": lambda: dunary.salvage(archive, restored),
    }
    times = fastest(*cases.values(), least=3, before=lambda: restored.unlink(missing_ok=True))
    for name, time in zip(cases, times, strict=True):
        print(f"{name}: {time_text(time)}, {time / times[0]:.3f} of decompress_file")
    with dunary.open(archive) as file:
        time_verifying(file.read(PIECE))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(dir=sys.argv[1]) as name:
        main(Path(name))
