"""Archives in a thread whose floats round in another way."""

import ctypes
import platform
import sys
from contextlib import contextmanager

import pytest
from archive.test_format import FROZEN
from fixtures.archives import recipes
from support import python

import dunary
from dunary import _kernels

MODES = {"x86_64": [0x400, 0x800, 0xC00], "aarch64": [0x400000, 0x800000, 0xC00000]}
KNOWN = MODES.get(platform.machine(), []) if sys.platform == "linux" else []
each_mode = pytest.mark.parametrize("mode", KNOWN)
WITH_FLOATS = [recipes.decimal, recipes.linear, recipes.fixed, recipes.table]
needs_c = pytest.mark.skipif(_kernels.native() is None, reason="needs the C kernels")


@contextmanager
def rounding(mode):
    library = ctypes.CDLL("libm.so.6")
    assert library.fesetround(mode) == 0
    try:
        yield
        assert library.fegetround() == mode
    finally:
        library.fesetround(0)


@pytest.mark.long
@needs_c
@each_mode
@pytest.mark.parametrize("recipe", WITH_FLOATS)
def test_the_mode_changes_nothing(backend, mode, recipe):
    data = recipe()
    usual = (dunary.compress(data), dunary.find_recipe(data), data)
    frozen = (FROZEN / f"{recipe.__name__}-3.duz").read_bytes()
    with rounding(mode):
        found = (dunary.compress(data), dunary.find_recipe(data), dunary.decompress(frozen))
    assert found == usual


@needs_c
@each_mode
def test_nor_does_it_if_it_was_set_before_the_import(mode, tmp_path):
    data = b"".join(recipe() for recipe in WITH_FLOATS)
    (tmp_path / "data").write_bytes(data)
    code = f"""
import ctypes, numpy
ctypes.CDLL("libm.so.6").fesetround({mode})
import dunary
dunary.compress_file("data", "data.duz")
"""
    python(code, cwd=tmp_path)
    assert dunary.decompress((tmp_path / "data.duz").read_bytes()) == data


@each_mode
def test_without_c_it_is_an_error(mode, monkeypatch):
    monkeypatch.setattr(_kernels, "native", lambda: None)
    data = recipes.decimal()
    with rounding(mode), pytest.raises(RuntimeError, match="round to nearest"):
        dunary.compress(data)
