"""Values less a weighted sum of their nearest neighbours.

A column is read as rows. A *term* is three 64-bit numbers: a source, and how many rows up and
places left its value lies. Source 1 is the first driver. Source 0 is the column itself, and its
terms are *near*, or else more than ``BAND_ROWS`` up. Values past either end of a column are 0.

Each *set* of rows has a weight for each term, and then a constant. The prediction is their sum,
shifted down. But in the *margins*, where a near term would leave the grid, it is the value to the
left, or for a row's first value the one above. So no row needs the end of the one before it. If no
near term is in a row above, the margin takes a second step, from its third value on.
"""

from collections.abc import Sequence

import numpy as np

from dunary._kernels.limits import FIT_BATCH, FIT_BITS, NEAR_ROWS
from dunary._kernels.python.archive.values import Column, signed, unsigned
from dunary._kernels.python.vector import Array

__all__ = ["add_neighbours", "subtract_neighbours", "sum_products"]

_MOST_AT_ONCE = 1 << 20  # values, which bounds the memory


class _Grid:
    def __init__(self, own: Array, drivers: Sequence[Column], *tables: Column) -> None:
        terms, weights, numbers = (signed(each, 8) for each in tables)
        self.columns = [own, *(unsigned(each, own.itemsize) for each in drivers)]
        self.row, rows_per_set, self.shift = numbers.tolist()
        self.row_count = -(-len(own) // self.row)
        self.sources, ups, lefts = terms.reshape(-1, 3).T
        self.lags = (ups * self.row) + lefts
        self.is_near = (self.sources == 0) & (ups <= NEAR_ROWS)
        self.left = int(lefts[self.is_near].max(initial=1))
        self.right = -int(lefts[self.is_near].min(initial=0))
        self.top = int(ups[self.is_near].max(initial=0))
        self.sets = weights.reshape(-1, len(ups) + 1)
        self.rows_per_set = min(rows_per_set, self.row_count)
        far_ups = ups[(self.sources == 0) & ~self.is_near] - 1
        self.rows_at_once = int(far_ups.min(initial=max(1, _MOST_AT_ONCE // self.row)))

    def bands(self) -> list[range]:
        """Return some runs of rows, none of which has a far term in itself."""
        rows = range(self.row_count)
        return [rows[top : top + self.rows_at_once] for top in rows[:: self.rows_at_once]]

    def weights(self, rows: range) -> Array:
        found: Array = self.sets[np.array(rows) // self.rows_per_set]
        return found

    def values(self, source: int, rows: range, lag: int = 0) -> Array:
        found = np.zeros(len(rows) * self.row, np.int64)
        first = (rows.start * self.row) - lag
        taken = self.columns[source][max(0, first) : max(0, first + len(found))]
        found[max(0, -first) :][: len(taken)] = taken
        return found.reshape(len(rows), self.row)

    def sums(self, rows: range, is_taken: Array) -> Array:
        weights = self.weights(rows)
        total: Array = weights[:, [-1]].repeat(self.row, axis=1)
        for index in np.flatnonzero(is_taken).tolist():
            total += weights[:, [index]] * self.values(self.sources[index], rows, self.lags[index])
        return total

    def is_inside(self, rows: range) -> Array:
        found = np.zeros((len(rows), self.row), bool)
        found[max(0, self.top - rows.start) :, self.left : self.row - self.right] = True
        return found

    def put(self, column: Array, rows: range, values: Array) -> None:
        part = column[rows.start * self.row : rows.stop * self.row]
        part[:] = values.ravel()[: len(part)]


def subtract_neighbours(
    dst: Column,
    src: Column,
    width: int,
    drivers: tuple[Column, ...],
    terms: Column,
    weights: Column,
    numbers: Column,
) -> None:
    """``numbers`` are the row's length, the rows in a set, and the shift."""
    grid = _Grid(unsigned(src, width), drivers, terms, weights, numbers)
    for rows in grid.bands():
        at_a_margin = grid.values(0, rows, lag=1)
        at_a_margin[:, 0] = grid.values(0, rows, lag=grid.row)[:, 0]
        if not grid.top:
            at_a_margin[:, 2:] += at_a_margin[:, 2:] - grid.values(0, rows, lag=2)[:, 2:]
        inside = grid.sums(rows, np.ones_like(grid.is_near)) >> grid.shift
        predictions = np.where(grid.is_inside(rows), inside, at_a_margin)
        grid.put(unsigned(dst, width), rows, grid.values(0, rows) - predictions)


def _restored(grid: _Grid, rows: range) -> Array:
    """Restore some rows as a wavefront: a step takes a value from each row that it has reached."""
    row, before = grid.row, NEAR_ROWS * grid.row
    is_inside = grid.is_inside(rows)
    known = (grid.sums(rows, ~grid.is_near) * is_inside) + (grid.values(0, rows) << grid.shift)
    values = grid.values(0, range(rows.start - NEAR_ROWS, rows.stop)).ravel()
    mask = np.array(np.iinfo(grid.columns[0].dtype).max, np.int64)
    values[before - row :: row] = values[before - row :: row].cumsum() & mask
    weights = grid.weights(rows)[:, :-1][:, grid.is_near]
    skew = grid.right + 1 if grid.top else 0
    # At step t, row y is at place t - (y * skew).
    places = np.arange(len(rows)) * (row - skew)
    neighbours = (before + places)[:, np.newaxis] - grid.lags[grid.is_near]
    known, is_inside, shift = known.ravel(), is_inside.ravel(), np.array(grid.shift)
    for step in range(1, row + (skew * (len(rows) - 1))):
        lanes = slice(max(0, ((step - row) // skew) + 1), -(-step // skew)) if skew else slice(None)
        at = places[lanes] + step
        sums = np.einsum("ij,ij->i", values.take(neighbours[lanes] + step), weights[lanes])
        if grid.top:
            sums = np.where(is_inside.take(at), sums, values[before - 1 :].take(at) << shift)
        elif step < grid.left:
            last, earlier = values[before - 1 :].take(at), values[before - min(step, 2) :].take(at)
            sums = ((2 * last) - earlier) << shift
        values[before:][at] = ((sums + known.take(at)) >> shift) & mask
    return values[before:]


def add_neighbours(
    column: Column,
    width: int,
    drivers: tuple[Column, ...],
    terms: Column,
    weights: Column,
    numbers: Column,
) -> None:
    """Undo ``subtract_neighbours``, in place."""
    grid = _Grid(unsigned(column, width), drivers, terms, weights, numbers)
    for rows in grid.bands():
        grid.put(grid.columns[0], rows, _restored(grid, rows))


def sum_products(
    products: Column,
    src: Column,
    width: int,
    drivers: tuple[Column, ...],
    listed: Column,
    places: Column,
    per_set: int,
) -> None:
    """For each ``per_set`` places, write the sum of the products of each pair of *features*.

    A feature is four numbers: a source, a lag, a base and a centre. It is the value there, less
    that of the feature ``base``, or less the centre if the base is the count of features.

    The features of each place are first scaled to a like size. Without that, the few largest would
    decide a fit, though they cost hardly more bits than the rest.
    """
    columns = [unsigned(each, width) for each in (src, *drivers)]
    sources, lags, bases, centres = signed(listed, 8).reshape(-1, 4).T
    count = len(sources)
    all_sums = signed(products, 8).reshape(-1, count, count)
    for sums, own_places in zip(all_sums, signed(places, 8).reshape(-1, per_set), strict=True):
        values = np.zeros((count + 1, per_set), np.int64)
        for taken, source, lag in zip(values, sources, lags, strict=False):
            is_there = (own_places >= lag) & (own_places - lag < len(columns[0]))
            taken[is_there] = columns[source][own_places[is_there] - lag]
        features = values[:count] - values[bases] - (centres * (bases == count))[:, np.newaxis]
        sizes = abs(features).sum(axis=0).reshape(-1, FIT_BATCH)
        usual = (sizes.sum(axis=1, keepdims=True) // (4 * FIT_BATCH)) + count
        scaled = (features * ((1 << FIT_BITS) / (sizes + usual)).ravel()).astype(np.int64)
        sums[:] = scaled @ scaled.T
