"""The HDF5 plugin, through HDF5's and netCDF's own tools."""

import os
import shutil

import h5py
import numpy as np
import pytest
import xarray
from archive.building import stages
from fixtures import hdf5_recipe
from hdf5_support import stored_chunks, values_of
from support import FIXTURES, channels, process, python

import dunary

DATA = channels(2, 9999)
ARCHIVE = dunary.compress(DATA)
GRID = np.add.outer(np.arange(300), np.arange(400) ** 2 // 99).astype("<i2")
OURS = "UD=389,0,2,1,3"


@pytest.fixture
def plugins(need, prefix):
    folder = prefix / "lib" / "hdf5" / "plugin"
    need(folder.exists(), "HDF5 (Debian: libhdf5-dev)")
    return folder


@pytest.fixture
def tool(need, plugins, tmp_path, monkeypatch):
    """Runs a tool with the plugin, and returns its errors if it fails."""
    monkeypatch.chdir(tmp_path)
    dunary.register()

    def run(name, *arguments):
        need(shutil.which(name), f"{name} (Debian: hdf5-tools, netcdf-bin)")
        done = process(*arguments, command=[shutil.which(name)], env={"HDF5_PLUGIN_PATH": plugins})
        return (done.stderr.decode() or "it failed") if done.returncode else None

    return run


@pytest.fixture
def h5dump(tool, tmp_path):
    """Returns a dataset's bytes as HDF5's own tool reads them, or else its errors."""

    def run(path, name):
        errors = tool("h5dump", "--enable-error-stack", "-d", name, "-b", "FILE", "-o", "out", path)
        return errors or (tmp_path / "out").read_bytes()

    return run


def check_the_grid(path, chunks):
    with h5py.File(path) as file:
        dataset = file["x"]
        assert (dataset[:] == GRID).all()
        assert dataset.chunks == chunks
        assert values_of(dataset) == (1, 3, 2 * chunks[0] * chunks[1], 0, 2, chunks[1], 0, 0, 258)
        assert sum(map(len, stored_chunks(dataset))) < GRID.nbytes / 30


@pytest.mark.parametrize(
    ("options", "chunks"),
    [
        ({}, (300, 400)),
        ({"compression": "gzip", "shuffle": True, "chunks": (150, 200)}, (150, 200)),
    ],
)
@pytest.mark.parametrize("filter", [OURS, "UD=389,0,1,1"])
def test_h5repack_compresses(tool, options, chunks, filter):
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("x", data=GRID, **options)
    assert not tool("h5repack", "-f", filter, "a.h5", "b.h5")
    check_the_grid("b.h5", chunks)


def test_h5repack_cuts_new_chunks(tool):
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("x", data=GRID, chunks=(30, 40), **dunary.hdf5())
    assert not tool("h5repack", "-l", "CHUNK=100x400", "a.h5", "b.h5")
    check_the_grid("b.h5", (100, 400))


@pytest.mark.parametrize(
    ("flags", "chunks"), [([], (150, 200)), (["-c", "y/100,z/400"], (100, 400))]
)
def test_nccopy_copies(tool, flags, chunks):
    encoding = {"x": {"chunksizes": (150, 200), **dunary.hdf5()}}
    xarray.Dataset({"x": (("y", "z"), GRID)}).to_netcdf(
        "a.nc", engine="h5netcdf", encoding=encoding
    )
    assert not tool("nccopy", *flags, "a.nc", "b.nc")
    check_the_grid("b.nc", chunks)


PADDED = np.dtype([("a", "u1"), ("b", "<i4")], align=True)
NESTED = [("p", [("x", ">f4"), ("y", ">f4")], (3,)), ("q", "<i2", (2, 2))]
SHUFFLED = {"names": ["a", "b"], "formats": ["<i2", "<i2"], "offsets": [2, 0]}
TYPES = [
    "u1",
    ">i8",
    "<f2",
    "<c16",
    "?",
    "S5",
    "V7",
    "u1,<i2," * 4,
    "u1,<i2," * 5,
    "<i2,S2",
    "S5000",
]


def test_the_plugin_stores_the_values_that_python_does(tool):
    shapes = [(2000,), (1, 2000), (20, 30, 3), (4, 1, 5, 6, 7, 8)]
    cases = [(each, shape) for each in [*TYPES, PADDED, NESTED, SHUFFLED] for shape in shapes]
    with h5py.File("a.h5", "w") as plain, h5py.File("python.h5", "w") as by_python:
        for number, (dtype, shape) in enumerate(cases):
            data = np.zeros(shape, dtype)
            data.view("u1").flat[::7] = 1
            plain.create_dataset(str(number), data=data, chunks=shape)
            by_python.create_dataset(str(number), shape, dtype, chunks=shape, **dunary.hdf5())
    assert not tool("h5repack", "-m", "1", "-f", OURS, "a.h5", "b.h5")
    with h5py.File("a.h5") as plain, h5py.File("python.h5") as by_python, h5py.File("b.h5") as by_c:
        for name, dataset in by_c.items():
            assert values_of(dataset) == values_of(by_python[name]), cases[int(name)]
            assert (dataset[:] == plain[name][:]).all()
            assert stored_chunks(dataset)


def test_h5repack_writes_each_frozen_dataset_again(tool):
    assert not tool("h5repack", "-m", "1", "-l", "grid:CHUNK=20x70", FIXTURES / "duz.h5", "b.h5")
    with h5py.File("b.h5") as file:
        for name, (data, _) in hdf5_recipe.DATASETS.items():
            assert file[name][:].tobytes() == data.tobytes()
            assert stored_chunks(file[name])


def test_a_short_last_axis_is_channels(tool):
    row = np.random.default_rng(0).integers(9999, size=(400, 3))
    picture = (GRID[:, :, None] + row + (GRID[:, :1, None] ** 3)).astype("<i2")
    with h5py.File("a.h5", "w") as file:
        file["x"] = picture
    assert not tool("h5repack", "-f", OURS, "a.h5", "b.h5")
    with h5py.File("b.h5") as file:
        assert (file["x"][:] == picture).all()
        assert file["x"].id.get_storage_size() < picture.nbytes / 30
        assert "400" in str(stages(stored_chunks(file["x"])[0]))  # the lag of the row above


def test_items_of_variable_length_and_a_filter_that_comes_first(tool):
    rows = np.array([(n, "x" * n) for n in range(99)], [("n", "<i2"), ("s", h5py.string_dtype())])
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("rows", data=rows, chunks=(9,), **dunary.hdf5())
        file["x"] = GRID
    assert not tool(
        "h5repack", "-l", "rows:CHUNK=50", "-f", "x:SHUF", "-f", f"x:{OURS}", "a.h5", "b.h5"
    )
    with h5py.File("b.h5") as file:
        assert file["rows"][-1].tolist() == (98, b"x" * 98)
        assert (values_of(file["rows"]), values_of(file["x"])) == ((1, 3), (1, 3, GRID.nbytes, 1))
        assert (file["x"][:] == GRID).all()


@pytest.mark.parametrize("values", ["1,9", "2,1,23"])
def test_values_that_mean_nothing_are_named(tool, plugins, values):
    with h5py.File("a.h5", "w") as file:
        file["x"] = GRID
    words = ["--enable-error-stack", "-f", f"UD=389,0,{values}", "a.h5", "b.h5"]
    done = process(*words, command=[shutil.which("h5repack")], env={"HDF5_PLUGIN_PATH": plugins})
    assert b"their version, which is 1, and a level" in done.stderr


@pytest.mark.parametrize("name", hdf5_recipe.DATASETS)
def test_h5dump_reads_the_frozen_file(h5dump, name):
    assert h5dump(FIXTURES / "duz.h5", name) == hdf5_recipe.DATASETS[name][0].tobytes()


@pytest.mark.parametrize("name", hdf5_recipe.DAMAGE)
def test_h5dump_names_the_damage(h5dump, tmp_path, name):
    damage, cause = hdf5_recipe.DAMAGE[name]
    with h5py.File(tmp_path / "a.h5", "w") as file:
        dataset = file.create_dataset("x", (len(DATA),), "u1", chunks=len(DATA), **dunary.hdf5())
        dataset.id.write_direct_chunk((0,), damage(ARCHIVE))
    assert cause.split("|")[-1] in h5dump(tmp_path / "a.h5", "x")


def test_h5py_reads_through_the_plugin_with_no_dunary(plugins, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("words", data=["one", "two"] * 99, **dunary.hdf5())
        file.create_dataset("x", data=np.arange(999), **dunary.hdf5(-1))
    code = "import h5py; f = h5py.File('a.h5'); print(f['x'][:].sum(), f['words'].asstr()[-1])"
    settings = {**os.environ, "HDF5_PLUGIN_PATH": str(plugins)}
    assert python(code, cwd=tmp_path, env=settings) == "498501 two"


def test_h5py_writes_through_it_too_though_it_has_its_own_copy_of_hdf5(plugins, tmp_path):
    code = """if True:
        import h5py
        with h5py.File("a.h5", "w") as file:
            file.create_dataset("x", data=range(9999), compression=389, compression_opts=(1, 3))"""
    python(code, cwd=tmp_path, env={**os.environ, "HDF5_PLUGIN_PATH": str(plugins)})
    dunary.register()
    with h5py.File(tmp_path / "a.h5") as file:
        assert file["x"][:].tolist() == list(range(9999))
        assert stored_chunks(file["x"])
