"""Finding where the values of a variable lie."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError, counted
from climinfer.io import sphere
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.curvilinear import Geometry, curvilinear_space
from climinfer.io.cf.packing import unpacked
from climinfer.io.cf.projected import degrees, projected, rotated
from climinfer.io.cf.rectilinear import rectilinear_grid
from climinfer.io.grids import Space, Stations
from climinfer.io.run import Remarks

Orders = dict[str, Ints]
HasData = Callable[[Orders], Bools]
_AFFIXES = r"(nav_|[tuxyc]|geo|g\d_)?{}s?(_\w+|cell)?"
_LATITUDE = ("latitude", r"degrees?[_ ]?n(orth)?", _AFFIXES.format("lat(itude)?"))
_LONGITUDE = ("longitude", r"degrees?[_ ]?e(ast)?", _AFFIXES.format("lon(g|gitude)?"))
_AREA = re.compile(r"area|cell_?area|areacell[ao]?")


def read_space(
    view: Container, variable: Variable, dims: list[str], has_data: HasData, remarks: Remarks
) -> tuple[Space, Orders] | None:
    """The grid on some of `dims`, with the file's order along each; None without positions."""
    found = _positions(view, variable, dims, has_data, remarks)
    if found is None:
        return None
    space, orders = found
    space = _with_stated_areas(view, variable, space, orders, has_data, remarks)
    grid = space.grid
    gridded = grid.size > 5000 or len(orders) > 1 or set(orders) & {"ncol", "ncells", "nCells"}
    if gridded and isinstance(grid, Stations) and grid.stated_area is None:
        remarks.warnings.append(
            f"{grid.size:,} points without bounds are read as stations, which count equally in "
            "means; if they are grid cells, add their bounds or areas to the file"
        )
    return space, orders


def _positions(
    view: Container, variable: Variable, dims: list[str], has_data: HasData, remarks: Remarks
) -> tuple[Space, Orders] | None:
    lat, lon = (_coordinate(view, variable, dims, *signs) for signs in (_LATITUDE, _LONGITUDE))
    exact = rotated(view, variable, dims)
    if lat is None or lon is None or lat.size == 1 or (lat.ndim == 2 and _unplaced(lat, lon)):
        geometry = exact or projected(view, variable, dims)
    else:
        geometry = exact if lat.ndim < 2 else None
    if geometry:
        orders = _in_file_order(view, geometry.dims)
        space = curvilinear_space(
            geometry.centres, None, geometry.corners, has_data(orders), remarks
        )
        return space, orders
    if lat and lon is None and lat.ndim == 1 and lat.size > 1:
        return _zonal(view, lat, remarks)
    if lat is None or lon is None:
        return None
    lat_bounds, lon_bounds = _bounds(view, lat), _bounds(view, lon)
    if lat.size == lon.size == 1 and (lat_bounds is None or lon_bounds is None):
        return _stations(view, lat, lon, remarks)
    if lat.ndim <= 1 and lon.ndim <= 1 and (lat.dims != lon.dims or lat.size == 1):
        return _rectilinear(lat, lon, lat_bounds, lon_bounds, remarks)
    if lat.dims != lon.dims or lat.ndim > 2:
        raise InputError(f"'{lat.name}' and '{lon.name}' do not lie on the same dimensions")
    if lat_bounds is not None and lon_bounds is not None and lat_bounds.shape[-1] > 2:
        return _cells(view, lat, lon, _vectors(lat_bounds, lon_bounds), exact, has_data, remarks)
    if lat.ndim == 1 or min(lat.shape) == 1:
        return _stations(view, lat, lon, remarks)
    return _cells(view, lat, lon, None, exact, has_data, remarks)


def _rectilinear(
    lat: Variable,
    lon: Variable,
    lat_bounds: Floats | None,
    lon_bounds: Floats | None,
    remarks: Remarks,
) -> tuple[Space, Orders]:
    limits.GRID_CELLS.check(lat.size * lon.size)
    pairs = [
        bounds.reshape(-1, 2) if bounds is not None and bounds.shape[-1] == 2 else None
        for bounds in (lat_bounds, lon_bounds)
    ]
    grid, rows, columns = rectilinear_grid(
        degrees(lat).ravel(), degrees(lon).ravel(), pairs[0], pairs[1], remarks
    )
    return Space(grid), dict.fromkeys(lat.dims, rows) | dict.fromkeys(lon.dims, columns)


def _cells(
    view: Container,
    lat: Variable,
    lon: Variable,
    corners: Floats | None,
    projection: Geometry | None,
    has_data: HasData,
    remarks: Remarks,
) -> tuple[Space, Orders]:
    """A curvilinear or unstructured grid, with the `corners` that the file states."""
    limits.POLYGON_CELLS.check(lat.size)
    orders = _in_file_order(view, lat.dims)
    latitudes, longitudes, valid = degrees(lat), degrees(lon), has_data(orders)
    # Ocean models write one number, such as -1, for both coordinates of land that they skip.
    coded = (latitudes == longitudes) & ~valid.reshape(lat.shape)
    codes, counts = np.unique(latitudes[coded], return_counts=True)
    latitudes[coded & np.isin(latitudes, codes[counts > 1])] = np.nan
    centres, exact = _vectors(latitudes, longitudes), None
    if projection and projection.dims == lat.dims:
        exact = projection.corners if np.allclose(projection.centres, centres, atol=1e-3) else None
    return curvilinear_space(centres, corners, exact, valid, remarks), orders


