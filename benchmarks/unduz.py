"""Times the reader in C beside dunary.decompress on one thread, and the commands' start-up.

Usage: python benchmarks/unduz.py PREFIX FOLDER...

PREFIX is where libduz was installed. Each file in the folders is compressed first.
"""

import compileall
import ctypes
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from commands import COMMAND, runner
from measure import fastest, line

import dunary


def spawner(*words):
    """Starts a process with far less work of our own than subprocess does."""
    words = list(map(str, words))
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]

    def run():
        _, status = os.waitpid(os.posix_spawnp(words[0], words, os.environ, file_actions=quiet), 0)
        if status:
            sys.exit(f"{words} failed")

    return run


def start_up(unduz, work):
    compileall.compile_dir(Path(dunary.__file__).parent, quiet=2)  # as a plain install does
    tiny = work / "tiny"
    tiny.write_bytes(b"Hello, world\n")
    table = work / "table"
    table.write_text("".join(f"{n},{n * n / 8}\n" for n in range(200)))
    duz = COMMAND.with_name("duz")
    for command in (duz, "zstd"):
        subprocess.run([command, "-q", tiny], check=True)
    numpy = runner(sys.executable, "-c", "import numpy")
    zstd = spawner("zstd", "-dc", f"{tiny}.zst")
    for case, ours, unit, name in [
        ("`unduz` on 13 bytes", spawner(unduz, "-c", f"{tiny}.duz"), zstd, "zstd -d"),
        ("`duz` on 13 bytes", runner(duz, "-c", tiny), numpy, "import numpy"),
        ("`duz` on a table of 2 KB", runner(duz, "-c", table), numpy, "import numpy"),
        ("`duz -d` on 13 bytes", runner(duz, "-dc", f"{tiny}.duz"), numpy, "import numpy"),
    ]:
        own, other = fastest(ours, unit, least=20)
        line(case, f"{1000 * own:.1f} ms", f"{own / other:.2f} of `{name}`")


def folder_rows(unduz, library, folder, work):
    times, archives = [], []
    for path in sorted(folder.iterdir()):
        data = path.read_bytes()
        archive = dunary.compress(data)
        archives.append(archive)
        (work / "one.duz").write_bytes(archive)
        out = ctypes.create_string_buffer(len(data))
        sizes = ctypes.c_size_t(len(data)), ctypes.c_size_t(len(archive))
        in_c = partial(library.duz_decompress, out, sizes[0], archive, sizes[1])
        command = spawner(unduz, "-c", work / "one.duz")
        times.append(fastest(partial(dunary.decompress, archive), in_c, command, budget=0.3))
        if out.raw != data:
            sys.exit(f"{path} did not come back")
    python, *others = zip(*times, strict=True)
    for name, found in zip(("`duz_decompress`", "`unduz`, a process a file"), others, strict=True):
        mean = geometric_mean(found) / geometric_mean(python)
        line(f"{name}, {folder.name}", f"total {sum(found) / sum(python):.2f}", f"mean {mean:.2f}")
    joined = work / "joined.duz"
    joined.write_bytes(b"".join(archives))
    own, other = fastest(
        spawner(unduz, "-c", joined), partial(dunary.decompress, joined.read_bytes())
    )
    line(f"`unduz`, one process, {folder.name}", f"total {own / other:.2f}")


def main(prefix, *folders):
    os.environ["DUNARY_THREADS"] = "1"
    unduz, library = prefix / "bin" / "unduz", ctypes.CDLL(str(prefix / "lib" / "libduz.so"))
    with tempfile.TemporaryDirectory() as work:
        start_up(unduz, Path(work))
        for folder in folders:
            folder_rows(unduz, library, folder, Path(work))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
