"""The HDF5 filter, through h5py. tests/libduz has the plugin."""

import gc
import itertools
import os
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest
import xarray
from archive.building import stages
from fixtures import hdf5_recipe
from hdf5_support import stored_chunks, values_of
from support import FIXTURES, python

import dunary
from dunary._archive.layouts import hints
from dunary._archive.streams import memory
from dunary._codecs.hdf5 import callbacks, chunks

GRID = hdf5_recipe.DATASETS["grid"][0]
FROM_HANDLERS = [KeyboardInterrupt, SystemExit, TimeoutError, ValueError]
needs_c_callbacks = pytest.mark.parametrize("backend", dunary.backends()[:-1][:1], indirect=True)


@pytest.fixture
def file(backend, tmp_path):
    """A file with no cache, so that each chunk goes through the filter at once."""
    callbacks._addresses.cache_clear()  # each back end has callbacks of its own
    with h5py.File(tmp_path / "a.h5", "w", rdcc_nbytes=0) as opened:
        yield opened


@pytest.mark.parametrize("name", hdf5_recipe.DATASETS)
def test_each_kind_of_dataset_comes_back(file, name):
    data, options = hdf5_recipe.DATASETS[name]
    dataset = file.create_dataset(name, data=data, **options, **dunary.hdf5())
    assert dataset[:].tobytes() == data.tobytes()
    assert all(chunk.startswith(b"\x89DUZ") for chunk in stored_chunks(dataset))


def test_the_frozen_file_opens_and_its_values_are_still_written(file):
    dunary.register()
    with h5py.File(FIXTURES / "duz.h5") as frozen:
        assert set(frozen) == set(hdf5_recipe.DATASETS)
        for name, (data, options) in hdf5_recipe.DATASETS.items():
            assert frozen[name][:].tobytes() == data.tobytes()
            new = file.create_dataset(name, data=data, **options, **dunary.hdf5())
            assert values_of(new) == values_of(frozen[name])
        assert values_of(frozen["grid"]) == (1, 3, 2 * 32 * 48, 0, 2, 48, 0, 0, 256 + 2)


@pytest.mark.parametrize("dtype", ["<i2", ">f8", "<c8", "S5", "<u4,>i2,>i2,u1", "u1,<i2," * 5])
def test_the_type_the_shape_and_the_level_reach_the_writer(file, monkeypatch, dtype):
    seen, compress = [], memory.compress_after

    def watched(keeper, data, options, hint):
        seen.append((options.settings.level, hint))
        return compress(keeper, data, options, hint)

    monkeypatch.setattr(memory, "compress_after", watched)
    data = np.zeros((4, 5, 6), dtype)
    file.create_dataset("x", data=data, chunks=data.shape, compression=dunary.hdf5(level=-2))
    expected = hints.of_array(data.dtype, data.shape)
    has_too_many_fields = len(expected.fields) > 8
    assert seen == [(-2, expected._replace(fields=()) if has_too_many_fields else expected)]


@pytest.mark.parametrize("was_collecting", [True, False])
def test_the_collector_is_off_inside_the_filter_and_as_it_was_after(
    file, monkeypatch, was_collecting
):
    """It might close one of h5py's objects, and so enter HDF5 while that is at work."""
    seen = []

    def watch(name):
        convert = getattr(chunks, name)
        monkeypatch.setattr(
            chunks, name, lambda *x, **y: seen.append(gc.isenabled()) or convert(*x, **y)
        )

    watch("compressed")
    watch("restored")
    (gc.enable if was_collecting else gc.disable)()
    try:
        dataset = file.create_dataset("x", data=GRID, chunks=GRID.shape, **dunary.hdf5())
        assert (dataset[:] == GRID).all()
        assert (seen, gc.isenabled()) == ([False, False], was_collecting)
    finally:
        gc.enable()


