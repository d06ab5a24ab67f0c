"""The near predictor, contexts, floats, and the shapes that they need."""

import numpy as np
import plain_reader
import pytest
from archive.building import main_group, stages
from archive.test_containers import wav
from fixtures.archives import recipes

import dunary
from dunary import _kernels

COUNT = 100_000


def rng(seed=0):
    return np.random.default_rng(seed)


def size_of(array, **options):
    """Neither the type nor the shape is told."""
    data = array.tobytes()
    archive = dunary.compress(data, **options)
    assert dunary.decompress(archive) == data
    return len(archive)


def bits_a_value(array, **options):
    return 8 * size_of(array, **options) / array.size


def bits_in_a_wav(sound):
    data = wav(sound.round().astype("<i2").tobytes(), count=sound.size // len(sound))
    archive = dunary.compress(data)
    assert dunary.decompress(archive) == data
    return 8 * len(archive) / sound.size


def chain_of(array):
    return " ".join(main_group(dunary.compress(array.tobytes())).fields[-1].chain)


def resonance(count, pitch, seed=0):
    """Its kicks have 5.05 bits."""
    values = [0.0, 0.0]
    for kick in rng(seed).normal(0, 8, count).tolist():
        values.append((1.98 * np.cos(pitch) * values[-1]) - (0.9801 * values[-2]) + kick)
    return np.array(values[2:])


def blurred(shape, seed=0, times=3):
    values = rng(seed).normal(size=shape)
    for _ in range(times):
        for axis in range(len(shape)):
            values = (np.roll(values, 1, axis) + (2 * values) + np.roll(values, -1, axis)) / 4
    return values / values.std()


def picture(seed=0):
    return (128 + (25 * blurred((300, 333), seed, 9)) + rng(seed).normal(0, 2, (300, 333))).astype(
        "u1"
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_resonance_is_predicted(seed):
    sound = resonance(COUNT, 0.7, seed).round().astype("<i2")
    assert bits_a_value(sound) < 5.2 < 5.7 < bits_a_value(sound, level=1)


def test_each_stripe_has_its_own_weights():
    notes = [resonance(COUNT // 4, pitch) for pitch in (0.3, 2.0, 1.0, 0.5)]
    assert bits_in_a_wav(np.concatenate(notes)) < 5.3


def test_a_channel_leans_on_the_one_before():
    left = resonance(COUNT, 0.7).round()
    right = (0.7 * left) + (0.2 * np.roll(left, -1)) + rng(1).normal(0, 1, COUNT)
    assert bits_in_a_wav(np.column_stack([left, right])) < (5.2 + 2.6) / 2


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_picture_gains_from_all_its_neighbours(seed):
    assert size_of(picture(seed)) < 0.95 * size_of(picture(seed), level=1)
    assert "in rows of 333" in chain_of(picture(seed))


def test_a_picture_of_sparse_uneven_values_costs_only_their_table():
    levels = np.sort(rng().choice(2**16, 256, replace=False)).astype("<u2")
    assert size_of(levels[picture()]) < size_of(picture()) + 700


def test_the_planes_of_a_volume_are_found():
    volume = (300 * blurred((24, 50, 70))).round().astype("<i2")
    assert "in rows of 70 and planes of 50 rows" in chain_of(volume)
    assert size_of(volume) < 1.01 * len(dunary.compress(volume))


@pytest.mark.parametrize("dtype", ["u1", "<u2", "<i8"])
def test_a_value_can_cost_less_than_a_bit(dtype):
    ones = (rng().random(400_000) < 0.1).astype(dtype)
    assert size_of(ones) < 24_400  # their entropy is 23,450 bytes


def test_the_code_follows_the_loudness_down_a_picture():
    """It changes quickly along a row, so only the rows above show it."""
    loudness = np.kron(2.0 ** rng().integers(1, 8, (20, 50)), np.ones((20, 6)))
    noise = (rng().normal(size=(400, 300)) * loudness).round().astype("<i4")
    entropy = np.log2(4.13 * loudness).mean()
    assert 8 * len(dunary.compress(noise)) / noise.size < entropy + 0.6


WALK = rng().integers(-300, 301, COUNT).cumsum()
SCALED = {
    "a divisor": WALK / 3600,
    "a gain": WALK * 0.00123456789123,
    "both": WALK * 3.3 / 1023,
    "a baseline": (WALK - 1024) / 200.7,
    "an offset": (WALK / 3600) + 17.5,
    "a decimal gain and offset": (WALK * 0.0123) - 273.15,
    "singles": (WALK / 3600).astype("f4"),
    "the arithmetic of singles": (WALK.astype("f4") * np.float32(0.0123)) + np.float32(40.5),
    "missing values": np.where(np.arange(COUNT) % 5000, WALK / 3600, np.nan),
}


@pytest.mark.parametrize("way", SCALED)
def test_scaled_integers_cost_what_the_integers_do(way):
    assert size_of(SCALED[way]) < 1.03 * size_of(WALK)


def test_any_gain_and_offset_cost_little_more():
    assert size_of((WALK * (np.pi / 1000)) + (np.e * 100)) < 1.15 * size_of(WALK)


@pytest.mark.parametrize("dtype", ["<f4", "<f8"])
def test_floats_that_cross_zero_are_predicted_as_fixed_point(dtype):
    floats = (resonance(COUNT, 0.7) / 1e5).astype("f4").astype(dtype)
    floats[1000:1006] = [np.nan, np.inf, -0.0, 2.0**-140, 2.0**100, 0]
    assert bits_a_value(floats) < 24.3
    assert "fixed point" in chain_of(floats)


@pytest.mark.parametrize("count", [2, 6, 32, 83])
def test_channels_of_floats_with_their_own_gains_are_found(count):
    samples = rng().integers(-30, 31, (5000, count)).cumsum(axis=0)
    floats = (samples * rng().uniform(0.1, 1, count)).astype("f4")
    assert main_group(dunary.compress(floats.tobytes())).record == 4 * count
    assert bits_a_value(floats) < 7.2  # a step has 5.93


def test_a_higher_level_is_smaller():
    data = np.frombuffer(recipes.sound(), "<i2")
    assert size_of(data, level=19) < 0.99 * size_of(data)
    assert not stages(dunary.compress(picture(), level=2)) & {"near", "contexts"}


@pytest.mark.long
@pytest.mark.parametrize("recipe", recipes.SINCE_VERSION_3)
def test_every_back_end_writes_the_same_and_every_reader_reads_it(backend, recipe):
    data = recipe()
    archive = dunary.compress(data, level=9)
    assert dunary.decompress(archive) == plain_reader.read(archive) == data
    _kernels.use(dunary.backends()[0])
    assert archive == dunary.compress(data, level=9)
