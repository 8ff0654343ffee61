"""Finding where the values of a NetCDF variable lie."""

import math
import re
from collections.abc import Callable
from typing import Any

import netCDF4
import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError
from climinfer.io import sphere
from climinfer.io.grids import Space, Stations
from climinfer.io.netcdf.curvilinear import curvilinear_space, rotated_geometry
from climinfer.io.netcdf.handles import attribute
from climinfer.io.netcdf.rectilinear import rectilinear_grid
from climinfer.io.netcdf.values import whole_variable
from climinfer.io.run import Remarks

Orders = dict[str, Ints]
_LATITUDE = ("latitude", r"degrees?[_ ]?n(orth)?", r"(nav_|[tuxyc]|geo|g\d_)?lat(itude)?s?(_\w+)?")
_LONGITUDE = (
    "longitude",
    r"degrees?[_ ]?e(ast)?",
    r"(nav_|[tuxyc]|geo|g\d_)?lon(g|gitude)?s?(_\w+)?",
)


def labels_of(file: Any, name: str) -> list[str] | None:
    """The values of a one-dimensional variable as text, if the file has it."""
    if name not in file.variables:
        return None
    values = np.asarray(file.variables[name][...])
    if values.dtype.kind == "S" and values.ndim == 2:
        values = netCDF4.chartostring(values)
    if values.dtype.kind == "f":
        return [np.format_float_positional(value, trim="-") for value in values.ravel()]
    return [(v.decode() if isinstance(v, bytes) else str(v)).strip() for v in values.ravel()]


def read_space(
    file: Any,
    variable: Any,
    dims: list[str],
    has_data: Callable[[Orders], Bools],
    remarks: Remarks,
) -> tuple[Space, Orders] | None:
    """The grid on some of `dims`, with the file's order along each; None without positions."""
    lat, lon = (_coordinate(file, variable, dims, *signs) for signs in (_LATITUDE, _LONGITUDE))
    rotated = _rotated(file, variable, dims)
    if rotated and (lat is None or lon is None or lat.ndim < 2):
        orders = _in_file_order(file, rotated[0])
        return curvilinear_space(rotated[1], None, rotated[2], has_data(orders), remarks), orders
    if lat is not None and lon is None and lat.ndim == 1 and lat.size > 1:
        return _zonal(file, lat, remarks)
    if lat is None or lon is None:
        return None
    lat_bounds, lon_bounds = _bounds(file, lat), _bounds(file, lon)
    if lat.size == lon.size == 1 and (lat_bounds is None or lon_bounds is None):
        return _stations(file, lat, lon, remarks)
    if lat.ndim <= 1 and lon.ndim <= 1 and (lat.dimensions != lon.dimensions or lat.size == 1):
        limits.GRID_CELLS.check(lat.size * lon.size)
        pairs = [
            bounds.reshape(-1, 2) if bounds is not None and bounds.shape[-1] == 2 else None
            for bounds in (lat_bounds, lon_bounds)
        ]
        grid, rows, columns = rectilinear_grid(
            _degrees(lat).ravel(), _degrees(lon).ravel(), pairs[0], pairs[1], remarks
        )
        orders = dict.fromkeys(lat.dimensions, rows) | dict.fromkeys(lon.dimensions, columns)
        return Space(grid), orders
    if lat.dimensions != lon.dimensions or lat.ndim > 2:
        raise InputError(f"'{lat.name}' and '{lon.name}' do not lie on the same dimensions")
    stated = None
    if lat_bounds is not None and lon_bounds is not None and lat_bounds.shape[-1] > 2:
        stated = _vectors(lat_bounds, lon_bounds)
    elif lat.ndim == 1:
        return _stations(file, lat, lon, remarks)
    limits.POLYGON_CELLS.check(lat.size)
    centres = _vectors(_degrees(lat), _degrees(lon))
    exact = None
    if rotated and rotated[0] == lat.dimensions and np.allclose(rotated[1], centres, atol=1e-3):
        exact = rotated[2]
    orders = _in_file_order(file, lat.dimensions)
    return curvilinear_space(centres, stated, exact, has_data(orders), remarks), orders


def _coordinate(
    file: Any, variable: Any, dims: list[str], standard_name: str, units: str, names: str
) -> Any | None:
    linked = attribute(variable, "coordinates").split()

    def evidence(other: Any) -> int:
        if attribute(other, "standard_name").startswith(("grid_", "projection_")):
            return 0
        return (
            (attribute(other, "standard_name") == standard_name)
            + (attribute(other, "long_name").lower() == standard_name)
            + bool(re.fullmatch(units, attribute(other, "units").lower()))
            + bool(re.fullmatch(names, other.name.lower()))
        )

    candidates = [
        other
        for other in file.variables.values()
        if set(other.dimensions) <= set(dims) and other.name != variable.name and evidence(other)
    ]
    return max(
        candidates,
        key=lambda v: (
            v.name in linked and v.size > 1,
            v.dimensions == (v.name,),
            v.ndim,
            evidence(v),
        ),
        default=None,
    )


