"""How much of each cell lies in a box, a band or a polygon.

Shapes live in the plane of longitude and sine of latitude, where area is area on the sphere.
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

_SLIVER = 1e-4
"""Overlaps of fewer degrees than this come from coordinates stored in single precision."""


def row_shares(bands: Floats, grid: Rectilinear) -> Any:
    """The share of each row's area that lies in each band of latitude, as (band, row)."""
    south, north = grid.lat_bounds.T
    height = np.sin(np.radians(north)) - np.sin(np.radians(south))

    def shares(low: float, high: float) -> Floats:
        low_end, high_end = np.maximum(south, low), np.minimum(north, high)
        overlap = np.sin(np.radians(high_end)) - np.sin(np.radians(low_end))
        return np.where(high_end - low_end > _SLIVER, overlap / height, 0)

    return _stacked(shares(*band) for band in bands)


def column_shares(sectors: Floats, grid: Rectilinear) -> Any:
    """The share of each column that lies in each sector of longitude, as (sector, column)."""
    west, width = grid.lon_bounds[:, 0], np.diff(grid.lon_bounds)[:, 0]

    def shares(low: float, high: float) -> Floats:
        start = (west - low) % 360 - np.array([[0], [360]])
        overlap = np.minimum(start + width, high - low) - np.maximum(start, 0)
        return np.where(overlap > _SLIVER, overlap, 0).sum(axis=0) / width

    return _stacked(shares(*sector) for sector in sectors)


def _stacked(rows: Iterable[Floats]) -> Any:
    return sparse.vstack([sparse.csr_array(row[None]) for row in rows], format="csr")


def box_shapes(south: Floats, north: Floats, west: Floats, east: Floats) -> Any:
    return shapely.box(west, np.sin(np.radians(south)), east, np.sin(np.radians(north)))


def outline_shape(polygon: Any) -> Any:
    """The shape of a polygon whose edges are straight in longitude and latitude."""
    fine = shapely.segmentize(polygon, 0.25)
    flat = shapely.transform(fine, lambda xy: np.c_[xy[:, 0], np.sin(np.radians(xy[:, 1]))])
    return shapely.make_valid(flat, method="structure")


def cell_shapes(space: Space) -> Any:
    grid = space.grid
    limits.POLYGON_CELLS.check(space.size)
    if isinstance(grid, Rectilinear):
        rows, columns = np.unravel_index(space.cells, grid.shape)
        return box_shapes(*grid.lat_bounds[rows].T, *grid.lon_bounds[columns].T)
    if not isinstance(grid, Curvilinear):
        raise TypeError(f"{grid} have no area")
    lat, lon = grid.lat_corners[space.cells], grid.lon_corners[space.cells]
    widest = np.abs(sphere.eastward(lon - np.roll(lon, 1, axis=1))).max(axis=1)
    # Great circles are curved in this plane, the more so the more longitude they span.
    pieces = np.array([1, 4, 16, 128])[np.digitize(widest, [0.5, 3, 20])]
    shapes = np.empty(space.size, dtype=object)
    for count in np.unique(pieces):
        alike = pieces == count
        shapes[alike] = _curved(sphere.to_vectors(lat[alike], lon[alike]), count)
    return shapes


def _curved(corners: Floats, pieces: int) -> Any:
    along = (np.arange(pieces) / pieces)[:, None]
    following = np.roll(corners, -1, axis=1)
    points = corners[:, :, None] * (1 - along) + following[:, :, None] * along
    points = points.reshape(len(corners), -1, 3)
    lat, lon = sphere.to_angles(np.concatenate([points, points[:, :1]], axis=1))
    x, y = np.unwrap(lon, period=360), np.sin(np.radians(lat))
    around_pole = np.abs(x[:, -1] - x[:, 0]) > 180
    top = np.where(around_pole, np.sign(y[:, 0]), y[:, 0])
    x[~around_pole, -1] = x[~around_pole, 0]
    outlines = np.stack([np.c_[x, x[:, -1], x[:, 0]], np.c_[y, top, top]], axis=-1)
    shapes = shapely.polygons(outlines)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    return shapes


def shape_shares(targets: Any, cells: Any) -> Any:
    """The share of each cell's shape that lies in each target shape, as (target, cell)."""
    tree, areas = shapely.STRtree(cells), shapely.area(cells)
    total = sparse.csr_array((len(targets), len(cells)))
    for turn in (-720, -360, 0, 360, 720):
        shifted = shapely.transform(targets, lambda xy, turn=turn: xy + np.array([turn, 0]))
        shapely.prepare(shifted)
        target, cell = tree.query(shifted, predicate="intersects")
        share = np.ones(len(cell))
        cut = ~shapely.covers(shifted[target], cells[cell])
        parts = shapely.intersection(shifted[target[cut]], cells[cell[cut]])
        share[cut] = shapely.area(parts) / np.maximum(areas[cell[cut]], 1e-300)
        real = share > 1e-9
        total += sparse.csr_array((share[real], (target[real], cell[real])), shape=total.shape)
    return total


def box_fractions(space: Space, south: float, north: float, west: float, east: float) -> Floats:
    """The share of each cell inside a box that runs eastwards from `west` to `east`."""
    width = sphere.width_between(west, east)
    grid = space.grid
    if isinstance(grid, Rectilinear):
        rows = row_shares(np.array([[south, north]]), grid).toarray()
        columns = column_shares(np.array([[west, west + width]]), grid).toarray()
        return np.outer(rows, columns).ravel()[space.cells]
    if isinstance(grid, Curvilinear):
        box = box_shapes(*np.array([[south], [north], [west % 360], [west % 360 + width]]))
        return shape_shares(box, cell_shapes(space)).toarray()[0]
    inside = (space.lat >= south) & (space.lat <= north)
    return (inside & ((space.lon - west + 1e-9) % 360 <= width + 2e-9)).astype(float)
