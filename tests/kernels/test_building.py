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
