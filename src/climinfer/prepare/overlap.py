"""How much of each cell lies in a box, a band or a polygon.

Shapes live in the plane of x = longitude and y = sin(latitude). An element of area on the sphere is
cos(lat) dlat dlon = dx dy, so ratios of areas in that plane are those on the sphere. Angles are in
degrees.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.io import sphere
from climinfer.io.grids import Curvilinear, Rectilinear, Space

Shapes = Any
"""A Shapely geometry, or an array of them."""

_SLIVER = 1e-4
"""Overlaps of fewer degrees than this come from coordinates stored in single precision."""
_LEAST_SHARE = 1e-9
"""Smaller shares of a cell are the rounding of shapes that only touch."""
_EDGE_ROUNDING = 1e-9
"""In degrees. Keeps a station on the edge of a box inside it."""
_OUTLINE_STEP = 0.25
"""In degrees. An outline's edges are curved in the plane, and are drawn in pieces of this size."""
_EDGE_SPANS = [0.5, 3, 20]
_EDGE_PIECES = np.array([1, 4, 16, 128])
"""Great circles are curved in the plane, the more so the more longitude they span. These are the
pieces for a cell whose widest edge spans degrees below, between and above the `_EDGE_SPANS`."""


def row_shares(bands: Floats, grid: Rectilinear) -> sparse.csr_array:
    """The share of each row's area that lies in each band of latitude, as (band, row).

        share = (sin(top) - sin(bottom)) / (sin(row's north) - sin(row's south)),

    where bottom..top is what the row and the band have in common.

    bands: (band, 2), their southern and northern edges.
    """
    row_south, row_north = grid.lat_bounds.T
    row_height = _sine(row_north) - _sine(row_south)

    def shares_in(south: float, north: float) -> Floats:
        bottom = np.maximum(row_south, south)
        top = np.minimum(row_north, north)
        return np.where(top - bottom > _SLIVER, (_sine(top) - _sine(bottom)) / row_height, 0)

    return _sparse_rows(shares_in(south, north) for south, north in bands)


def column_shares(sectors: Floats, grid: Rectilinear) -> sparse.csr_array:
    """The share of each column's width that lies in each sector of longitude, as (sector, column).

    sectors: (sector, 2), their western and eastern edges, with east above west.
    """
    column_west, column_east = grid.lon_bounds.T
    column_width = column_east - column_west

    def shares_in(west: float, east: float) -> Floats:
        # Counted from the sector's western edge. A column that lies across that edge starts a
        # whole turn earlier, so both starts are tried.
        start = (column_west - west) % 360
        starts = np.array([start, start - 360])
        overlaps = np.minimum(starts + column_width, east - west) - np.maximum(starts, 0)
        return np.where(overlaps > _SLIVER, overlaps, 0).sum(axis=0) / column_width

    return _sparse_rows(shares_in(west, east) for west, east in sectors)


def shape_shares(targets: Shapes, cells: Shapes) -> sparse.csr_array:
    """area(target and cell) / area(cell), as (target, cell), for two arrays of shapes."""
    tree = shapely.STRtree(cells)
    cell_areas = shapely.area(cells)
    total = sparse.csr_array((len(targets), len(cells)))
    # Longitudes are not wrapped, so a target may meet a cell up to two turns away.
    for degrees in (-720, -360, 0, 360, 720):
        moved = moved_east(targets, degrees)
        shapely.prepare(moved)
        target, cell = tree.query(moved, predicate="intersects")
        share = np.ones(len(cell))
        # Intersections are slow, and a cell that lies wholly inside needs none.
        is_cut = ~shapely.covers(moved[target], cells[cell])
        overlaps = shapely.intersection(moved[target[is_cut]], cells[cell[is_cut]])
        share[is_cut] = shapely.area(overlaps) / np.maximum(cell_areas[cell[is_cut]], 1e-300)
        kept = share > _LEAST_SHARE
        total += sparse.csr_array((share[kept], (target[kept], cell[kept])), shape=total.shape)
    return total


