"""Weights that interpolate from a grid to points, as sparse (point, cell) matrices."""

from typing import Any

import numpy as np
from scipy import sparse

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError
from climinfer.io import sphere
from climinfer.io.grids import Curvilinear, Rectilinear, Space

_ROUNDING = 1e-4


def nearest_weights(source: Space, lat: Floats, lon: Floats) -> Any:
    """Points outside the source's cells get no weight."""
    points, grid = sphere.to_vectors(lat, lon), source.grid
    centres = sphere.to_vectors(source.lat, source.lon)
    distance, cell = _closest(centres, points, 1)
    if isinstance(grid, Rectilinear):
        inside = _within(grid, lat, lon)
    else:
        assert isinstance(grid, Curvilinear)
        own = source.cells[cell]
        corners = sphere.to_vectors(grid.lat_corners[own], grid.lon_corners[own])
        inside = distance <= 1.001 * np.linalg.norm(corners - centres[cell, None], axis=-1).max(
            axis=1
        )
    point = np.flatnonzero(inside)
    return sparse.csr_array((np.ones(len(point)), (point, cell[point])), (len(lat), source.size))


def bilinear_weights(source: Space, lat: Floats, lon: Floats) -> Any:
    grid = source.grid
    if isinstance(grid, Rectilinear):
        return _rectilinear(grid, lat, lon)[:, source.cells]
    if not isinstance(grid, Curvilinear) or len(grid.shape) != 2:
        raise InputError(
            "an unstructured grid has no rows and columns; use `conservative` or `nearest`"
        )
    weights = _quadrilaterals(grid, sphere.to_vectors(lat, lon))[:, source.cells]
    # The outer half of an edge cell lies between no four centres.
    lacking = sparse.diags_array((weights.sum(axis=1) == 0).astype(float))
    return sparse.csr_array(weights + lacking @ nearest_weights(source, lat, lon))


def _closest(centres: Floats, points: Floats, count: int) -> tuple[Floats, Ints]:
    # Slow to import, and conservative regridding has no use for it.
    from scipy.spatial import KDTree

    return KDTree(centres).query(points, count)


def _eastwards(grid: Rectilinear) -> tuple[Ints, float, float]:
    """The columns from west to east, the western bound, and the width of the whole grid."""
    order = np.argsort((grid.column_lon - sphere.western_edge(grid.column_lon) + _ROUNDING) % 360)
    west, east = grid.lon_bounds[order[0], 0], grid.lon_bounds[order[-1], 1]
    return order, float(west), float((east - west - 0.01) % 360 + 0.01)


def _within(grid: Rectilinear, lat: Floats, lon: Floats) -> Bools:
    _, west, width = _eastwards(grid)
    south, north = grid.lat_bounds[0, 0], grid.lat_bounds[-1, 1]
    between = (lat >= south - _ROUNDING) & (lat <= north + _ROUNDING)
    return between & ((lon - west + _ROUNDING) % 360 <= width + 2 * _ROUNDING)


def _bracket(centres: Floats, points: Floats) -> tuple[Ints, Floats]:
    """The two neighbours of each point and their weights; beyond the ends, the end itself."""
    place = np.interp(points, centres, np.arange(len(centres)))
    low = np.minimum(place.astype(np.int64), max(len(centres) - 2, 0))
    high = np.minimum(low + 1, len(centres) - 1)
    share = np.round(place - low, 9)
    return np.c_[low, high], np.c_[1 - share, share]