def noisy(factor, count=12):
    """Returns some chunks, which differ from those of another factor in nothing else."""
    return factor * np.random.default_rng(factor).integers(0, 2**24 // factor, (count, 2048), "<i4")


def test_a_dataset_keeps_its_recipe(file, searches):
    dataset = file.create_dataset("x", data=noisy(7), chunks=(1, 2048), **dunary.hdf5())
    assert len(searches) == 1
    assert all("factor" in stages(chunk) for chunk in stored_chunks(dataset))


def test_datasets_that_are_written_by_turns_each_keep_their_own(file, searches):
    arrays = [noisy(1), noisy(7)]
    options = {"shape": (12, 2048), "dtype": "<i4", "chunks": (1, 2048), **dunary.hdf5()}
    datasets = [file.create_dataset(name, **options) for name in "ab"]
    for row in range(12):
        for dataset, array in zip(datasets, arrays, strict=True):
            dataset[row] = array[row]
    assert len(searches) == 2
    assert all("factor" in stages(chunk) for chunk in stored_chunks(datasets[1]))


def test_a_new_dataset_takes_no_recipe_from_one_that_has_closed(file, monkeypatch):
    """Even if it gets that one's address, as it may."""
    compressed = chunks.compressed
    monkeypatch.setattr(chunks, "compressed", lambda *given, dataset: compressed(*given))
    for name, factor in enumerate([1, 7, 1, 11, 1, 13]):
        array = noisy(factor, count=2)
        file.create_dataset(str(name), data=array, chunks=(1, 2048), **dunary.hdf5())
        assert stored_chunks(file[str(name)])[0] == dunary.compress(array[0])


def test_a_bad_level_is_refused_at_once():
    with pytest.raises(ValueError, match="level"):
        dunary.hdf5(99)


@needs_c_callbacks
def test_a_level_given_as_the_only_value_is_explained(file):
    dunary.register()
    with pytest.raises(ValueError, match=r"version.*level.*dunary\.hdf5\(9\)"):
        file.create_dataset("x", data=GRID, compression=389, compression_opts=(9,))


def test_items_of_variable_length(file):
    words = ["", "one", "two" * 999]
    dataset = file.create_dataset("x", data=words, dtype=h5py.string_dtype(), **dunary.hdf5())
    assert dataset.asstr()[:].tolist() == words
    rows = np.array([(n, "x" * n) for n in range(9)], [("n", "<i2"), ("s", h5py.string_dtype())])
    dataset = file.create_dataset("y", data=rows, **dunary.hdf5())
    assert dataset[:].tolist() == [(n, b"x" * n) for n in range(9)]
    assert stored_chunks(dataset)


def test_resizing_and_writing_part_of_a_chunk(file):
    dataset = file.create_dataset("x", (0, 70), "<i2", maxshape=(None, 70), **dunary.hdf5())
    for start in range(0, len(GRID), 10):
        dataset.resize(start + 10, axis=0)
        dataset[start:] = GRID[start : start + 10]
    dataset.resize(17, axis=0)
    dataset.resize(20, axis=0)
    assert dataset[:].tolist() == [*GRID[:17].tolist(), *[[0] * 70] * 3]
    assert stored_chunks(dataset)


def test_threads(file):
    def round_trip(number):
        data = GRID + number
        dataset = file.create_dataset(str(number), data=data, chunks=(20, 70), **dunary.hdf5())
        return (dataset[:] == data).all()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(round_trip, range(16))) == [True] * 16
    # In h5py 3.11, to read a raw chunk beside another thread can crash, whatever the filter.
    assert [len(stored_chunks(dataset)) for dataset in file.values()] == [3] * 16


def test_a_chunk_of_several_blocks(file):
    data = np.arange(1_200_000) ** 2
    dataset = file.create_dataset("x", data=data, chunks=data.shape, **dunary.hdf5(1))
    assert (dataset[:] == data).all()
    assert len(stored_chunks(dataset)[0]) < data.nbytes / 100


@pytest.mark.parametrize("name", hdf5_recipe.DAMAGE)
def test_a_damaged_chunk_is_an_error_that_spares_the_others(file, name):
    damage, cause = hdf5_recipe.DAMAGE[name]
    dataset = file.create_dataset("x", data=GRID, chunks=(30, 70), **dunary.hdf5())
    dataset.id.write_direct_chunk((0, 0), damage(stored_chunks(dataset)[0]))
    with pytest.warns(RuntimeWarning, match=cause), pytest.raises(OSError, match="filter"):
        dataset[0]
    assert (dataset[30:] == GRID[30:]).all()


def test_values_that_a_stranger_stored():
    chunk = GRID.tobytes()
    odd = [0, 1, 2, 7, 130, 259, 4097, 2**32 - 1]
    for item_size, axis, run in itertools.product(odd, odd[::2], odd[2::2]):
        values = [1, 1, len(chunk), 0, item_size, axis, axis, 0, run]
        assert chunks.restored(values, chunks.compressed(values, chunk)) == (chunk, len(chunk))
    assert chunks.restored([1, 3, 9, 1], dunary.compress(b"ab")) == (b"ab" + bytes(7), 2)
    with pytest.raises(ValueError, match="newer dunary"):
        chunks.restored([2], dunary.compress(chunk))
    with pytest.raises(ValueError, match="stated size"):
        chunks.compressed([1, 3, 9, 0], chunk)


