"""Runs and fields as xarray objects with CF coordinates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints
from climinfer.io import sphere
from climinfer.io.calendars import day_number
from climinfer.io.grids import Components, Curvilinear, Rectilinear, Space
from climinfer.io.timeaxis import TimeAxis

_LAT = {"standard_name": "latitude", "units": "degrees_north"}
_LON = {"standard_name": "longitude", "units": "degrees_east"}
_ROUNDING = 1e-9
"""In degrees. It keeps a longitude that rounding put just west of an edge from wrapping around."""
_SOUTH, _NORTH = 0, 1
_WEST, _EAST = 0, 1


class _Bounds(NamedTuple):
    """The edges of rows and columns, or the corners of cells, each of shape (entry, vertex)."""

    lat: Floats
    lon: Floats


def space_coordinates(space: Space) -> xr.Dataset:
    """Coordinates of the smallest part of the grid that holds the cells."""
    grid = space.grid
    if isinstance(grid, Components):
        return xr.Dataset(coords={"component": space.names})
    if not isinstance(grid, Rectilinear):
        return cell_coordinates(space)
    rows, columns = _enclosing_rows_and_columns(space, grid)
    grid_lon = grid.column_lon[columns]
    lon = _continuous_longitudes(grid_lon, west=grid_lon[0])
    shift = lon - grid_lon
    bounds = _Bounds(lat=grid.lat_bounds[rows], lon=grid.lon_bounds[columns] + shift[:, None])
    return _coordinates(grid.row_lat[rows], lon, bounds, lat_dim="lat", lon_dim="lon")


def cell_coordinates(space: Space) -> xr.Dataset:
    """Coordinates of the cells as one list, with their corners if they have any."""
    lon = _continuous_longitudes(space.lon, west=sphere.western_edge(space.lon))
    corners = _corners(space, lon)
    coordinates = _coordinates(space.lat, lon, corners, lat_dim="cell", lon_dim="cell")
    if corners is None:
        return coordinates.assign_coords(station=("cell", space.names))
    return coordinates


def _corners(space: Space, lon: Floats) -> _Bounds | None:
    """The cells' corners, with longitudes around the centres `lon`. Stations have none."""
    grid = space.grid
    if isinstance(grid, Rectilinear):
        rows, columns = np.unravel_index(space.cells, grid.shape)
        # Anticlockwise from the south-west.
        corner_lat = grid.lat_bounds[rows][:, [_SOUTH, _SOUTH, _NORTH, _NORTH]]
        corner_lon = grid.lon_bounds[columns][:, [_WEST, _EAST, _EAST, _WEST]]
        east_of_centre = corner_lon - space.lon[:, None]
    elif isinstance(grid, Curvilinear):
        corner_lat = grid.lat_corners[space.cells]
        east_of_centre = sphere.eastward(grid.lon_corners[space.cells] - lon[:, None])
    else:
        return None
    return _Bounds(lat=corner_lat, lon=lon[:, None] + east_of_centre)


def _coordinates(
    lat: Floats, lon: Floats, bounds: _Bounds | None, lat_dim: str, lon_dim: str
) -> xr.Dataset:
    coordinates = xr.Dataset(
        coords={"lat": (lat_dim, lat, dict(_LAT)), "lon": (lon_dim, lon, dict(_LON))}
    )
    if bounds is not None:
        coordinates["lat_bnds"] = ((lat_dim, "vertex"), bounds.lat)
        coordinates["lat"].attrs["bounds"] = "lat_bnds"
        coordinates["lon_bnds"] = ((lon_dim, "vertex"), bounds.lon)
        coordinates["lon"].attrs["bounds"] = "lon_bnds"
    return coordinates


def on_space(space: Space, dims: Sequence[str], values: Floats, **attrs: str) -> xr.Variable:
    """Values of shape (*dims, cell), arranged to go with `space_coordinates`.

    On a rectilinear grid the cells become (lat, lon), with NaN in those that the space lacks.
    """
    grid = space.grid
    if not isinstance(grid, Rectilinear):
        return xr.Variable((*dims, "cell" if space.is_located else "component"), values, attrs)
    rows, columns = _enclosing_rows_and_columns(space, grid)
    row_of_cell, column_of_cell = np.unravel_index(space.cells, grid.shape)
    place_of_column = np.zeros(len(grid.column_lon), dtype=np.int64)
    place_of_column[columns] = np.arange(len(columns))
    arranged = np.full((*values.shape[:-1], len(rows), len(columns)), np.nan)
    arranged[..., row_of_cell - rows[0], place_of_column[column_of_cell]] = values
    return xr.Variable((*dims, "lat", "lon"), arranged, attrs)


def time_coordinate(time: TimeAxis, dim: str = "time") -> xr.Variable:
    if time.unit == "row":
        return xr.Variable(dim, time.months + 1, {"long_name": "row"})
    attrs = {"standard_name": "time", "units": "days since 2000-01-01", "calendar": time.calendar}
    return xr.Variable(dim, time.days - day_number(time.calendar, 2000, 1), attrs)


def _continuous_longitudes(lon: Floats, west: float) -> Floats:
    """Longitudes that run east from `west` without a jump, with their middle within -180..180."""
    west %= 360
    unwrapped = west + (lon - west + _ROUNDING) % 360 - _ROUNDING
    middle = (west + unwrapped.max()) / 2
    # The extra degree leaves a global grid, whose middle is about 180, in 0..360.
    shift = 360 if middle > 181 else 0
    return np.round(unwrapped - shift, 9)


def _enclosing_rows_and_columns(space: Space, grid: Rectilinear) -> tuple[Ints, Ints]:
    """The rows from south to north, and the columns from west to east, that enclose the cells."""
    row_of_cell, column_of_cell = np.unravel_index(space.cells, grid.shape)
    rows = np.arange(row_of_cell.min(), row_of_cell.max() + 1)
    used_columns = np.unique(column_of_cell)
    west = sphere.western_edge(grid.column_lon[used_columns])
    east_of_edge = (grid.column_lon - west + _ROUNDING) % 360
    columns = np.flatnonzero(east_of_edge <= east_of_edge[used_columns].max())
    return rows, columns[np.argsort(east_of_edge[columns])]
