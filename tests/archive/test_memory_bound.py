"""The inputs that come nearest to our bound on memory."""

import os
import sys
import tracemalloc

import numpy as np
import pytest
from support import python

import dunary


def test_a_header_of_nested_lists_is_not_parsed():
    text = b'{"a":[' + ((b"[" * 50) + (b"]" * 50) + b",") * 40_000 + b"0]}"
    tracemalloc.start()
    dunary.compress(len(text).to_bytes(8, "little") + text)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 64 << 20


@pytest.mark.long
@pytest.mark.skipif(
    sys.platform != "linux" or dunary.backend() == "python", reason="needs /proc and C"
)
def test_short_cells_on_four_threads(tmp_path):
    digits = np.random.default_rng(0).integers(0, 10, (2, 2 << 20), dtype="u1") + ord("0")
    lines = np.rec.fromarrays([digits[0], [b","] * (2 << 20), digits[1], [b"\n"] * (2 << 20)])
    (tmp_path / "in").write_bytes(lines.tobytes() * 8)
    code = """
import dunary, pathlib, re
dunary.compress_file("in", "out", verify=True)
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""
    peak = python(code, cwd=tmp_path, env={**os.environ, "DUNARY_THREADS": "4"})
    assert int(peak) << 10 < 256 << 20
