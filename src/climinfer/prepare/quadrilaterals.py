"""Bilinear interpolation on a curvilinear grid, in the quadrilaterals between its cells' centres.

Positions are unit vectors, along a last axis of length 3, so poles and the date line need no care.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.io import sphere
from climinfer.io.grids import Curvilinear

SHARE_DECIMALS = 9
"""Bilinear coordinates are rounded, so that a point on a centre gives its neighbours no weight."""
_CANDIDATES = 12
"""How many of the quadrilaterals nearest to a point are tried."""
_NEWTON_STEPS = 8
_CONVERGED = 1e-6
"""The last Newton step must be smaller than this."""
_EDGE_ROUNDING = 1e-7
_LEAST_DETERMINANT = 1e-30


class _Placement(NamedTuple):
    """Where points lie in one quadrilateral each."""

    weights: Floats
    """(point, 4 corners)"""
    inside: Bools
    """(point,). The weights mean nothing where this is false."""


def closest(centres: Floats, points: Floats, count: int) -> tuple[Floats, Ints]:
    """The chord distances and the numbers of the `count` centres nearest to each point.

    Both are (point, count), or (point,) if `count` is 1.
    """
    # Slow to import, and conservative regridding has no use for it.
    from scipy.spatial import KDTree

    return KDTree(centres).query(points, count)


def quadrilateral_weights(grid: Curvilinear, points: Floats) -> sparse.csr_array:
    """The bilinear weights of the four centres around each point, as (point, cell of the grid).

    points: (point, 3). One that lies between no four centres gets no weight.
    """
    centres = sphere.to_vectors(grid.lat, grid.lon)
    quadrilaterals = _corner_cells(grid, centres)
    middles = centres[quadrilaterals].mean(axis=1)
    has_position = np.isfinite(middles).all(axis=1)
    quadrilaterals = quadrilaterals[has_position]

    cells = np.zeros((len(points), 4), dtype=np.int64)
    weights = np.zeros((len(points), 4))
    attempts = min(_CANDIDATES, len(quadrilaterals))
    if attempts:
        _, candidates = closest(middles[has_position], points, attempts)
        candidates = candidates.reshape(len(points), -1)
        waiting = np.arange(len(points))
        for attempt in range(attempts):
            corner_cells = quadrilaterals[candidates[waiting, attempt]]
            corner_weights, inside = _place(centres[corner_cells], points[waiting])
            cells[waiting[inside]] = corner_cells[inside]
            weights[waiting[inside]] = corner_weights[inside]
            waiting = waiting[~inside]
    point_numbers = np.repeat(np.arange(len(points)), 4)
    return sparse.csr_array(
        (weights.ravel(), (point_numbers, cells.ravel())), shape=(len(points), grid.size)
    )


def _corner_cells(grid: Curvilinear, centres: Floats) -> Ints:
    """(quadrilateral, 4): a cell, the next in its row, and the same two in the next row."""
    cells = np.arange(grid.size).reshape(grid.shape)
    # Either axis may be the one that goes round the globe.
    cells = _with_seam_closed(cells, centres)
    cells = _with_seam_closed(cells.T, centres).T
    corners = [cells[:-1, :-1], cells[:-1, 1:], cells[1:, :-1], cells[1:, 1:]]
    return np.stack(corners, axis=-1).reshape(-1, 4)


def _with_seam_closed(cells: Ints, centres: Floats) -> Ints:
    """Repeat the first column of the (row, column) cells after the last, if the two are adjacent.

    They are taken to be so if, in over a quarter of the rows, they are less than 1.5 times as far
    apart as the first column and the second. Fewer than four columns could pass that by chance.
    """
    if cells.shape[1] < 4:
        return cells
    first_column = cells[:, 0]
    seam = np.linalg.norm(centres[first_column] - centres[cells[:, -1]], axis=-1)
    spacing = np.linalg.norm(centres[first_column] - centres[cells[:, 1]], axis=-1)
    goes_round = np.mean(seam < 1.5 * spacing) > 0.25
    return np.c_[cells, first_column] if goes_round else cells


def _place(corners: Floats, points: Floats) -> _Placement:
    """Find the bilinear coordinates (s, t) of each point p among four corners a, b, c and d.

    The corners span the patch

        P(s, t) = (1 - t) ((1 - s) a + s b) + t ((1 - s) c + s d),

    and p has the coordinates at which P lies on its ray. Newton's method asks that
    P - ds P_s - dt P_t be parallel to p, where P_s and P_t are the derivatives. By Cramer's rule,

        ds = (P x P_t) . p / D,   dt = (P_s x P) . p / D,   D = (P_s x P_t) . p.

    The point is inside if this converges to s and t in 0..1, on p's side of the globe.

    corners: (point, 4, 3). points: (point, 3).
    """
    a, b, c, d = np.moveaxis(corners, 1, 0)
    s, t = np.full((2, len(points), 1), 0.5)
    for _ in range(_NEWTON_STEPS):
        patch = (1 - t) * ((1 - s) * a + s * b) + t * ((1 - s) * c + s * d)
        along_s = (1 - t) * (b - a) + t * (d - c)
        along_t = (1 - s) * (c - a) + s * (d - b)
        determinant = np.vecdot(np.cross(along_s, along_t), points)
        # A collapsed patch takes no step, and is rejected below.
        determinant = np.where(np.abs(determinant) > _LEAST_DETERMINANT, determinant, np.inf)
        ds = np.vecdot(np.cross(patch, along_t), points) / determinant
        dt = np.vecdot(np.cross(along_s, patch), points) / determinant
        # The limits keep a point far outside from running away.
        s = (s - ds[:, None]).clip(-1, 2)
        t = (t - dt[:, None]).clip(-1, 2)

    converged = np.isfinite(determinant) & (np.abs(ds) + np.abs(dt) < _CONVERGED)
    between_corners = (np.abs(np.c_[s, t] - 0.5) <= 0.5 + _EDGE_ROUNDING).all(axis=1)
    on_near_side = np.vecdot(patch, points) > 0
    s = s.clip(0, 1).round(SHARE_DECIMALS)
    t = t.clip(0, 1).round(SHARE_DECIMALS)
    return _Placement(
        weights=np.c_[(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t],
        inside=converged & between_corners & on_near_side,
    )
