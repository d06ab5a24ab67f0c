"""Installs libduz as a user does. A test is skipped if what it needs is missing, but not in CI."""

import ctypes
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def need():
    def check(is_there, what):
        if not is_there:
            (pytest.fail if os.environ.get("DUNARY_SKIP_NOTHING") else pytest.skip)(f"needs {what}")

    return check


@pytest.fixture(scope="session")
def prefix(need, tmp_path_factory):
    need(all(map(shutil.which, ["make", "cc", "pkg-config"])), "make, a C compiler and pkg-config")
    found = subprocess.run(
        ["pkg-config", "--exists", "libzstd", "libxxhash", "liblzma"], check=False
    )
    need(not found.returncode, "the libraries that docs/libduz.md names")
    found = subprocess.run(
        ["cc", "-E", "-"], input=b"#include <bzlib.h>", capture_output=True, check=False
    )
    need(not found.returncode, "libbz2 (Debian: libbz2-dev)")
    import fcntl

    folder = tmp_path_factory.mktemp("with space")
    with (ROOT / "libduz" / "Makefile").open() as lock:  # the tests' processes share one build
        fcntl.flock(lock, fcntl.LOCK_EX)
        command = ["make", "-s", "-j2", "-C", ROOT / "libduz", "install", f"PREFIX={folder}"]
        subprocess.run(command, check=True)
    return folder


@pytest.fixture(scope="session")
def library(prefix):
    loaded = ctypes.CDLL(str(prefix / "lib" / "libduz.so"))
    buffer = [ctypes.c_char_p, ctypes.c_size_t]
    for function, arguments in [
        (loaded.duz_decompressed_size, buffer),
        (loaded.duz_decompress, buffer * 2),
        (loaded.duz_compress, [*buffer * 3, ctypes.c_int]),
        (loaded.duz_decompress_range, [*buffer * 2, ctypes.c_uint64]),
        (loaded.duz_decompress_stream, [ctypes.c_void_p] * 3 + [ctypes.c_uint64]),
    ]:
        function.argtypes, function.restype = arguments, ctypes.c_int64
    loaded.duz_error.argtypes, loaded.duz_error.restype = [ctypes.c_int64], ctypes.c_char_p
    loaded.duz_version.restype = ctypes.c_char_p
    bound = loaded.duz_compress_bound
    bound.argtypes, bound.restype = [ctypes.c_size_t], ctypes.c_size_t
    return loaded
