"""The compressor duz, reached by name through Zarr and numcodecs."""

import pickle

import numcodecs
import numpy as np
import pytest
import zarr
from archive.building import main_group
from support import FIXTURES, channels, noise, python

import dunary

FROZEN = (np.arange(3000, dtype=">i4") ** 2).reshape(30, 100)


def create(store, version, configuration=(), **options):
    if version == 2:
        codec = numcodecs.get_codec({"id": "duz", **dict(configuration)})
    else:
        codec = {"name": "duz", "configuration": dict(configuration)}
    return zarr.create_array(store, zarr_format=version, compressors=[codec], **options)


@pytest.mark.parametrize("dtype", ["u1", ">i2", "<f4", "c16", "M8[s]", "i8"])
@pytest.mark.parametrize(
    ("version", "layout"), [(2, {}), (2, {"order": "F"}), (3, {}), (3, {"shards": (40, 50)})]
)
def test_every_bit_comes_back(tmp_path, version, layout, dtype):
    data = np.frombuffer(noise(2000 * np.dtype(dtype).itemsize), dtype).reshape(50, 40)
    create(tmp_path, version, shape=(50, 40), chunks=(40, 25), dtype=dtype, **layout)[:] = data
    array = pickle.loads(pickle.dumps(zarr.open_array(tmp_path)))
    assert array[:].astype(dtype).tobytes() == data.tobytes()


@pytest.mark.parametrize("version", [2, 3])
def test_text_of_any_length(version):
    array = create({}, version, shape=2, dtype=str)
    array[:] = ["a", "longer"]
    assert array[:].tolist() == ["a", "longer"]


@pytest.mark.parametrize(("version", "key"), [(2, "0"), (3, "c/0")])
def test_a_chunk_is_an_archive(tmp_path, version, key):
    data = np.frombuffer(channels(2, 5000), "<i2")
    create(tmp_path, version, {"level": 5, "record": 8}, data=data, chunks=data.shape)
    assert (tmp_path / key).read_bytes() == dunary.compress(data, level=5, record=8)


@pytest.mark.parametrize(("version", "key"), [(2, "0"), (3, "c/0")])
def test_the_dtype_and_shape_guide_the_plan(tmp_path, version, key):
    """The rows are too few for a search to find."""
    row = np.random.default_rng(0).integers(0, 2**20, 700)
    grid = (row + np.arange(8)[:, np.newaxis]).astype(">i4")
    create(tmp_path, version, data=grid, chunks=grid.shape)
    chunk = (tmp_path / f"{key}{'.' if version == 2 else '/'}0").read_bytes()
    [field] = main_group(chunk).fields
    assert field.type == ("32-bit BE" if version == 2 else "32-bit LE")
    assert "predict by lag 700" in field.chain


@pytest.mark.parametrize(("version", "key"), [(2, "1"), (3, "c/1")])
def test_a_recipe_spares_every_search(tmp_path, version, key, searches):
    data = np.frombuffer(channels(3, 9000), "<i2")
    recipe = dunary.find_recipe(data[:9000])
    searches.clear()
    create(tmp_path, version, {"recipe": recipe}, shape=data.shape, chunks=(9000,), dtype="<i2")
    array = pickle.loads(pickle.dumps(zarr.open_array(tmp_path)))
    array[:] = data
    assert not searches
    assert (array[:] == data).all()
    assert (tmp_path / key).read_bytes() == dunary.compress(data[9000:18_000], recipe=recipe)


@pytest.mark.parametrize(("version", "name"), [(2, ".zarray"), (3, "zarr.json")])
def test_a_reader_ignores_the_recipe_and_a_writer_checks_it(tmp_path, version, name):
    create(tmp_path, version, {"recipe": dunary.find_recipe(FROZEN)}, data=FROZEN)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace("duz-recipe", "other"))
    array = zarr.open_array(tmp_path)
    assert (array[:] == FROZEN).all()
    with pytest.raises(ValueError, match="recipe is not text that find_recipe gave"):
        array[0] = 1


