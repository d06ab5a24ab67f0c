"""The codec, reached as users reach it: by name, through Zarr and numcodecs."""

import pickle

import numcodecs
import numpy as np
import pytest
import zarr
from support import FIXTURES, formula, noise, python

FROZEN = (np.arange(60, dtype=">i2") ** 2 - 99).reshape(6, 10)


def create(store, version, steps=16, ref=0, compress=True, **options):
    if version == 2:
        options["filters"] = [numcodecs.get_codec({"id": "dunary", "steps": steps, "ref": ref})]
        options["compressors"] = numcodecs.Zstd() if compress else None
    else:
        codec = {"name": "dunary", "configuration": {"steps": steps, "ref": ref}}
        options["compressors"] = [codec, *[zarr.codecs.ZstdCodec()] * compress]
    return zarr.create_array(store, zarr_format=version, **options)


LAYOUTS = [
    (2, {}),
    (2, {"order": "F"}),
    (3, {}),
    (3, {"config": {"order": "F"}}),
    (3, {"filters": [zarr.codecs.TransposeCodec(order=(1, 0))]}),
    (3, {"shards": (8, 10)}),
]


@pytest.mark.parametrize("dtype", ["u1", ">i2", "<f4", ">f8", "c16", "M8[s]"])
@pytest.mark.parametrize(("version", "layout"), LAYOUTS)
def test_every_bit_comes_back(tmp_path, version, layout, dtype):
    dtype = np.dtype(dtype)
    data = np.frombuffer(noise(143 * dtype.itemsize), dtype).reshape(11, 13)
    array = create(tmp_path, version, -37, -1, shape=(11, 13), chunks=(4, 5), dtype=dtype, **layout)
    array[:] = np.asfortranarray(data)
    array[3:6, ::2] = data[3:6, ::2]
    assert zarr.open_array(tmp_path)[:].astype(dtype).tobytes() == data.tobytes()


@pytest.mark.parametrize(("version", "layout"), LAYOUTS)
def test_nan_payloads(version, layout):
    words = np.array([[0x7FC00001, 0x7F800001], [0xFFC12345, 0x80000000]], "<u4")
    array = create({}, version, shape=(2, 2), chunks=(2, 2), dtype="<f4", **layout)
    array[:] = words.view("<f4")
    assert array[:].view("<u4").tolist() == words.tolist()


@pytest.mark.parametrize(("version", "key"), [(2, "0"), (3, "c/0")])
def test_a_chunk_is_its_bytes_encoded(backend, tmp_path, version, key):
    data = np.frombuffer(noise(1000), "<u2")
    steps = 10**30 + 77
    create(tmp_path, version, steps, np.int8(5), False, shape=500, dtype="<u2")[:] = data
    assert (tmp_path / key).read_bytes() == formula(data.tobytes(), steps, 5)
    assert (pickle.loads(pickle.dumps(zarr.open_array(tmp_path)))[:] == data).all()


def test_the_frozen_stores_open_in_a_process_that_does_not_import_dunary():
    paths = [str(FIXTURES / f"format-{version}.zarr") for version in (2, 3)]
    code = f"import zarr; print([zarr.open_array(p, mode='r')[:].tolist() for p in {paths}])"
    assert python(code) == str([FROZEN.tolist()] * 2)


@pytest.mark.parametrize(("version", "layout"), [(2, {"order": "F"}), (3, {"shards": (6, 10)})])
def test_writing_still_gives_the_frozen_chunks(tmp_path, version, layout):
    options = {"shape": (6, 10), "chunks": (6, 10) if version == 2 else (6, 5), "dtype": ">i2"}
    create(tmp_path, version, 21, 3, False, **options, **layout)[:] = FROZEN
    key = "0.0" if version == 2 else "c/0/0"
    assert (tmp_path / key).read_bytes() == (FIXTURES / f"format-{version}.zarr" / key).read_bytes()


def test_frozen_stores_with_filters_after_ours_open_and_take_more():
    group = zarr.open_group(FIXTURES / "format-2-chains.zarr", mode="r")
    assert len(list(group.arrays())) == 5
    for _, array in group.arrays():
        assert (array[:] == FROZEN).all()
        again = zarr.create_array({}, data=array[:], zarr_format=2, filters=array.filters)
        assert (again[:] == FROZEN).all()


@pytest.mark.parametrize("dtype", ["<i2", ">f8", "c16", "M8[s]", "S3"])
def test_blosc_still_shuffles_by_the_item_size(dtype):
    data = np.frombuffer(noise(4800), dtype)
    store = {}
    filters = [numcodecs.get_codec({"id": "dunary", "steps": 16})]
    array = zarr.create_array(
        store, data=data, zarr_format=2, filters=filters, compressors=numcodecs.Blosc()
    )
    assert store["0"].to_bytes()[3] == data.itemsize  # Blosc's header holds it
    assert array[:].tobytes() == data.tobytes()


def test_the_filter_on_its_own():
    codec = numcodecs.get_codec({"id": "dunary", "steps": 9})
    assert numcodecs.get_codec(codec.get_config()) == codec
    assert codec.get_config() == {"id": "dunary", "steps": 9, "ref": 0}
    assert bytes(codec.encode(b"")) == b""
    grid = np.arange(24.0).reshape(4, 6)
    for array in (grid, grid.T, grid[::2, ::-1]):
        out = np.empty_like(array, order="A")
        codec.decode(codec.encode(array), out=out)
        assert (out == array).all()
    with pytest.raises(TypeError, match="objects"):
        codec.encode(np.array(["a"], object))
    with pytest.raises(TypeError, match="objects"):
        codec.decode(bytes(16), out=np.zeros(2, [("a", "O")]))


@pytest.mark.parametrize(
    ("settings", "cause"), [({"steps": 1.5}, "steps must be an integer"), ({"step": 2}, "'step'")]
)
def test_a_bad_configuration(settings, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        numcodecs.get_codec({"id": "dunary", **settings})
    codec = {"name": "dunary", "configuration": settings}
    with pytest.raises((TypeError, ValueError), match=cause):
        zarr.create_array({}, shape=4, dtype="u1", compressors=[codec])


@pytest.mark.parametrize("name", ["dunary", "duz"])
@pytest.mark.parametrize("configuration", [[1], [], "steps", 0])
def test_a_configuration_must_be_an_object(name, configuration):
    codec = {"name": name, "configuration": configuration}
    with pytest.raises((TypeError, ValueError), match="must be an object"):
        zarr.create_array({}, shape=4, dtype="u1", compressors=[codec])


@pytest.mark.parametrize("version", [2, 3])
def test_a_ref_outside_the_chunk(version):
    with pytest.raises(ValueError, match="ref 32 is out of range for 32 bits"):
        create({}, version, ref=32, shape=4, dtype="u1")[:] = 1
