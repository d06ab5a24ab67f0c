"""Cases that run the installed command."""

import compileall
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import MIB, buffers, line, row, seconds, size_text
from worst import candidates

import dunary

COMMAND = Path(sys.executable).with_name("dunary")


def runner(*words):
    return partial(subprocess.run, list(map(str, words)), check=True, stdout=subprocess.DEVNULL)


def peak_memory(*words):
    """Asks a small process to run it, as a child starts out with its parent's peak."""
    code = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(subprocess.check_output([sys.executable, "-c", code, *map(str, words)])) >> 10


def start_up():
    compileall.compile_dir(Path(dunary.__file__).parent, quiet=2)  # as a plain install does
    ours, python = runner(COMMAND, "encode", "--bits", "0000"), runner(sys.executable, "-c", "pass")
    row("`dunary encode --bits 0000`", ours, python, "`python -c pass`", least=40)


def files():
    """In the temporary directory and the page cache, each to a new file."""
    with tempfile.TemporaryDirectory() as folder:
        large, small, target = (Path(folder, name) for name in ("large", "small", "target"))
        for path, size in ((large, 2048 * MIB), (small, 2048 * MIB // 10)):
            with path.open("wb") as file:
                file.writelines([buffers(256 * MIB)[0]] * -(-size // (256 * MIB)))
                file.truncate(size)
        os.sync()
        clear = partial(target.unlink, missing_ok=True)

        def encode(source, steps):
            return COMMAND, "encode", source, "--steps", steps, "-o", target

        hard = candidates(2048 * MIB)
        worst = max(
            hard[:18:2] + hard[18::6], key=lambda k: seconds(runner(*encode(large, k)), clear)
        )
        copy = runner("cp", "--reflink=never", large, target)
        for name, steps in (
            ("1 step", 1),
            ("-1 step", -1),
            (f"worst step count ({worst:#x})", worst),
        ):
            ours = runner(*encode(large, steps))
            row(f"`dunary encode`, {name}, 2 GiB file", ours, copy, "`cp`", before=clear)
        for name, steps in (("1", 1), (f"{worst:#x}", worst)):
            member = runner(
                COMMAND, "cycle-on", large, "--with-file", large, "--at", steps, "-o", target
            )
            case = f"`dunary cycle-on --at {name}`, 2 GiB file"
            row(case, member, runner(*encode(large, steps)), "`encode`", before=clear, least=2)
        for path in (small, large):
            time = min(seconds(runner(*encode(path, worst)), clear) for _ in range(3))
            clear()
            figures = f"{time:.2f} s, {peak_memory(*encode(path, worst))} MiB resident"
            line(f"The same steps, {size_text(path.stat().st_size)} file", figures)
