"""What a user is left with when the kernels do not compile, or do not load."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import python

import dunary

ROOT = Path(__file__).parents[2]
is_compiled = pytest.mark.skipif(dunary.backends() == ["python"], reason="no kernels were built")


@is_compiled
def test_a_failed_compile_takes_the_old_library_away(tmp_path):
    pytest.importorskip("setuptools")
    library = Path(sys.modules["dunary._kernels._native"].__file__)
    stale = tmp_path / "src" / "dunary" / "_kernels" / library.name
    stale.parent.mkdir(parents=True)
    shutil.copy(library, stale)
    shutil.copy(ROOT / "setup.py", tmp_path)
    (stale.parent / "c").mkdir()
    (stale.parent / "c" / "module.c").write_text("this is not C")
    build = [sys.executable, "setup.py", "build_ext", "--inplace"]
    subprocess.run(build, cwd=tmp_path, capture_output=True, check=True)
    assert not stale.exists()


@is_compiled
def test_kernels_that_cannot_load_are_not_called_unbuilt():
    code = """
import importlib.machinery, warnings

def refuse(loader, spec):
    raise ImportError("no subinterpreters")

importlib.machinery.ExtensionFileLoader.create_module = refuse
with warnings.catch_warnings(record=True) as caught:
    import dunary._kernels
print(caught[0].message)
"""
    settings = {name: value for name, value in os.environ.items() if name != "DUNARY_BACKEND"}
    assert "cannot be loaded here (no subinterpreters)" in python(code, env=settings)


KEEPS_SUBNORMALS = "import ctypes; tiny = 1e-310; ctypes.CDLL({!r}); print((tiny * 2).hex())"


@is_compiled
@pytest.mark.skipif(sys.platform != "linux", reason="the flags are GCC's")
@pytest.mark.parametrize("flags", ["-ffast-math", "-Ofast", "-O2 -funsafe-math-optimizations"])
def test_a_users_flags_do_not_change_the_floats_of_the_whole_process(tmp_path, flags):
    pytest.importorskip("setuptools")
    folder = tmp_path / "src" / "dunary" / "_kernels"
    (folder / "c").mkdir(parents=True)
    (folder / "c" / "module.c").write_text("int answer = 42;")
    shutil.copy(ROOT / "setup.py", tmp_path)
    shutil.copy(ROOT / "libduz" / "Makefile", tmp_path)
    (tmp_path / "due").mkdir()
    shutil.copy(folder / "c" / "module.c", tmp_path / "due")
    settings = {**os.environ, "CFLAGS": flags, "LDFLAGS": flags}
    builds = [[sys.executable, "setup.py", "build_ext"], ["make", "build/libduz.so", "LIBS="]]
    for build in builds:
        subprocess.run(build, cwd=tmp_path, env=settings, capture_output=True, check=True)
    for library in (next(tmp_path.glob("build/**/_native*.so")), tmp_path / "build" / "libduz.so"):
        assert python(KEEPS_SUBNORMALS.format(str(library))) == (1e-310 * 2).hex()
