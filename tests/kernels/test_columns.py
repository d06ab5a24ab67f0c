"""The kernels on columns: each back end gives what the NumPy twin gives, and each is undone."""

import random

import numpy as np
import pytest

from dunary import _kernels

WEIGHTS = np.arange(600, dtype=np.uint64) ** 2


def mixed(count, width, seed=0):
    """Returns values of every bit length and both signs, with a quiet stretch among them."""
    generator = np.random.default_rng([count, width, seed])
    values = generator.integers(-(2**63), 2**63, count) >> generator.integers(0, 64, count)
    values >>= 64 - (8 * width)
    values[count // 3 : count // 2] %= 3
    values[: count // 4] >>= 8 * (width // 2)
    values[: count // 8] >>= 2 * width
    return values.astype(f"u{width}")


def fields(column):
    width = column.itemsize
    for size in {width, 3 if width == 4 else width}:
        for record, offset, channels in [(size, 0, 1), (size + 3, 2, 1), ((3 * size) + 1, 1, 3)]:
            for is_big_endian in (False, True):
                where = (record, offset, size, is_big_endian, channels)
                records = mixed(len(column) * record, 1)
                values = np.empty(len(column) * channels, column.dtype)
                _kernels.active.read_field(values, records, *where)
                written = ~records
                _kernels.active.write_field(written, values, *where)
                is_field = np.isin(np.arange(record) - offset, range(size * channels))
                assert ((written == records).reshape(-1, record) == is_field).all()
                yield values


def steps(column):
    for count in range(5):
        stepped = np.empty_like(column)
        _kernels.active.differences(stepped, column, column.itemsize, count)
        yield stepped.copy()
        for _ in range(count):
            _kernels.active.running_sums(stepped, column.itemsize)
        assert (stepped == column).all()


def predictions(column):
    driver = mixed(len(column), column.itemsize, seed=1)
    for terms in ([(1, 0, 32)], [(0, 17, -128), (1, 600, 127), (0, 700, 5)]):
        how = (column.itemsize, (driver,), np.array(terms, np.int64))
        residuals = np.empty_like(column)
        _kernels.active.subtract_prediction(residuals, column, *how)
        yield residuals.copy()
        _kernels.active.add_prediction(residuals, *how)
        assert (residuals == column).all()


def factors(column):
    for base, factor in [(0, 1), (200, 16), (7, 255), (3, 256**column.itemsize - 2)]:
        quotients, remainders = np.empty((2, len(column)), column.dtype)
        _kernels.active.divide(quotients, remainders, column, column.itemsize, base, factor)
        yield np.array([quotients, remainders])
        _kernels.active.multiply_add(quotients, remainders, column.itemsize, base, factor)
        assert (quotients == column).all()


def decimals(column):
    width = column.itemsize
    if width < 4:
        return
    odd = [np.nan, -np.nan, np.inf, -np.inf, -0.0, 0.5, -0.5, 1.5, 2.0**29, 2.0**52, 1e-40, 1e-310]
    round_ones = np.arange(-50, 50) / 100
    floats = np.concatenate([column, np.array([*odd, *round_ones], f"f{width}").view(column.dtype)])
    for divisor in (1, 100, 2**53):
        integers, corrections = np.empty((2, len(floats)), column.dtype)
        _kernels.active.to_decimals(integers, corrections, floats, width, divisor)
        assert divisor != 100 or not corrections[-100:].any()
        yield np.array([integers, corrections])
        _kernels.active.from_decimals(integers, corrections, width, divisor)
        assert (integers == floats).all()
        any_integers = floats.copy()
        _kernels.active.from_decimals(any_integers, corrections, width, divisor)
        yield any_integers


def lines(column):
    if column.itemsize < 4:
        return
    integers = column.astype(np.uint32)
    for doubles in ([3.3, 1023, -1], [0.1, 1, 1e-3], [2.0**-70, 1, 0], [2.0**60, 1, 2.0**60]):
        for rounds_early in (False, True):
            found = column.copy()
            _kernels.active.add_line(
                found, integers, column.itemsize, np.float64(doubles), rounds_early
            )
            yield found


def points(column):
    data = np.repeat(column, 2).view(np.uint8)
    for size in (8, 12, 64):
        if count := len(data) // size:
            numbers = np.empty(count, np.uint32)
            yield np.array(_kernels.active.number_points(numbers, data[: count * size], size))
            yield numbers


def dictionaries(column):
    width = column.itemsize
    distinct = len(set(column.tolist()))
    indices = np.empty(len(column), np.uint16)
    for most in range(max(1, distinct - 1), distinct + 1):
        table, counts = np.empty(most, column.dtype), np.empty(most, np.uint64)
        found = _kernels.active.index_values(indices, table, counts, column, width)
        assert found == (distinct if most == distinct else 0)
    yield from (indices, table, counts)
    values = np.empty_like(column)
    assert _kernels.active.look_up(values, table, indices, width, 2)
    assert (values == column).all()
    assert not _kernels.active.look_up(values, np.zeros(1, table.dtype), indices + 1, width, 2)
    assert _kernels.active.look_up(values, table, indices.astype(np.uint8), width, 1)
    yield values


def bins(column):
    width = column.itemsize
    batches = -(-len(column) // 32)
    generator = random.Random(len(column))
    for precision in range(7):
        how = (width, generator.choice([0, generator.getrandbits(8 * width)]), precision)
        tokens, in_order = np.empty((2, 32 * batches), np.uint8)
        scales, extras = np.empty(batches, np.uint8), np.empty(column.nbytes + 8, np.uint8)
        used = _kernels.active.to_bins(tokens, scales, extras, column, *how)
        _kernels.active.sort_batches(in_order, tokens, scales)
        counts = np.empty(256, np.uint64)
        yield np.array(_kernels.active.count_classes(counts, scales))
        yield counts
        yield from (tokens, scales, extras[:used], in_order)
        values = np.empty_like(column)
        with_more = bytes(extras[:used]) + b"x"
        assert _kernels.active.from_bins(values, in_order, scales, with_more, *how) == used
        assert (values == column).all()
        # Any bytes at all are tokens, however few the extra bits.
        asked = _kernels.active.from_bins(values, mixed(32 * batches, 1), scales, b"few", *how)
        yield from (values, np.array(asked))


def fixed_points(column):
    width = column.itemsize
    for dropped in (0, 7) if width >= 4 else ():
        floats = (column.view(f"i{width}") / 1000).astype(f"f{width}").view(column.dtype)
        floats[::9] = column[::9]
        floats &= ~column.dtype.type(2**dropped - 1)
        how = (width, 120 if width == 4 else 1020, dropped)
        integers, extras = np.empty(len(column), "u4"), np.empty(column.nbytes + 8, "u1")
        extras = extras[: _kernels.active.to_fixed(integers, extras, floats, *how)]
        back = np.empty_like(column)
        assert _kernels.active.from_fixed(back, integers, extras, *how)
        assert (back == floats).all()
        assert not _kernels.active.from_fixed(back, integers, extras.tobytes() + b"x", *how)
        yield from (integers, extras)


GRIDS = [  # the row, the rows in a set, the shift, and the terms
    (16, 1, 0, [(0, 0, 1)]),
    (300, 1, 12, [(0, 0, 1), (0, 0, 2), (0, 0, 32), (1, 0, -3), (1, 0, 0)]),
    (20, 9, 16, [(1, 1, 0), (0, 17, -3), (0, 1, -3), (0, 3, 3), (0, 0, 1), (0, 2, 0)]),
    (270, 2, 5, [(0, 1, 0), (0, 1, -1), (0, 0, 5)]),
]


def neighbours(column):
    drivers = (mixed(len(column), column.itemsize, seed=1),)
    for row, rows_per_set, shift, terms in GRIDS if column.itemsize <= 4 else ():
        sets = -(-len(column) // (row * rows_per_set))
        tables = (
            np.int64(terms),
            mixed(sets * (len(terms) + 1), 8),
            np.int64([row, rows_per_set, shift]),
        )
        residuals = np.empty_like(column)
        _kernels.active.subtract_neighbours(residuals, column, column.itemsize, drivers, *tables)
        yield residuals.copy()
        _kernels.active.add_neighbours(residuals, column.itemsize, drivers, *tables)
        assert (residuals == column).all()
    if column.itemsize <= 4:
        features = np.int64([(0, 1, 4, 9), (0, 2, 0, 0), (1, -1, 2, 0), (1, 40, 2, 0)])
        products, places = np.empty((2, 4, 4), np.int64), np.arange(256) % len(column)
        _kernels.active.sum_products(
            products, column, column.itemsize, drivers, features, places, 128
        )
        yield products


def ans(column):
    for stripes, rate, row, lowest, merged, bits in [(32, 4, 0, 3, 2, 12), (64, 1, 3, 0, 4, 8)]:
        tokens = np.resize(column.view("u1"), stripes * (1 + column.nbytes // stripes))
        model = np.uint64([stripes, rate, row, lowest, merged, 256, bits])
        grades, counts = np.empty_like(tokens), np.empty((137, 256), "u4")
        _kernels.active.grade_tokens(grades, counts, tokens, model)
        codes = np.maximum(mixed(5 * 256, 1), 1)
        stream = np.empty((2 * len(tokens)) + (4 * stripes), "u1")
        stream = stream[_kernels.active.to_ans(stream, tokens, grades, codes, model) :]
        back = np.empty_like(tokens)
        assert _kernels.active.from_ans(back, stream, codes, model)
        assert (back == tokens).all()
        assert not _kernels.active.from_ans(back, stream[:-2], codes, model)
        yield from (grades, counts, stream)


def estimates(column):
    data = column.tobytes()
    record = column.itemsize + (len(column) % 2)
    if len(data) >= (3 * record) + 7:
        starts = np.linspace(0, len(data) - (3 * record) - 7, min(len(data), 512)).astype(np.uint64)
        totals = np.empty((record, 9, 10), np.uint64)
        _kernels.active.weigh_fields(totals.data, data, starts, WEIGHTS)
        yield totals.copy()
        with_a_factor = (mixed(len(data), 8) % 99 * 3000).astype(column.dtype).tobytes()
        _kernels.active.weigh_fields(totals.data, with_a_factor, starts, WEIGHTS)
        yield totals
    totals = np.empty((record, 2), np.uint64)
    _kernels.active.weigh_lanes(totals, data[:599], WEIGHTS)
    yield totals
    for cell in (128, 1024):
        traits = np.empty((max(0, len(data) - 16) // cell, 22), np.uint32)
        if len(traits):
            _kernels.active.describe_cells(traits, data, cell)
        yield traits
    for by_ones in (False, True):
        costs = np.ones(len(data) % 64, np.uint64)
        _kernels.active.lag_costs(costs.data, data, by_ones)
        yield costs
    yield np.array(_kernels.active.count_repeats(data * 2, len(data), len(data) // 2, 16, 3, 5))


USES = [fields, steps, predictions, factors, decimals, dictionaries, bins, estimates]
USES += [fixed_points, lines, neighbours, ans, points]


def each_column_kernel(count, width, uses=USES):
    return [result.tobytes() for use in uses for result in use(mixed(count, width))]


@pytest.mark.parametrize("width", [1, 2, 4, 8])
@pytest.mark.parametrize("use", USES)
def test_each_back_end_agrees_with_the_twin(backend, use, width):
    counts = [1, 2, 31, 32, 33, 65, 700, 1500]
    found = [each_column_kernel(count, width, [use]) for count in counts]
    _kernels.use("python")
    assert found == [each_column_kernel(count, width, [use]) for count in counts]


def test_a_column_longer_than_a_slab_of_the_twin(backend):
    found = each_column_kernel(40_000, 8, [bins, predictions, fixed_points])
    _kernels.use("portable" if "portable" in _kernels.backends() else "python")
    assert found == each_column_kernel(40_000, 8, [bins, predictions, fixed_points])


@pytest.mark.parametrize("width", [1, 2, 4])
def test_a_grid_of_several_bands(backend, width):
    found = each_column_kernel(11_111, width, [neighbours])
    _kernels.use("python")
    assert found == each_column_kernel(11_111, width, [neighbours])


@pytest.mark.parametrize(("kept", "is_sound"), [(29, True), (30, False)])
def test_fixed_point_keeps_29_bits_at_most(backend, kept, is_sound):
    integers = np.uint32([1 + (2**kept)])
    assert _kernels.active.from_fixed(bytearray(8), integers, bytes(3), 8, 1000, 0) == is_sound