@pytest.mark.parametrize(("version", "name"), [(2, ".zarray"), (3, "zarr.json")])
def test_an_array_with_no_recipe_is_stored_as_earlier_releases_read_it(tmp_path, version, name):
    create(tmp_path, version, data=FROZEN)
    assert "recipe" not in (tmp_path / name).read_text()


def test_format_3_finds_the_byte_order_that_it_is_not_told(tmp_path):
    data = np.frombuffer(channels(1, 9000, "<i4"), "<i4")
    serializer = zarr.codecs.BytesCodec(endian="big")
    create(tmp_path, 3, data=data, chunks=data.shape, serializer=serializer)
    assert main_group((tmp_path / "c/0").read_bytes()).fields[0].type == "32-bit BE"


def test_the_frozen_stores_open_in_a_process_that_does_not_import_dunary():
    paths = [str(FIXTURES / f"duz-{version}.zarr") for version in (2, 3)]
    code = f"import zarr; print([zarr.open_array(p, mode='r')[:].tolist() for p in {paths}])"
    assert python(code) == str([FROZEN.tolist()] * 2)


def test_the_codec_on_its_own():
    codec = numcodecs.get_codec({"id": "duz"})
    assert codec.get_config() == {"id": "duz", "level": 3, "record": None}
    out = np.empty_like(FROZEN)
    codec.decode(codec.encode(FROZEN), out=out)
    assert (out == FROZEN).all()
    with pytest.raises(ValueError, match="max_size"):
        codec.decode(codec.encode(FROZEN), out=out[0])
    with pytest.raises(ValueError, match="cut short"):
        codec.decode(codec.encode(FROZEN)[:-1])


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("settings", [{"level": 99}, {"record": 0}, {"steps": 1}])
def test_a_bad_configuration(version, settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        create({}, version, settings, shape=4, dtype="u1")


def test_a_chunk_cannot_give_much_more_than_its_size(tmp_path):
    create(tmp_path, 3, data=np.ones(10, "u1"), chunks=(10,))
    (tmp_path / "c/0").write_bytes(dunary.compress(bytes(8 << 20)) * 100)
    with pytest.raises(dunary.ArchiveError, match="max_size"):
        zarr.open_array(tmp_path)[:]


class Eightfold(zarr.codecs.GzipCodec):
    """A codec that grows a chunk. So does numcodecs' AsType, which Zarr 3.1.0 cannot run."""

    async def _encode_single(self, chunk_bytes, chunk_spec):
        return chunk_spec.prototype.buffer.from_bytes(chunk_bytes.to_bytes() * 8)


def test_a_chunk_that_could_not_be_read_is_not_written(tmp_path):
    layout = {"shape": 12 << 20, "chunks": (12 << 20,), "dtype": "u1"}
    array = zarr.create_array(tmp_path, **layout, compressors=[Eightfold(), {"name": "duz"}])
    with pytest.raises(ValueError, match="put duz inside the shard"):
        array[:] = 1
    assert not (tmp_path / "c").exists()


@pytest.mark.filterwarnings("ignore:Combining a `sharding_indexed`")
def test_a_chunk_that_other_codecs_have_grown_still_opens():
    data = np.frombuffer(noise(600), "u1") | 1  # Zarr 3.1.0 fails on an empty chunk in a shard
    inner = [zarr.codecs.BytesCodec(), {"name": "duz"}, zarr.codecs.Crc32cCodec()]
    shard = zarr.codecs.ShardingCodec(chunk_shape=(1,), codecs=inner)
    outer = [zarr.codecs.GzipCodec(level=0), zarr.codecs.Crc32cCodec(), {"name": "duz"}]
    array = zarr.create_array({}, data=data, chunks=(600,), serializer=shard, compressors=outer)
    assert (array[:] == data).all()
