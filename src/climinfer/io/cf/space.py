"""Finding where the values of a variable lie: on which kind of grid, or at which stations."""

import re

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError
from climinfer.io.cf.areas import with_stated_areas
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.coordinates import (
    LATITUDE,
    LONGITUDE,
    find_coordinate,
    read_bounds,
    read_degrees,
    unit_vectors,
)
from climinfer.io.cf.curvilinear import curvilinear_space
from climinfer.io.cf.packing import read_unpacked
from climinfer.io.cf.placement import HasData, Orders, Placement
from climinfer.io.cf.projected import MappedGrid, projected_grid, rotated_grid
from climinfer.io.cf.rectilinear import rectilinear_grid
from climinfer.io.grids import Space, Stations
from climinfer.io.run import Remarks

_MOST_LIKELY_STATIONS = 5000
_CELL_DIMS = {"ncol", "ncells", "nCells"}
"""Points are probably the cells of a model if there are more, or if they lie along one of these."""
_SAME_CENTRE_TOLERANCE = 1e-3
"""Between the components of two unit vectors: about 6 km on the Earth."""


def read_space(
    view: Container, variable: Variable, dims: list[str], has_data: HasData, remarks: Remarks
) -> Placement | None:
    """The variable's grid or stations, on some of `dims`; None if the file gives no positions."""
    placement = _read_positions(view, variable, dims, has_data, remarks)
    if placement is None:
        return None
    space = with_stated_areas(view, variable, placement, has_data, remarks)
    grid, orders = space.grid, placement.orders
    look_like_cells = (
        grid.size > _MOST_LIKELY_STATIONS or len(orders) > 1 or _CELL_DIMS.intersection(orders)
    )
    if look_like_cells and isinstance(grid, Stations) and grid.stated_area is None:
        remarks.warnings.append(
            f"{grid.size:,} points without bounds are read as stations, which count equally in "
            "means; if they are grid cells, add their bounds or areas to the file"
        )
    return Placement(space, orders)


def _read_positions(
    view: Container, variable: Variable, dims: list[str], has_data: HasData, remarks: Remarks
) -> Placement | None:
    """From a grid mapping, or else from latitudes and longitudes (CF 5)."""
    lat = find_coordinate(view, variable, dims, LATITUDE)
    lon = find_coordinate(view, variable, dims, LONGITUDE)
    rotated = rotated_grid(view, variable, dims)
    if lat is None or lon is None or _cannot_place_a_grid(lat, lon):
        mapped = rotated or projected_grid(view, variable, dims)
    elif lat.ndim < 2:
        mapped = rotated  # Beside a rotated pole, these are no true latitudes of its cells.
    else:
        mapped = None

    if mapped:
        return _place_mapped_grid(view, mapped, has_data, remarks)
    if lat and lon:
        return _place_by_coordinates(view, lat, lon, rotated, has_data, remarks)
    if lat and lat.ndim == 1 and lat.size > 1:
        return _place_zonal_means(view, lat, remarks)
    return None


def _cannot_place_a_grid(lat: Variable, lon: Variable) -> bool:
    """Whether the coordinates are those of a single point, or are tables that were never filled."""
    if lat.size == 1:
        return True
    return lat.ndim == 2 and any(np.isnan(read_unpacked(table)).all() for table in (lat, lon))


def _place_by_coordinates(
    view: Container,
    lat: Variable,
    lon: Variable,
    rotated: MappedGrid | None,
    has_data: HasData,
    remarks: Remarks,
) -> Placement:
    """Tell the kind of grid by the dimensions of the coordinates, and by their bounds."""
    lat_bounds, lon_bounds = read_bounds(view, lat), read_bounds(view, lon)
    if lat.size == lon.size == 1 and (lat_bounds is None or lon_bounds is None):
        return _place_stations(view, lat, lon, remarks)
    if lat.ndim <= 1 and lon.ndim <= 1 and (lat.dims != lon.dims or lat.size == 1):
        return _place_rectilinear(lat, lon, lat_bounds, lon_bounds, remarks)
    if lat.dims != lon.dims or lat.ndim > 2:
        raise InputError(f"'{lat.name}' and '{lon.name}' do not lie on the same dimensions")

    corners = None
    if lat_bounds is not None and lon_bounds is not None and _corner_count(lat_bounds) > 2:
        corners = unit_vectors(lat_bounds, lon_bounds)
    is_list_of_points = lat.ndim == 1 or 1 in lat.shape
    if corners is None and is_list_of_points:
        return _place_stations(view, lat, lon, remarks)
    return _place_polygons(view, lat, lon, corners, rotated, has_data, remarks)


def _corner_count(bounds: Floats) -> int:
    return bounds.shape[-1]


def _in_file_order(view: Container, dims: tuple[str, ...]) -> Orders:
    return {dim: np.arange(view.sizes[dim]) for dim in dims}


