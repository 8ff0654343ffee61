"""Finding the latitude and longitude of a variable, and reading them and their bounds."""

import re
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.io import sphere
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.packing import read_unpacked

_MOST_LATITUDE = 90.001
_MOST_LONGITUDE = 720
"""Beyond these, a number is a code for a position that is not known."""
_LENGTH_UNITS = ("m", "km", "metres", "meters")
_NAME_WITH_AFFIXES = r"(nav_|[tuxyc]|geo|g\d_)?{}s?(_\w+|cell)?"
"""As in nav_lat, TLAT, XLAT_M and latCell."""


class Signs(NamedTuple):
    """What marks a variable as a latitude, or as a longitude (CF 4)."""

    standard_name: str
    units_pattern: str
    name_pattern: str


LATITUDE = Signs(
    standard_name="latitude",
    units_pattern=r"degrees?[_ ]?n(orth)?",
    name_pattern=_NAME_WITH_AFFIXES.format("lat(itude)?"),
)
LONGITUDE = Signs(
    standard_name="longitude",
    units_pattern=r"degrees?[_ ]?e(ast)?",
    name_pattern=_NAME_WITH_AFFIXES.format("lon(g|gitude)?"),
)


def find_coordinate(
    view: Container, variable: Variable, dims: list[str], signs: Signs
) -> Variable | None:
    """The likeliest of the variables that show any of the signs, and have no other `dims`."""
    linked = variable.linked_names("coordinates")

    def rank(candidate: Variable) -> tuple[bool, bool, int, int]:
        is_linked_array = candidate.name in linked and candidate.size > 1
        names_its_dim = candidate.dims == (candidate.name,)
        return is_linked_array, names_its_dim, candidate.ndim, _count_signs(candidate, signs)

    candidates = [
        candidate
        for candidate in view.variables.values()
        if set(candidate.dims) <= set(dims)
        and candidate.name != variable.name
        and candidate.is_numeric
        and _count_signs(candidate, signs)
    ]
    return max(candidates, key=rank, default=None)


def _count_signs(candidate: Variable, signs: Signs) -> int:
    """0 for the coordinates of a rotated or projected grid, whatever they are called."""
    standard_name = candidate.text("standard_name")
    units = candidate.text("units").lower()
    if standard_name.startswith(("grid_", "projection_")) or units in _LENGTH_UNITS:
        return 0
    shown = [
        standard_name == signs.standard_name,
        candidate.text("long_name").lower() == signs.standard_name,
        bool(re.fullmatch(signs.units_pattern, units)),
        bool(re.fullmatch(signs.name_pattern, candidate.name.lower())),
    ]
    return sum(shown)


def read_degrees(angles: Variable, stated_units: str = "") -> Floats:
    """The values, converted if the `stated_units`, or else the variable's, are radians."""
    values = read_unpacked(angles)
    in_radians = (stated_units or angles.text("units")).startswith("rad")
    return np.degrees(values) if in_radians else values


def read_bounds(view: Container, coordinate: Variable) -> Floats | None:
    """The cell bounds of a coordinate in degrees (CF 7.1), as (its dimensions..., corner)."""
    linked = coordinate.linked_names("bounds")
    bounds = view.variables.get(linked[0] if linked else f"{coordinate.name}_bnds")
    if bounds is None or bounds.ndim != coordinate.ndim + 1:
        return None
    if not set(coordinate.dims) < set(bounds.dims):
        return None
    cell_axes = [bounds.dims.index(dim) for dim in coordinate.dims]
    corner_axes = [axis for axis in range(bounds.ndim) if axis not in cell_axes]
    return read_degrees(bounds, coordinate.text("units")).transpose(cell_axes + corner_axes)


def unit_vectors(lat: Floats, lon: Floats) -> Floats:
    """The points on a new last axis of length 3, with NaN for those that cannot be positions."""
    possible = (np.abs(lat) <= _MOST_LATITUDE) & (np.abs(lon) <= _MOST_LONGITUDE)
    return sphere.to_vectors(np.where(possible, lat, np.nan), np.where(possible, lon, np.nan))
