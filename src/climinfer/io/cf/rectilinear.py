"""A normalised grid from one-dimensional latitudes and longitudes."""

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError
from climinfer.io import sphere
from climinfer.io.grids import Rectilinear
from climinfer.io.run import Remarks

_ROUNDING = 1e-3


def rectilinear_grid(
    lat: Floats, lon: Floats, lat_bounds: Floats | None, lon_bounds: Floats | None, remarks: Remarks
) -> tuple[Rectilinear, Ints, Ints]:
    """The grid, and where the file keeps each of its rows and columns."""
    if not (np.all(np.abs(lat) <= 90 + _ROUNDING) and np.isfinite(lon).all()):
        raise InputError("some latitudes or longitudes are missing, or lie beyond the poles")
    rows = np.argsort(lat)
    if np.any(np.diff(lat[rows]) == 0):
        raise InputError("a latitude occurs twice")
    wrapped = (lon + _ROUNDING) % 360 - _ROUNDING
    wrapped = np.where(np.abs(wrapped - lon) < _ROUNDING, lon, wrapped)
    columns = np.argsort(wrapped, kind="stable")
    columns = columns[np.diff(wrapped[columns], prepend=-1) > _ROUNDING / 10]
    if len(columns) < len(lon):
        remarks.notes.append("longitudes that repeat around the globe are read once")
    if np.any(np.diff(rows) < 0) or np.any(np.diff(columns) < 0) or lon.min() < -_ROUNDING:
        remarks.notes.append("coordinates are put in ascending order, with longitudes in 0..360")

    row_lat, column_lon = lat[rows].clip(-90, 90), wrapped[columns]
    west = sphere.western_edge(column_lon)
    eastwards = (column_lon - west + _ROUNDING) % 360 - _ROUNDING
    # A single row or column without bounds is given square cells.
    lat_offsets = _lat_edges(row_lat, _spacing(eastwards)) - row_lat[:, None]
    lon_offsets = _lon_edges(eastwards, _spacing(row_lat)) - eastwards[:, None]
    if lat_bounds is not None:
        stated = np.sort(lat_bounds[rows] - row_lat[:, None])
        lat_offsets = _trusted(stated, lat_offsets, "latitude", remarks)
    if lon_bounds is not None:
        stated = lon_bounds[columns] - lon[columns, None]
        stated = np.sort(stated if len(lon) == 1 else sphere.eastward(stated))
        lon_offsets = _trusted(stated, lon_offsets, "longitude", remarks)
    grid = Rectilinear(
        row_lat,
        column_lon,
        (row_lat[:, None] + lat_offsets).clip(-90, 90),
        column_lon[:, None] + lon_offsets,
    )
    return grid, rows, columns


def midpoint_edges(centres: Floats, lone_width: float = 1.0) -> Floats:
    """The n + 1 edges of n ordered centres."""
    if len(centres) == 1:
        return centres + np.array([-lone_width, lone_width]) / 2
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]


def _spacing(centres: Floats) -> float:
    return float(np.median(np.diff(np.sort(centres)))) if len(centres) > 1 else 1.0


def _lat_edges(lat: Floats, lone_width: float) -> Floats:
    edges = midpoint_edges(lat, lone_width)
    first_gaussian = 90 - np.degrees(2.404826) / (len(lat) + 0.5)
    if len(lat) > 3 and abs(lat[-1] - first_gaussian) < 0.02:
        nodes, weights = np.polynomial.legendre.leggauss(len(lat))
        if np.allclose(np.degrees(np.arcsin(nodes)), lat, rtol=0, atol=0.01):
            edges = np.degrees(np.arcsin((np.r_[0, np.cumsum(weights)] - 1).clip(-1, 1)))
    return _bounds_between(edges, lat)


def _lon_edges(eastwards: Floats, lone_width: float) -> Floats:
    order = np.argsort(eastwards)
    edges = midpoint_edges(eastwards[order], lone_width)
    if edges[-1] - edges[0] > 360 - 0.1 * (edges[1] - edges[0]):
        edges[-1] = (eastwards[order[-1]] + eastwards[order[0]] + 360) / 2
        edges[0] = edges[-1] - 360
    return _bounds_between(edges, eastwards[order])[np.argsort(order)]


def _bounds_between(edges: Floats, centres: Floats) -> Floats:
    """Where rows or columns have been cut out, those beside the gap keep their width."""
    bounds, steps = np.c_[edges[:-1], edges[1:]], np.diff(centres)
    for k in 1 + np.flatnonzero(steps[1:-1] > 2.5 * np.maximum(steps[:-2], steps[2:])):
        bounds[k, 1] = centres[k] + steps[k - 1] / 2
        bounds[k + 1, 0] = centres[k + 1] - steps[k + 1] / 2
    return bounds


def _trusted(stated: Floats, derived: Floats, name: str, remarks: Remarks) -> Floats:
    """The file's bounds, as offsets from the centres, unless they contradict them."""
    widths = stated[:, 1] - stated[:, 0]
    around = (stated[:, 0] <= _ROUNDING) & (stated[:, 1] >= -_ROUNDING) & (widths > 0)
    if around.all() and (len(stated) == 1 or widths.sum() < 1.3 * np.diff(derived).sum()):
        return stated
    remarks.warnings.append(f"the {name} bounds contradict the cell centres and are rebuilt")
    return derived