def _place_mapped_grid(
    view: Container, mapped: MappedGrid, has_data: HasData, remarks: Remarks
) -> Placement:
    orders = _in_file_order(view, mapped.dims)
    space = curvilinear_space(
        mapped.cells.centres,
        stated_corners=None,
        exact_corners=mapped.cells.corners,
        has_data=has_data(orders),
        remarks=remarks,
    )
    return Placement(space, orders)


def _place_rectilinear(
    lat: Variable,
    lon: Variable,
    lat_bounds: Floats | None,
    lon_bounds: Floats | None,
    remarks: Remarks,
) -> Placement:
    def as_pairs(bounds: Floats | None) -> Floats | None:
        return bounds.reshape(-1, 2) if bounds is not None and _corner_count(bounds) == 2 else None

    limits.GRID_CELLS.check(lat.size * lon.size)
    grid, file_rows, file_columns = rectilinear_grid(
        lat=read_degrees(lat).ravel(),
        lon=read_degrees(lon).ravel(),
        lat_bounds=as_pairs(lat_bounds),
        lon_bounds=as_pairs(lon_bounds),
        remarks=remarks,
    )
    # A scalar coordinate has no dimension, and so no order.
    orders = dict.fromkeys(lat.dims, file_rows) | dict.fromkeys(lon.dims, file_columns)
    return Placement(Space(grid), orders)


def _place_zonal_means(view: Container, lat: Variable, remarks: Remarks) -> Placement:
    """A grid of one column that reaches around the globe."""
    remarks.notes.append("there is no longitude, so the values are read as zonal means")
    zonal = rectilinear_grid(
        lat=read_degrees(lat),
        lon=np.array([180.0]),
        lat_bounds=read_bounds(view, lat),
        lon_bounds=np.array([[0.0, 360.0]]),
        remarks=remarks,
    )
    (lat_dim,) = lat.dims
    return Placement(Space(zonal.grid), {lat_dim: zonal.file_rows})


def _place_polygons(
    view: Container,
    lat: Variable,
    lon: Variable,
    stated_corners: Floats | None,
    rotated: MappedGrid | None,
    has_data: HasData,
    remarks: Remarks,
) -> Placement:
    """A curvilinear or unstructured grid. A rotated pole gives corners if it gives the centres."""
    limits.POLYGON_CELLS.check(lat.size)
    orders = _in_file_order(view, lat.dims)
    latitudes, longitudes = read_degrees(lat), read_degrees(lon)
    cell_has_data = has_data(orders)
    latitudes[_is_skipped_land(latitudes, longitudes, cell_has_data.reshape(lat.shape))] = np.nan
    centres = unit_vectors(latitudes, longitudes)

    exact_corners = None
    if (
        rotated
        and rotated.dims == lat.dims
        and np.allclose(rotated.cells.centres, centres, atol=_SAME_CENTRE_TOLERANCE)
    ):
        exact_corners = rotated.cells.corners
    space = curvilinear_space(centres, stated_corners, exact_corners, cell_has_data, remarks)
    return Placement(space, orders)


def _is_skipped_land(lat: Floats, lon: Floats, has_data: Bools) -> Bools:
    """Ocean models write one number, such as -1, for both coordinates of land that they skip.

    A number is taken for such a code if several cells without data have it as both coordinates.
    """
    suspect = (lat == lon) & ~has_data
    numbers, counts = np.unique(lat[suspect], return_counts=True)
    return suspect & np.isin(lat, numbers[counts > 1])


def _place_stations(view: Container, lat: Variable, lon: Variable, remarks: Remarks) -> Placement:
    dims = lat.dims if lat.size > 1 else ()
    names = _station_names(view, dims, lat.size)
    latitudes, longitudes = read_degrees(lat).ravel(), read_degrees(lon).ravel()
    has_position = np.isfinite(unit_vectors(latitudes, longitudes)).all(axis=-1)
    if not has_position.any():
        raise InputError(f"'{lat.name}' and '{lon.name}' hold no valid position")
    kept = None
    if not has_position.all():
        remarks.warnings.append(
            f"{(~has_position).sum()} stations have no position and are left out"
        )
        kept = np.flatnonzero(has_position)
    grid = Stations(lat=latitudes, lon=longitudes % 360, names=tuple(names))
    return Placement(Space(grid, kept), _in_file_order(view, dims))


def _station_names(view: Container, dims: tuple[str, ...], count: int) -> list[str]:
    """From the first variable that gives each station a different name; else 1, 2 and so on."""

    def is_identifier(variable: Variable) -> bool:
        named_so = variable.text("cf_role") or re.search(r"(name|id)$", variable.name.lower())
        return bool(dims and variable.dims[:1] == dims and named_so)

    coordinates = [view.variables[dim] for dim in dims if dim in view.variables]
    for variable in (*coordinates, *filter(is_identifier, view.variables.values())):
        names = variable.labels()
        if len(names) == len(set(names)) == count:
            return names
    return [str(number) for number in range(1, count + 1)]