def _coordinate(
    view: Container, variable: Variable, dims: list[str], standard_name: str, units: str, names: str
) -> Variable | None:
    linked = variable.linked("coordinates")

    def evidence(other: Variable) -> int:
        if other.text("standard_name").startswith(("grid_", "projection_")):
            return 0
        if other.text("units").lower() in ("m", "km", "metres", "meters"):
            return 0
        return (
            (other.text("standard_name") == standard_name)
            + (other.text("long_name").lower() == standard_name)
            + bool(re.fullmatch(units, other.text("units").lower()))
            + bool(re.fullmatch(names, other.name.lower()))
        )

    candidates = [
        other
        for other in view.variables.values()
        if set(other.dims) <= set(dims)
        and other.name != variable.name
        and other.is_numeric
        and evidence(other)
    ]
    return max(
        candidates,
        key=lambda v: (v.name in linked and v.size > 1, v.dims == (v.name,), v.ndim, evidence(v)),
        default=None,
    )


def _unplaced(lat: Variable, lon: Variable) -> bool:
    return bool(np.isnan(unpacked(lat)).all() or np.isnan(unpacked(lon)).all())


def _vectors(lat: Floats, lon: Floats) -> Floats:
    placed = (np.abs(lat) <= 90.001) & (np.abs(lon) <= 720)
    return sphere.to_vectors(np.where(placed, lat, np.nan), np.where(placed, lon, np.nan))


def _bounds(view: Container, coordinate: Variable) -> Floats | None:
    """The bounds of a coordinate, with the corners on the last axis."""
    name = next(iter(coordinate.linked("bounds")), f"{coordinate.name}_bnds")
    bounds = view.variables.get(name)
    if bounds is None or bounds.ndim != coordinate.ndim + 1:
        return None
    if not set(coordinate.dims) < set(bounds.dims):
        return None
    axes = [bounds.dims.index(dim) for dim in coordinate.dims]
    axes += [axis for axis in range(bounds.ndim) if axis not in axes]
    return degrees(bounds, coordinate.text("units")).transpose(axes)


def _in_file_order(view: Container, dims: tuple[str, ...]) -> Orders:
    return {dim: np.arange(view.sizes[dim]) for dim in dims}


def _with_stated_areas(
    view: Container,
    variable: Variable,
    space: Space,
    orders: Orders,
    has_data: HasData,
    remarks: Remarks,
) -> Space:
    """Areas that the variable links to win over those of the geometry, where they differ. Points
    have no geometry, and take any that the file has."""
    grid, points = space.located, isinstance(space.grid, Stations)
    link = re.search(r"area:\s*(\S+)", variable.text("cell_measures"))
    areas = view.variables.get(link[1].rpartition("/")[2]) if link else None
    if points and not areas:
        unlinked = (
            v
            for v in view.variables.values()
            if v.text("standard_name") == "cell_area"
            or (_AREA.fullmatch(v.name.lower()) and not set(orders) & {"station", "site"})
        )
        areas = next(unlinked, None)
    if not areas or areas.name == variable.name or not orders or set(areas.dims) != set(orders):
        return space
    stated = unpacked(areas).transpose([areas.dims.index(dim) for dim in orders])
    stated = stated[np.ix_(*orders.values())].ravel()
    known = (stated > 0) & (grid.area > 0)
    if lacking := int(np.sum((has_data(orders) & ~known)[space.cells])) or not known.any():
        remarks.warnings.append(
            f"'{areas.name}' has no area for {counted(lacking, 'cell')} with values; it is unused"
        )
        return space
    # Whatever their units, they become those of the unit sphere.
    stated = np.where(known, stated / np.median(stated[known] / grid.area[known]), grid.area)
    if not points and np.allclose(stated, grid.area, rtol=0.01, atol=0):
        return space
    remarks.notes.append(f"cells are weighted by the areas in '{areas.name}'")
    return replace(space, grid=replace(grid, stated_area=stated))


def _zonal(view: Container, lat: Variable, remarks: Remarks) -> tuple[Space, Orders]:
    remarks.notes.append("there is no longitude, so the values are read as zonal means")
    grid, rows, _ = rectilinear_grid(
        degrees(lat), np.array([180.0]), _bounds(view, lat), np.array([[0.0, 360.0]]), remarks
    )
    return Space(grid), {lat.dims[0]: rows}


def _stations(
    view: Container, lat: Variable, lon: Variable, remarks: Remarks
) -> tuple[Space, Orders]:
    dims = lat.dims if lat.size > 1 else ()
    identifiers = [view.variables[dim] for dim in dims if dim in view.variables] + [
        other
        for other in view.variables.values()
        if dims
        and other.dims[:1] == dims
        and (other.text("cf_role") or re.search(r"(name|id)$", other.name.lower()))
    ]
    options = (identifier.labels() for identifier in identifiers)
    numbers = [str(number + 1) for number in range(lat.size)]
    names = next((o for o in options if len(o) == len(set(o)) == lat.size), numbers)
    latitudes, longitudes = degrees(lat).ravel(), degrees(lon).ravel()
    placed = np.isfinite(_vectors(latitudes, longitudes)[:, 0])
    if not placed.any():
        raise InputError(f"'{lat.name}' and '{lon.name}' hold no valid position")
    if not placed.all():
        remarks.warnings.append(f"{(~placed).sum()} stations have no position and are left out")
    grid = Stations(latitudes, longitudes % 360, tuple(names))
    return Space(grid, None if placed.all() else np.flatnonzero(placed)), _in_file_order(view, dims)