def _rectilinear(grid: Rectilinear, lat: Floats, lon: Floats) -> Any:
    order, west, width = _eastwards(grid)
    x, y = (grid.column_lon[order] - west + _ROUNDING) % 360, grid.row_lat
    row_numbers, (rows, columns) = np.arange(len(y)), grid.shape
    if width > 359.99:
        x, order = np.r_[x[-1] - 360, x, x[0] + 360], np.r_[order[-1], order, order[0]]
        # Each pole is one more row, which holds the mean of the row around it.
        if grid.lat_bounds[0, 0] <= -89.99 < y[0]:
            y, row_numbers = np.r_[-90, y], np.r_[rows, row_numbers]
        if grid.lat_bounds[-1, 1] >= 89.99 > y[-1]:
            y, row_numbers = np.r_[y, 90], np.r_[row_numbers, rows + 1]
    point = np.flatnonzero(_within(grid, lat, lon))
    row, row_weight = _bracket(y, lat[point])
    column, column_weight = _bracket(x, (lon[point] - west + _ROUNDING) % 360)
    row, column = row_numbers[row][:, :, None], order[column][:, None, :]
    cell = np.where(row < rows, row * columns + column, grid.size + row - rows)
    weight = row_weight[:, :, None] * column_weight[:, None, :]
    weights = sparse.csr_array(
        (weight.ravel(), (np.repeat(point, 4), cell.ravel())), (len(lat), grid.size + 2)
    )
    rings = np.r_[np.arange(columns), grid.size - columns + np.arange(columns)]
    poles = sparse.csr_array(
        (np.tile(np.diff(grid.lon_bounds)[:, 0] / 360, 2), (np.repeat([0, 1], columns), rings)),
        (2, grid.size),
    )
    return weights[:, : grid.size] + weights[:, grid.size :] @ poles


def _quadrilaterals(grid: Curvilinear, points: Floats) -> Any:
    """Find the four centres around each point, and its bilinear coordinates among them."""
    centres = sphere.to_vectors(grid.lat, grid.lon)
    numbers = np.arange(grid.size).reshape(grid.shape)
    for _ in range(2):
        numbers = _closed(numbers, centres).T
    quads = np.stack(
        [numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, :-1], numbers[1:, 1:]], axis=-1
    ).reshape(-1, 4)
    middles = centres[quads].mean(axis=1)
    placed = np.isfinite(middles[:, 0])
    quads, tries = quads[placed], min(12, int(placed.sum()))
    cell, weight = np.zeros((len(points), 4), dtype=np.int64), np.zeros((len(points), 4))
    waiting = np.arange(len(points))
    if tries:
        candidates = _closest(middles[placed], points, tries)[1].reshape(len(points), -1)
        for attempt in range(tries):
            own = quads[candidates[waiting, attempt]]
            shares, found = _bilinear_coordinates(centres[own], points[waiting])
            cell[waiting[found]], weight[waiting[found]] = own[found], shares[found]
            waiting = waiting[~found]
    rows = np.repeat(np.arange(len(points)), 4)
    return sparse.csr_array((weight.ravel(), (rows, cell.ravel())), (len(points), grid.size))


def _closed(numbers: Ints, centres: Floats) -> Ints:
    """Repeat the first column after the last, if the grid goes round the globe that way."""
    if numbers.shape[1] < 4:
        return numbers
    seam = np.linalg.norm(centres[numbers[:, 0]] - centres[numbers[:, -1]], axis=-1)
    step = np.linalg.norm(centres[numbers[:, 0]] - centres[numbers[:, 1]], axis=-1)
    return np.c_[numbers, numbers[:, 0]] if np.mean(seam < 1.5 * step) > 0.25 else numbers


def _bilinear_coordinates(corners: Floats, points: Floats) -> tuple[Floats, Bools]:
    """Newton's method for the place in a patch of corners that lies on the ray of the point."""
    a, b, c, d = np.moveaxis(corners, 1, 0)
    s, t = np.full((2, len(points), 1), 0.5)
    for _ in range(8):
        patch = (1 - t) * ((1 - s) * a + s * b) + t * ((1 - s) * c + s * d)
        along_s, along_t = (1 - t) * (b - a) + t * (d - c), (1 - s) * (c - a) + s * (d - b)
        volume = np.vecdot(np.cross(along_s, along_t), points)
        volume = np.where(np.abs(volume) > 1e-30, volume, np.inf)
        step_s = np.vecdot(np.cross(patch, along_t), points) / volume
        step_t = np.vecdot(np.cross(along_s, patch), points) / volume
        s, t = (s - step_s[:, None]).clip(-1, 2), (t - step_t[:, None]).clip(-1, 2)
    found = np.isfinite(volume) & (np.abs(step_s) + np.abs(step_t) < 1e-6)
    found &= (np.abs(np.c_[s, t] - 0.5) <= 0.5 + 1e-7).all(axis=1) & (np.vecdot(patch, points) > 0)
    s, t = s.clip(0, 1).round(9), t.clip(0, 1).round(9)
    return np.c_[(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t], found
