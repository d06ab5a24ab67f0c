"""Fuzzes the kernels that take text apart. Each back end must give the same, and undo it.

.ci/fuzz runs it, with the kernels under the sanitizers.
"""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["dunary"]):
    import dunary
    from dunary import _kernels

from archive import texts
from kernels.test_text_kernels import each_text_kernel, jumble

MOST_FOR_THE_TWIN = 200
COPIES = 60  # of an input, so that its kinds of line are common enough to have columns


def check(text):
    if not text:
        return
    names = [
        each for each in dunary.backends() if each != "python" or len(text) <= MOST_FOR_THE_TWIN
    ]
    results = []
    for name in reversed(names):
        _kernels.use(name)
        results.append(each_text_kernel(text))
    assert all(each == results[0] for each in results)
    varied = b"".join(text.replace(b"1", b"%d" % copy) for copy in range(COPIES))
    assert dunary.decompress(dunary.compress(varied)) == varied


def write_seeds(folder):
    Path(folder).mkdir(parents=True, exist_ok=True)
    seeds = [make(99)[-190:] for make in texts.KINDS.values()] + [jumble(30, n) for n in range(20)]
    for number, seed in enumerate(seeds):
        Path(folder, f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    write_seeds(sys.argv[1])
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
