"""The cells of a grid that is given by a map projection."""

import math

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning
from climinfer.io import sphere, units
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.curvilinear import Geometry, around_cells, rotated_geometry
from climinfer.io.cf.packing import unpacked
from climinfer.io.cf.rectilinear import midpoint_edges

_PROJ_STRINGS = ("proj4", "proj4text", "proj4_params", "proj4string", "epsg_code")


def rotated(view: Container, variable: Variable, dims: list[str]) -> Geometry | None:
    """If this is a rotated-pole grid."""
    linked = variable.linked("grid_mapping")
    poles = [v for v in view.variables.values() if v.numbers("grid_north_pole_latitude")]
    pole = min(poles, key=lambda pole: pole.name not in linked, default=None)
    names = [{"grid_latitude", "rlat"}, {"grid_longitude", "rlon"}]
    axes = _axes(view, dims, names)
    if pole and pole.name in linked and not axes:
        axes = _axes(view, dims, [{"Y", "y", "lat"}, {"X", "x", "lon"}])
        axes = [axis for axis in axes if axis.text("units").lower() in ("", "degree", "degrees")]
    if not pole or len(axes) != 2:
        return None
    if not (pole_lon := pole.numbers("grid_north_pole_longitude")):
        raise InputError(f"'{pole.name}' lacks its grid_north_pole_longitude")
    rlat, rlon = (degrees(axis) for axis in axes)
    rlon = rlon - sum(pole.numbers("north_pole_grid_longitude"))
    cells = rotated_geometry(rlat, rlon, pole.numbers("grid_north_pole_latitude")[0], pole_lon[0])
    return Geometry((axes[0].name, axes[1].name), *cells)


def projected(view: Container, variable: Variable, dims: list[str]) -> Geometry | None:
    """If the variable has a `grid_mapping`, and x and y for it."""
    names = variable.linked("grid_mapping")
    mapping = next((view.variables[name] for name in names if name in view.variables), None)
    axes = _axes(
        view, dims, [{"projection_y_coordinate", "Y", "y"}, {"projection_x_coordinate", "X", "x"}]
    )
    if not mapping or not axes:
        return None
    import pyproj

    stated = next(filter(None, map(mapping.text, _PROJ_STRINGS)), "")
    described = {"grid_mapping_name", "crs_wkt", "spatial_ref"} & set(mapping.attrs)
    try:
        crs = pyproj.CRS.from_cf(dict(mapping.attrs)) if described else pyproj.CRS(stated)
        to_degrees = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except (pyproj.exceptions.ProjError, KeyError, ValueError) as error:
        raise InputError(f"the grid_mapping '{mapping.name}' is not understood: {error}") from error

    def coordinates(axis: Variable) -> Floats:
        if crs.is_geographic or not axis.text("units"):
            return unpacked(axis)
        with concerning(f"'{axis.name}'"):
            metres = units.conversion(axis.text("units"), "m")[0]
        return unpacked(axis) * metres / crs.axis_info[0].unit_conversion_factor

    def vectors(y: Floats, x: Floats) -> Floats:
        lon, lat = to_degrees.transform(*np.meshgrid(x, y))
        return sphere.to_vectors(*np.nan_to_num([lat, lon], posinf=np.nan, neginf=np.nan))

    y, x = map(coordinates, axes)
    corners = around_cells(vectors(midpoint_edges(y), midpoint_edges(x)))
    return Geometry((axes[0].name, axes[1].name), vectors(y, x), corners)


def degrees(variable: Variable, stated_units: str = "") -> Floats:
    values = unpacked(variable)
    in_radians = (stated_units or variable.text("units")).startswith("rad")
    return np.degrees(values) if in_radians else values


def _axes(view: Container, dims: list[str], marks: list[set[str]]) -> list[Variable]:
    """The two coordinates that have these names, standard names or `axis`; else none."""
    coordinates = [view.variables[dim] for dim in dims if dim in view.variables]
    axes = [
        axis
        for wanted in marks
        for axis in coordinates
        if wanted & {axis.name, axis.text("standard_name"), axis.text("axis")}
    ]
    if len(axes) != 2 or min(axis.size for axis in axes) < 2:
        return []
    limits.POLYGON_CELLS.check(math.prod(axis.size for axis in axes))
    return axes