def box_fractions(space: Space, south: float, north: float, west: float, east: float) -> Floats:
    """The share of each cell inside a box that runs eastwards from `west` to `east`, as (cell,).

    That of a station is 1 or 0.
    """
    width = sphere.width_between(west, east)
    grid = space.grid
    if isinstance(grid, Rectilinear):
        rows = row_shares(np.array([[south, north]]), grid).toarray()
        columns = column_shares(np.array([[west, west + width]]), grid).toarray()
        return np.outer(rows, columns).ravel()[space.cells]
    if isinstance(grid, Curvilinear):
        box = _box_shapes(np.array([[south, north]]), np.array([[west % 360, west % 360 + width]]))
        return shape_shares(box, cell_shapes(space)).toarray().ravel()
    in_latitude = (space.lat >= south) & (space.lat <= north)
    in_longitude = (space.lon - west + _EDGE_ROUNDING) % 360 <= width + 2 * _EDGE_ROUNDING
    return (in_latitude & in_longitude).astype(float)


def moved_east(shapes: Shapes, degrees: float) -> Shapes:
    return shapely.transform(shapes, lambda points: points + np.array([degrees, 0]))


def outline_shape(polygon: Shapes) -> Shapes:
    """The shape of a polygon whose edges are straight in longitude and latitude."""

    def to_plane(points: Floats) -> Floats:
        lon, lat = points.T
        return np.c_[lon, _sine(lat)]

    shape = shapely.transform(shapely.segmentize(polygon, _OUTLINE_STEP), to_plane)
    return shapely.make_valid(shape, method="structure")


def cell_shapes(space: Space) -> Shapes:
    """(cell,)"""
    grid = space.grid
    limits.POLYGON_CELLS.check(space.size)
    if isinstance(grid, Rectilinear):
        rows, columns = np.unravel_index(space.cells, grid.shape)
        return _box_shapes(grid.lat_bounds[rows], grid.lon_bounds[columns])
    if not isinstance(grid, Curvilinear):
        raise TypeError(f"{grid} have no area")
    lat = grid.lat_corners[space.cells]
    lon = grid.lon_corners[space.cells]
    widest_edge = np.abs(sphere.eastward(lon - np.roll(lon, 1, axis=1))).max(axis=1)
    pieces_of_cell = _EDGE_PIECES[np.digitize(widest_edge, _EDGE_SPANS)]
    shapes = np.empty(space.size, dtype=object)
    for pieces in np.unique(pieces_of_cell):
        alike = pieces_of_cell == pieces
        shapes[alike] = _great_circle_shapes(sphere.to_vectors(lat[alike], lon[alike]), pieces)
    return shapes


def _box_shapes(lat_bounds: Floats, lon_bounds: Floats) -> Shapes:
    """(box,), from two (box, 2) arrays."""
    south, north = lat_bounds.T
    west, east = lon_bounds.T
    return shapely.box(west, _sine(south), east, _sine(north))


def _great_circle_shapes(corners: Floats, pieces: int) -> Shapes:
    """(cell,): polygons whose edges follow great circles, each edge in so many straight pieces.

    corners: unit vectors, (cell, corner, 3).
    """
    # Points on the chord between two corners have the angles of points on their great circle.
    along = (np.arange(pieces) / pieces)[:, None]
    next_corners = np.roll(corners, -1, axis=1)
    points = corners[:, :, None] * (1 - along) + next_corners[:, :, None] * along
    points = points.reshape(len(corners), -1, 3)
    ring = np.concatenate([points, points[:, :1]], axis=1)
    lat, lon = sphere.to_angles(ring)
    x = np.unwrap(lon, period=360)
    y = _sine(lat)

    # A ring around a pole ends a whole turn from its start, and is closed along y = 1 or -1 by two
    # more points. For the other rings, those points repeat the start.
    around_pole = np.abs(x[:, -1] - x[:, 0]) > 180
    closing_y = np.where(around_pole, np.sign(y[:, 0]), y[:, 0])
    x[~around_pole, -1] = x[~around_pole, 0]
    closed_x = np.c_[x, x[:, -1], x[:, 0]]
    closed_y = np.c_[y, closing_y, closing_y]

    shapes = shapely.polygons(np.stack([closed_x, closed_y], axis=-1))
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure")
    return shapes


def _sine(degrees: Floats) -> Floats:
    return np.sin(np.radians(degrees))


def _sparse_rows(rows: Iterable[Floats]) -> sparse.csr_array:
    """Stack rows without ever holding them all in dense form."""
    return sparse.vstack([sparse.csr_array(row[None]) for row in rows], format="csr")