@needs_c_callbacks
@pytest.mark.parametrize("kind", FROM_HANDLERS)
def test_what_a_signals_handler_raises_in_a_read_is_passed_on(file, monkeypatch, kind):
    def interrupt(*arguments):
        raise kind("from a handler")

    dataset = file.create_dataset("x", data=GRID, chunks=(20, 70), **dunary.hdf5())
    with monkeypatch.context() as patch:
        patch.setattr(chunks, "restored", interrupt)
        with pytest.raises(kind, match="from a handler") as caught:
            dataset[:]
    assert caught.value.__context__ is None
    assert (dataset[:] == GRID).all()


@needs_c_callbacks
@pytest.mark.parametrize("kind", FROM_HANDLERS)
def test_in_a_write_it_loses_nothing_and_is_not_lost(file, monkeypatch, kind):
    def interrupt(*arguments, **named):
        monkeypatch.undo()
        raise kind

    def write():
        # The upper layer of h5py can lose Ctrl-C itself, in freeing one of its objects.
        dataset.id.write(h5py.h5s.ALL, h5py.h5s.ALL, GRID, h5py.h5t.STD_I16LE)
        len(dataset)  # it lands here, at the latest

    dataset = file.create_dataset("x", GRID.shape, GRID.dtype, chunks=(20, 70), **dunary.hdf5())
    monkeypatch.setattr(chunks, "compressed", interrupt)
    with pytest.raises(kind):
        write()
    assert (dataset[:] == GRID).all()


@pytest.mark.long
@pytest.mark.parametrize("name", [dunary.backends()[0], "python"])
def test_a_file_that_is_left_open_at_exit(tmp_path, name):
    code = """if True:
        import dunary, h5py
        dataset = h5py.File("a.h5", "w").create_dataset("x", (99,), "i4", **dunary.hdf5())
        dataset[:9] = 7"""
    python(code, cwd=tmp_path, env={**os.environ, "DUNARY_BACKEND": name})
    dunary.register()
    with h5py.File(tmp_path / "a.h5") as opened:
        assert opened["x"][:].sum() == 63
        assert stored_chunks(opened["x"])


def test_xarray_writes_and_then_reads_in_a_new_process(tmp_path):
    heights = xarray.Dataset({"height": (("y", "x"), GRID)})
    heights.to_netcdf(tmp_path / "a.nc", engine="h5netcdf", encoding={"height": {**dunary.hdf5()}})
    with h5py.File(tmp_path / "a.nc") as opened:
        assert stored_chunks(opened["height"])
    code = "import dunary, xarray; dunary.register(); dunary.register();"
    code += "print(int(xarray.open_dataset('a.nc', engine='h5netcdf').height.sum()))"
    assert python(code, cwd=tmp_path) == str(GRID.sum())


READERS = {
    "netCDF4": "netCDF4.Dataset(path)['grid'][:]",
    "tables": "tables.open_file(path).root.grid[:]",
    "xarray": "xarray.open_dataset(path).grid.values",
}


@pytest.fixture
def netcdf(tmp_path):
    grid = xarray.Dataset({"grid": (("y", "x"), GRID)})
    grid.to_netcdf(tmp_path / "a.nc", engine="h5netcdf", encoding={"grid": {**dunary.hdf5()}})
    return tmp_path / "a.nc"


@pytest.mark.long
@pytest.mark.parametrize("name", READERS)
def test_other_libraries_read_through_their_own_hdf5_with_no_h5py(netcdf, name):
    code = f"""if True:
        import sys
        sys.modules["h5py"] = None
        import dunary, {name}
        dunary.register()
        path = "a.nc"
        print({READERS[name]}.sum())"""
    assert python(code, cwd=netcdf.parent) == str(GRID.sum())


@pytest.mark.long
@needs_c_callbacks
@pytest.mark.parametrize("name", READERS)
def test_an_exception_reaches_their_callers_too(backend, netcdf, name):
    code = f"""if True:
        import dunary, {name}
        from dunary._codecs.hdf5 import chunks
        dunary.register()
        path, restored = "a.nc", chunks.restored
        def interrupt(*_):
            chunks.restored = restored
            raise TimeoutError("from a handler")
        chunks.restored = interrupt
        try:
            print({READERS[name]})
        except TimeoutError as exception:
            print(exception)"""
    assert python(code, cwd=netcdf.parent) == "from a handler"


def test_a_broken_library_does_not_stop_the_others(tmp_path):
    (tmp_path / "tables.py").write_text("raise ImportError('built for another NumPy')")
    code = """if True:
        import dunary, h5py, warnings
        with warnings.catch_warnings(record=True) as seen:
            dunary.register()
        print(h5py.h5z.filter_avail(389), seen[-1].message)"""
    found = python(code, cwd=tmp_path)
    assert found == "True tables cannot read dunary's datasets: built for another NumPy"