def _degrees(variable: Any, units: str = "") -> Floats:
    values = whole_variable(variable)
    return (
        np.degrees(values) if (units or attribute(variable, "units")).startswith("rad") else values
    )


def _vectors(lat: Floats, lon: Floats) -> Floats:
    placed = (np.abs(lat) <= 90.001) & (np.abs(lon) <= 720)
    return sphere.to_vectors(np.where(placed, lat, np.nan), np.where(placed, lon, np.nan))


def _bounds(file: Any, coordinate: Any) -> Floats | None:
    """The bounds of a coordinate, with the corners on the last axis."""
    name = attribute(coordinate, "bounds")
    bounds = file.variables.get(name or f"{coordinate.name}_bnds")
    if bounds is None or bounds.ndim != coordinate.ndim + 1:
        return None
    if not set(coordinate.dimensions) < set(bounds.dimensions):
        return None
    axes = [bounds.dimensions.index(dim) for dim in coordinate.dimensions]
    axes += [axis for axis in range(bounds.ndim) if axis not in axes]
    return _degrees(bounds, attribute(coordinate, "units")).transpose(axes)


def _in_file_order(file: Any, dims: tuple[str, ...]) -> Orders:
    return {dim: np.arange(len(file.dimensions[dim])) for dim in dims}


def _rotated(
    file: Any, variable: Any, dims: list[str]
) -> tuple[tuple[str, ...], Floats, Floats] | None:
    """Dimensions, centres and corners, if this is a rotated-pole grid."""
    poles = [v for v in file.variables.values() if "grid_north_pole_latitude" in v.ncattrs()]
    poles.sort(key=lambda pole: pole.name != attribute(variable, "grid_mapping"))
    axes = [
        file.variables[dim]
        for standard_name, name in (("grid_latitude", "rlat"), ("grid_longitude", "rlon"))
        for dim in dims
        if dim in file.variables
        and (dim == name or attribute(file.variables[dim], "standard_name") == standard_name)
    ]
    if not poles or len(axes) != 2 or min(axis.size for axis in axes) < 2:
        return None
    limits.POLYGON_CELLS.check(math.prod(axis.size for axis in axes))
    pole = poles[0]
    centres, corners = rotated_geometry(
        _degrees(axes[0]),
        _degrees(axes[1]) - float(attribute(pole, "north_pole_grid_longitude") or 0),
        float(pole.grid_north_pole_latitude),
        float(pole.grid_north_pole_longitude),
    )
    return (axes[0].name, axes[1].name), centres, corners


def _zonal(file: Any, lat: Any, remarks: Remarks) -> tuple[Space, Orders]:
    remarks.notes.append("there is no longitude, so the values are read as zonal means")
    grid, rows, _ = rectilinear_grid(
        _degrees(lat), np.array([180.0]), _bounds(file, lat), np.array([[0.0, 360.0]]), remarks
    )
    return Space(grid), {lat.dimensions[0]: rows}


def _stations(file: Any, lat: Any, lon: Any, remarks: Remarks) -> tuple[Space, Orders]:
    dims = lat.dimensions if lat.size > 1 else ()
    identifiers = [
        other.name
        for other in file.variables.values()
        if dims
        and other.dimensions[:1] == dims
        and (attribute(other, "cf_role") or re.search(r"(name|id)$", other.name.lower()))
    ]
    options = (labels_of(file, name) for name in (*dims, *identifiers))
    numbers = [str(number + 1) for number in range(lat.size)]
    names = next((o for o in options if o and len(o) == len(set(o)) == lat.size), numbers)
    if lat.size > 5000:
        remarks.warnings.append(
            f"{lat.size:,} points without bounds are read as stations, which count equally in "
            "means; if they are grid cells, add their bounds to the file"
        )
    latitudes, longitudes = _degrees(lat).ravel(), _degrees(lon).ravel()
    placed = np.isfinite(_vectors(latitudes, longitudes)[:, 0])
    if not placed.all():
        remarks.warnings.append(f"{(~placed).sum()} stations have no position and are left out")
    grid = Stations(latitudes, longitudes % 360, tuple(names))
    return Space(grid, None if placed.all() else np.flatnonzero(placed)), _in_file_order(file, dims)
