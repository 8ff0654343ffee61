"""Cell corners of rotated-pole, ocean and unstructured grids."""

from typing import NamedTuple

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats, ratio
from climinfer.core.errors import InputError, counted
from climinfer.io import sphere
from climinfer.io.cf.rectilinear import midpoint_edges
from climinfer.io.grids import Curvilinear, Space
from climinfer.io.run import Remarks


class Geometry(NamedTuple):
    """The cells of a projection as unit vectors: (y, x, 3) and (y, x, corner, 3)."""

    dims: tuple[str, ...]
    centres: Floats
    corners: Floats


def rotated_geometry(
    rlat: Floats, rlon: Floats, pole_lat: float, pole_lon: float
) -> tuple[Floats, Floats]:
    """Centres and corners, as unit vectors, of a rotated-pole grid."""
    rlon = np.unwrap(rlon, period=360)
    centres = sphere.unrotate(*np.meshgrid(rlat, rlon, indexing="ij"), pole_lat, pole_lon)
    lat_edges, lon_edges = np.meshgrid(midpoint_edges(rlat), midpoint_edges(rlon), indexing="ij")
    return centres, around_cells(sphere.unrotate(lat_edges, lon_edges, pole_lat, pole_lon))


def curvilinear_space(
    centres: Floats, stated: Floats | None, exact: Floats | None, has_data: Bools, remarks: Remarks
) -> Space:
    """The usable cells of a grid of unit vectors, with the file's corners where they fit.

    `exact` are corners known from a projection; `has_data` marks the cells with a value in the
    first step.
    """
    shape = centres.shape[:-1]
    limits.POLYGON_CELLS.check(has_data.size)
    derived = exact if exact is not None else _corners_between(centres)
    centres = centres.reshape(-1, 3)
    placed = np.isfinite(centres[:, 0])
    if derived is not None:
        derived = derived.reshape(-1, 4, 3)
    if stated is None:
        if derived is None:
            raise InputError("the grid has no cell bounds and is too narrow to derive them")
        remarks.notes.append("cell corners are derived, since the file has no bounds")
        corners = derived
    else:
        corners = _repaired(
            centres, stated.reshape(len(centres), -1, 3), derived, placed & has_data, remarks
        )
    grid = Curvilinear(*sphere.to_angles(centres), *sphere.to_angles(corners), shape)
    usable = placed & (grid.area > 0)
    if not usable.any():
        raise InputError("no cell has a valid position and area")
    if lost := int((has_data & ~usable).sum()):
        remarks.warnings.append(
            f"{counted(lost, 'cell')} with values but no position or area are left out"
        )
    candidates = np.flatnonzero(usable)
    candidates = candidates[np.argsort(~has_data[candidates], kind="stable")]
    _, first = np.unique(centres[candidates].round(7) + 0.0, axis=0, return_index=True)
    if repeats := len(candidates) - len(first):
        remarks.notes.append(
            f"{counted(repeats, 'cell')} that repeat others (a halo) are read once"
        )
    return Space(grid, None if len(first) == grid.size else np.sort(candidates[first]))


def _repaired(
    centres: Floats, stated: Floats, derived: Floats | None, needed: Bools, remarks: Remarks
) -> Floats:
    # Cells with fewer corners than others pad the rest with fill values.
    for k in range(1, stated.shape[1]):
        stated[:, k] = np.where(np.isnan(stated[:, k]), stated[:, k - 1], stated[:, k])
    middle, radius = _extent(stated)
    if stated.shape[1] == 4:
        # Corners listed row by row, not around the cell, enclose almost nothing.
        swapped = stated[:, [0, 1, 3, 2]]
        if np.nansum(sphere.polygon_areas(swapped)) > 2 * np.nansum(sphere.polygon_areas(stated)):
            remarks.notes.append("cell corners are put in order around each cell")
            stated = swapped
    area = sphere.polygon_areas(stated)
    off_centre = np.linalg.norm(centres - middle, axis=-1)
    fits = (off_centre <= 0.85 * radius) & (area > 0)
    usual = 1.0
    if derived is not None and fits.any():
        # Derived corners are poor at seams, so a wrong size alone is no proof unless it is gross.
        size = ratio(area, sphere.polygon_areas(derived))
        usual = float(np.median(np.nan_to_num(size[fits], nan=1)))
        odd = (size > 2 * usual) | (size < usual / 2)
        fits &= ~(odd & (off_centre > 0.2 * radius)) & ~(radius > 3 * _extent(derived)[1])
    wrong = int((needed & ~fits).sum())
    if wrong and derived is None:
        raise InputError(f"the bounds of {counted(wrong, 'cell')} contradict their centres")
    if wrong:
        remarks.warnings.append(
            f"the bounds of {counted(wrong, 'cell')} contradict their centres and are rebuilt"
        )
    if derived is None or fits.all():
        return stated
    if wrong > 0.05 * needed.sum() or stated.shape[1] != 4 or not 0.8 < usual < 1.25:
        return derived if wrong else stated
    return np.where(fits[:, None, None], stated, derived)


def _extent(corners: Floats) -> tuple[Floats, Floats]:
    middle = sphere.normalised(corners.mean(axis=1))
    return middle, np.linalg.norm(corners - middle[:, None], axis=-1).max(axis=1)


def _corners_between(centres: Floats) -> Floats | None:
    """Corners midway between centres, which are extended beyond edges and into holes."""
    if centres.ndim != 3 or min(centres.shape[:2]) < 2:
        return None
    padded = np.pad(centres, ((1, 1), (1, 1), (0, 0)), constant_values=np.nan)
    for _ in range(2):
        for view in (padded, padded[::-1], padded.swapaxes(0, 1), padded.swapaxes(0, 1)[::-1]):
            beyond = sphere.normalised(2 * view[1:-1] - view[:-2])
            np.copyto(view[2:], beyond, where=np.isnan(view[2:]))
    nodes = padded[:-1, :-1] + padded[1:, :-1] + padded[:-1, 1:] + padded[1:, 1:]
    return around_cells(sphere.normalised(nodes))


def around_cells(nodes: Floats) -> Floats:
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)
