"""Weights that interpolate from a grid to points, as sparse (point, cell) matrices.

The points' `lat` and `lon` are (point,), in degrees. A point outside the grid gets no weight.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError
from climinfer.io import sphere
from climinfer.io.grids import Curvilinear, Rectilinear, Space
from climinfer.prepare.quadrilaterals import SHARE_DECIMALS, closest, quadrilateral_weights

_ROUNDING = 1e-4
"""In degrees: what coordinates stored in single precision may be off by."""
_POLE = 89.99
_FULL_CIRCLE = 359.99


class _Longitudes(NamedTuple):
    """How the columns of a rectilinear grid lie, which may be across 0 degrees."""

    columns: Ints
    """Their numbers from west to east."""
    west: float
    """The western bound of the whole grid."""
    width: float

    def east_of_edge(self, lon: Floats) -> Floats:
        """Degrees east of a line just outside the western bound."""
        return (lon - self.west + _ROUNDING) % 360


class _Bracket(NamedTuple):
    """The two neighbours of points along one axis. Both fields are (point, 2)."""

    neighbours: Ints
    weights: Floats


def nearest_weights(source: Space, lat: Floats, lon: Floats) -> sparse.csr_array:
    """A weight of 1 for the cell whose centre is closest on the sphere."""
    grid = source.grid
    centres = sphere.to_vectors(source.lat, source.lon)
    distance, nearest = closest(centres, sphere.to_vectors(lat, lon), count=1)
    if isinstance(grid, Rectilinear):
        inside = _is_within(grid, lat, lon)
    else:
        assert isinstance(grid, Curvilinear)
        # A point is inside if it is no further from the centre than a corner is, but for rounding.
        cells = source.cells[nearest]
        corners = sphere.to_vectors(grid.lat_corners[cells], grid.lon_corners[cells])
        reach = np.linalg.norm(corners - centres[nearest, None], axis=-1).max(axis=1)
        inside = distance <= 1.001 * reach
    points = np.flatnonzero(inside)
    return sparse.csr_array(
        (np.ones(len(points)), (points, nearest[points])), shape=(len(lat), source.size)
    )


def bilinear_weights(source: Space, lat: Floats, lon: Floats) -> sparse.csr_array:
    """The weights (1 - s)(1 - t), s (1 - t), (1 - s) t and s t of the four centres around a point.

    The point lies the share s of the way from one column to the next, and t from one row to the
    next.
    """
    grid = source.grid
    if isinstance(grid, Rectilinear):
        return _rectilinear_weights(grid, lat, lon)[:, source.cells]
    if not isinstance(grid, Curvilinear) or len(grid.shape) != 2:
        raise InputError(
            "an unstructured grid has no rows and columns; use `conservative` or `nearest`"
        )
    weights = quadrilateral_weights(grid, sphere.to_vectors(lat, lon))[:, source.cells]
    # The outer half of an edge cell lies between no four centres, and takes the nearest.
    unplaced = sparse.diags_array((weights.sum(axis=1) == 0).astype(float))
    return sparse.csr_array(weights + unplaced @ nearest_weights(source, lat, lon))


def _longitudes(grid: Rectilinear) -> _Longitudes:
    first_centre = sphere.western_edge(grid.column_lon)
    columns = np.argsort((grid.column_lon - first_centre + _ROUNDING) % 360)
    west, _ = grid.lon_bounds[columns[0]]
    _, east = grid.lon_bounds[columns[-1]]
    # The shift makes the whole circle 360 degrees wide, and not 0.
    width = (east - west - 0.01) % 360 + 0.01
    return _Longitudes(columns=columns, west=float(west), width=float(width))


def _latitude_limits(grid: Rectilinear) -> tuple[float, float]:
    """The southern and northern bound of the whole grid."""
    southern_bounds, northern_bounds = grid.lat_bounds.T
    return southern_bounds[0], northern_bounds[-1]


def _is_within(grid: Rectilinear, lat: Floats, lon: Floats) -> Bools:
    south, north = _latitude_limits(grid)
    longitudes = _longitudes(grid)
    in_latitude = (lat >= south - _ROUNDING) & (lat <= north + _ROUNDING)
    in_longitude = longitudes.east_of_edge(lon) <= longitudes.width + 2 * _ROUNDING
    return in_latitude & in_longitude


def _bracket(centres: Floats, numbers: Ints, points: Floats) -> _Bracket:
    """Linear interpolation between the ascending `centres` of the rows or columns `numbers`.

    The weights are 1 - s and s, with s = (point - lower centre) / (upper centre - lower centre).
    A point beyond the first or last centre takes that centre's value.
    """
    place = np.interp(points, centres, np.arange(len(centres)))
    lower = np.minimum(place.astype(np.int64), max(len(centres) - 2, 0))
    upper = np.minimum(lower + 1, len(centres) - 1)
    share = np.round(place - lower, SHARE_DECIMALS)
    return _Bracket(neighbours=numbers[np.c_[lower, upper]], weights=np.c_[1 - share, share])


def _column_bracket(grid: Rectilinear, longitudes: _Longitudes, lon: Floats) -> _Bracket:
    """On a grid that goes round the globe, the first and last column are neighbours."""
    columns = longitudes.columns
    centres = longitudes.east_of_edge(grid.column_lon[columns])
    if longitudes.width > _FULL_CIRCLE:
        centres = np.r_[centres[-1] - 360, centres, centres[0] + 360]
        columns = np.r_[columns[-1], columns, columns[0]]
    return _bracket(centres, columns, longitudes.east_of_edge(lon))


def _row_bracket(grid: Rectilinear, longitudes: _Longitudes, lat: Floats) -> _Bracket:
    """A pole that the grid encloses, but has no row on, is one more row.

    After the grid's n rows, the south pole has the number n and the north pole n + 1.
    """
    centres = grid.row_lat
    row_count = len(centres)
    rows = np.arange(row_count)
    if longitudes.width > _FULL_CIRCLE:
        south, north = _latitude_limits(grid)
        if south <= -_POLE < centres[0]:
            centres = np.r_[-90, centres]
            rows = np.r_[row_count, rows]
        if north >= _POLE > centres[-1]:
            centres = np.r_[centres, 90]
            rows = np.r_[rows, row_count + 1]
    return _bracket(centres, rows, lat)


def _rectilinear_weights(grid: Rectilinear, lat: Floats, lon: Floats) -> sparse.csr_array:
    """Products of the linear weights in latitude and in longitude, as (point, cell of the grid)."""
    longitudes = _longitudes(grid)
    points = np.flatnonzero(_is_within(grid, lat, lon))
    rows = _row_bracket(grid, longitudes, lat[points])
    columns = _column_bracket(grid, longitudes, lon[points])

    # These are (point, 2 rows, 2 columns). The poles count as two cells after the grid's last.
    row_count, column_count = grid.shape
    row = rows.neighbours[:, :, None]
    column = columns.neighbours[:, None, :]
    cell = np.where(row < row_count, row * column_count + column, grid.size + row - row_count)
    weight = rows.weights[:, :, None] * columns.weights[:, None, :]

    weights = sparse.csr_array(
        (weight.ravel(), (np.repeat(points, 4), cell.ravel())), shape=(len(lat), grid.size + 2)
    )
    on_cells = weights[:, : grid.size]
    on_poles = weights[:, grid.size :]
    return on_cells + on_poles @ _pole_weights(grid)


def _pole_weights(grid: Rectilinear) -> sparse.csr_array:
    """(south and north pole, cell): a pole's value is the mean of the row around it, by width."""
    _, column_count = grid.shape
    first_row = np.arange(column_count)
    last_row = grid.size - column_count + first_row
    shares = np.diff(grid.lon_bounds).ravel() / 360
    poles = np.repeat([0, 1], column_count)
    return sparse.csr_array(
        (np.tile(shares, 2), (poles, np.r_[first_row, last_row])), shape=(2, grid.size)
    )
