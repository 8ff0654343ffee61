"""Runs and fields as xarray objects with CF coordinates."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints
from climinfer.io import sphere
from climinfer.io.calendars import day_number
from climinfer.io.grids import Components, Curvilinear, Rectilinear, Space
from climinfer.io.timeaxis import TimeAxis

_LAT = {"standard_name": "latitude", "units": "degrees_north"}
_LON = {"standard_name": "longitude", "units": "degrees_east"}


def space_coordinates(space: Space) -> xr.Dataset:
    """Coordinates of the smallest part of the grid that holds the cells."""
    grid = space.grid
    if isinstance(grid, Components):
        return xr.Dataset(coords={"component": space.names})
    if not isinstance(grid, Rectilinear):
        return cell_coordinates(space)
    rows, columns = _rows_and_columns(space, grid)
    lon = _continuous(grid.column_lon[columns], grid.column_lon[columns[0]])
    bounds = (
        grid.lat_bounds[rows],
        grid.lon_bounds[columns] + (lon - grid.column_lon[columns])[:, None],
    )
    return _coordinates(("lat", "lon"), grid.row_lat[rows], lon, bounds)


def cell_coordinates(space: Space) -> xr.Dataset:
    """Coordinates of the cells as one list, with their corners if they have any."""
    grid, dims = space.grid, ("cell", "cell")
    lon = _continuous(space.lon, sphere.western_edge(space.lon))
    if isinstance(grid, Rectilinear):
        rows, columns = np.unravel_index(space.cells, grid.shape)
        around = grid.lon_bounds[columns][:, [0, 1, 1, 0]] - space.lon[:, None]
        return _coordinates(
            dims, space.lat, lon, (grid.lat_bounds[rows][:, [0, 0, 1, 1]], lon[:, None] + around)
        )
    if isinstance(grid, Curvilinear):
        around = sphere.eastward(grid.lon_corners[space.cells] - lon[:, None])
        return _coordinates(
            dims, space.lat, lon, (grid.lat_corners[space.cells], lon[:, None] + around)
        )
    return _coordinates(dims, space.lat, lon, ()).assign_coords(station=("cell", space.names))


def _coordinates(
    dims: tuple[str, str], lat: Floats, lon: Floats, bounds: tuple[Floats, ...]
) -> xr.Dataset:
    result = xr.Dataset(
        coords={"lat": (dims[0], lat, dict(_LAT)), "lon": (dims[1], lon, dict(_LON))}
    )
    for name, dim, values in zip(("lat", "lon"), dims, bounds, strict=False):
        result[f"{name}_bnds"] = ((dim, "vertex"), values)
        result[name].attrs["bounds"] = f"{name}_bnds"
    return result


def on_space(space: Space, dims: Sequence[str], values: Floats, **attrs: str) -> xr.Variable:
    """Values whose last axis is the cells, arranged to go with `space_coordinates`."""
    grid = space.grid
    if not isinstance(grid, Rectilinear):
        return xr.Variable((*dims, "cell" if space.is_located else "component"), values, attrs)
    rows, columns = _rows_and_columns(space, grid)
    row, column = np.unravel_index(space.cells, grid.shape)
    place = np.zeros(grid.shape[1], dtype=np.int64)
    place[columns] = np.arange(len(columns))
    arranged = np.full((*values.shape[:-1], len(rows), len(columns)), np.nan)
    arranged[..., row - rows[0], place[column]] = values
    return xr.Variable((*dims, "lat", "lon"), arranged, attrs)


def time_coordinate(time: TimeAxis, dim: str = "time") -> xr.Variable:
    if time.unit == "row":
        return xr.Variable(dim, time.months + 1, {"long_name": "row"})
    attrs = {"standard_name": "time", "units": "days since 2000-01-01", "calendar": time.calendar}
    return xr.Variable(dim, time.days - day_number(time.calendar, 2000, 1), attrs)


def _continuous(lon: Floats, west: float) -> Floats:
    """Longitudes without a jump inside the domain, centred within -180..180."""
    west %= 360
    unwrapped = west + (lon - west + 1e-9) % 360 - 1e-9
    return np.round(unwrapped - (360 if (west + unwrapped.max()) / 2 > 181 else 0), 9)


def _rows_and_columns(space: Space, grid: Rectilinear) -> tuple[Ints, Ints]:
    row, column = np.unravel_index(space.cells, grid.shape)
    used = grid.column_lon[np.unique(column)]
    west = sphere.western_edge(used)
    eastwards = (grid.column_lon - west + 1e-9) % 360
    columns = np.flatnonzero(eastwards <= ((used - west + 1e-9) % 360).max())
    return np.arange(row.min(), row.max() + 1), columns[np.argsort(eastwards[columns])]
