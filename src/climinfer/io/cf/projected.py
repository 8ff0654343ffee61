"""The cells of a grid that is given by a map projection or a rotated pole (CF 5.6)."""

from typing import NamedTuple

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning
from climinfer.io import sphere, units
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.coordinates import read_degrees
from climinfer.io.cf.curvilinear import Cells, corners_from_nodes, rotated_geometry
from climinfer.io.cf.packing import read_unpacked
from climinfer.io.cf.rectilinear import midpoint_edges

_CF_MAPPING_ATTRIBUTES = {"grid_mapping_name", "crs_wkt", "spatial_ref"}
_PROJ_ATTRIBUTES = ("proj4", "proj4text", "proj4_params", "proj4string", "epsg_code")


class MappedGrid(NamedTuple):
    """A grid whose cells follow from its `grid_mapping`."""

    dims: tuple[str, str]
    """Those of y and x."""
    cells: Cells


class _Axes(NamedTuple):
    """The coordinate variables of a grid's rows and columns."""

    y: Variable
    x: Variable

    @property
    def dims(self) -> tuple[str, str]:
        return self.y.name, self.x.name


def rotated_grid(view: Container, variable: Variable, dims: list[str]) -> MappedGrid | None:
    """The variable's rotated-pole grid on two of `dims`; None if it has none."""
    linked = variable.linked_names("grid_mapping")
    poles = [pole for pole in view.variables.values() if pole.numbers("grid_north_pole_latitude")]
    pole = max(poles, key=lambda pole: pole.name in linked, default=None)
    axes = _find_axes(view, dims, {"grid_latitude", "rlat"}, {"grid_longitude", "rlon"})
    if pole is None:
        return None
    if axes is None and pole.name in linked:
        axes = _plainly_named_axes_in_degrees(view, dims)
    if axes is None:
        return None

    pole_lat = pole.numbers("grid_north_pole_latitude")
    pole_lon = pole.numbers("grid_north_pole_longitude")
    if not pole_lon:
        raise InputError(f"'{pole.name}' lacks its grid_north_pole_longitude")
    # The rotated longitude of the true north pole, which is 0 unless it is stated.
    true_pole_rlon = sum(pole.numbers("north_pole_grid_longitude"))
    rlat = read_degrees(axes.y)
    rlon = read_degrees(axes.x) - true_pole_rlon
    return MappedGrid(axes.dims, rotated_geometry(rlat, rlon, pole_lat[0], pole_lon[0]))


def _plainly_named_axes_in_degrees(view: Container, dims: list[str]) -> _Axes | None:
    """Axes such as x and y, unless their units show that they hold no rotated angles."""
    axes = _find_axes(view, dims, {"Y", "y", "lat"}, {"X", "x", "lon"})
    if axes and all(axis.text("units").lower() in ("", "degree", "degrees") for axis in axes):
        return axes
    return None


def projected_grid(view: Container, variable: Variable, dims: list[str]) -> MappedGrid | None:
    """The variable's grid on two of `dims`; None unless it has a `grid_mapping`, and x and y.

    Corners lie midway between the centres in the plane of the map. PROJ puts both on the globe.
    """
    mapping = view.first_variable(variable.linked_names("grid_mapping"))
    axes = _find_axes(
        view, dims, {"projection_y_coordinate", "Y", "y"}, {"projection_x_coordinate", "X", "x"}
    )
    if mapping is None or axes is None:
        return None
    import pyproj

    try:
        if _CF_MAPPING_ATTRIBUTES.intersection(mapping.attrs):
            crs = pyproj.CRS.from_cf(dict(mapping.attrs))
        else:
            crs = pyproj.CRS(mapping.first_text(_PROJ_ATTRIBUTES))
        to_lon_lat = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except (pyproj.exceptions.ProjError, KeyError, ValueError) as error:
        raise InputError(f"the grid_mapping '{mapping.name}' is not understood: {error}") from error

    def in_units_of_map(axis: Variable) -> Floats:
        if crs.is_geographic or not axis.text("units"):
            return read_unpacked(axis)
        with concerning(f"'{axis.name}'"):
            metres_per_file_unit, _offset = units.conversion(axis.text("units"), "m")
        metres_per_map_unit = crs.axis_info[0].unit_conversion_factor
        return read_unpacked(axis) * metres_per_file_unit / metres_per_map_unit

    def mesh(y: Floats, x: Floats) -> Floats:
        """Unit vectors, (y, x, 3). PROJ gives infinity for a point that is off the globe."""
        lon, lat = to_lon_lat.transform(*np.meshgrid(x, y))
        return sphere.to_vectors(*np.nan_to_num([lat, lon], posinf=np.nan, neginf=np.nan))

    y = in_units_of_map(axes.y)
    x = in_units_of_map(axes.x)
    nodes = mesh(midpoint_edges(y), midpoint_edges(x))
    return MappedGrid(axes.dims, Cells(centres=mesh(y, x), corners=corners_from_nodes(nodes)))


def _find_axes(
    view: Container, dims: list[str], y_marks: set[str], x_marks: set[str]
) -> _Axes | None:
    """The coordinates of `dims` that have one of the marks as their name, standard name or `axis`.

    None unless there are just two, each with at least two entries.
    """
    coordinates = [view.variables[dim] for dim in dims if dim in view.variables]

    def marked_by(marks: set[str]) -> list[Variable]:
        return [
            axis
            for axis in coordinates
            if marks & {axis.name, axis.text("standard_name"), axis.text("axis")}
        ]

    marked = marked_by(y_marks) + marked_by(x_marks)
    if len(marked) != 2 or min(axis.size for axis in marked) < 2:
        return None
    axes = _Axes(*marked)
    limits.POLYGON_CELLS.check(axes.y.size * axes.x.size)
    return axes
