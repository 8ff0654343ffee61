"""Cutting runs to a region, with the fraction of each cell that lies in it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, concerning
from climinfer.io import geography, sphere
from climinfer.io.grids import Components, Curvilinear, Rectilinear, Space, Stations
from climinfer.io.matching import folded
from climinfer.io.polygons import read_outline
from climinfer.io.run import Remarks, Run
from climinfer.io.store import Product
from climinfer.prepare import overlap
from climinfer.prepare.group import RegionVariants
from climinfer.prepare.named_regions import BASINS, BOXES
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Region

_LEAST_FRACTION = 1e-6


def region_stage(settings: Region, data: Product) -> Product:
    return Product.of(cut_region(data.runs, settings))


def regions_stage(settings: RegionVariants, data: Product) -> Product:
    runs, variants = select(data.runs, settings.selection), {}
    for label, region in settings.regions.items():
        if not (runs[0].space.is_located or len(columns_of(runs[0], region.bare_name))):
            raise InputError(f"`regions` needs positions, and {runs[0].name} has none")
        with concerning(label):
            variants[label] = cut_region(runs, region)
    return Product.of_variants(variants)


def cut_region(runs: Sequence[Run], region: Region) -> list[Run]:
    remarks = Remarks()
    outlines = [read_outline(region.file, region.select, remarks)] if region.file else []
    if region.name in BASINS:
        outlines.append(shapely.Polygon(BASINS[region.name]))
    fractions: dict[Space, Floats] = {}
    result = []
    for run in runs:
        if run.space.is_located:
            if run.space not in fractions:
                fractions[run.space] = _fractions(run.space, region, outlines)
            inside = fractions[run.space]
            kept = np.flatnonzero(inside >= max(region.min_fraction, _LEAST_FRACTION))
            if not len(kept):
                raise InputError(f"{run.name}: nothing lies in the region; {_extent(run.space)}")
            run = replace(run.keep(kept, inside[kept]), warnings=(*run.warnings, *remarks.warnings))
            run = run.noting(f"cut to the region: {run.space}")
        elif len(columns := columns_of(run, region.bare_name)):
            run = run.keep(columns).shaped("region").noting(f"its own {region.name} is taken")
        elif run.space.size > 1:
            run = run.warning("it has no positions, so all its columns are kept despite `region`")
        result.append(run)
    return result


def columns_of(run: Run, region: str) -> Ints:
    """Those of a table that bear the region's name."""
    grid = run.space.grid
    assert isinstance(grid, Components)
    names = grid.parts.get("region") or grid.names
    return np.flatnonzero(
        [bool(region) and folded(names[k]) == folded(region) for k in run.space.cells]
    )


def _fractions(space: Space, region: Region, outlines: list[Any]) -> Floats:
    boxes = [BOXES[region.name]] if region.name in BOXES else []
    if region.lat or region.lon:
        south, north = sorted(region.lat or (-90, 90))
        west, east = region.lon or (0, 360)
        boxes.append((south, north, west, east))
    if len(boxes) + len(outlines) > 1 and not isinstance(space.grid, Stations):
        # Fractions of one cell in two shapes do not multiply, so the shapes are cut first.
        outline, *others = [*outlines, *(_box_outline(*box) for box in boxes)]
        for other in others:
            turns = [
                shapely.transform(other, lambda xy, t=t: xy + np.array([t, 0]))
                for t in (-360, 0, 360)
            ]
            outline = shapely.intersection(outline, shapely.union_all(turns))
        boxes, outlines = [], [outline]
    inside = np.ones(space.size)
    for box in boxes:
        inside *= overlap.box_fractions(space, *box)
    for outline in outlines:
        inside *= _outline_fractions(space, outline)
    if surface := region.surface or ("sea" if region.name in BASINS else None):
        near = np.flatnonzero(inside)
        land = land_fractions(space.take(near))
        inside[near] *= land if surface == "land" else 1 - land
    return inside.clip(0, 1)


def _box_outline(south: float, north: float, west: float, east: float) -> Any:
    return shapely.box(west % 360, south, west % 360 + sphere.width_between(west, east), north)


def _outline_fractions(space: Space, outline: Any) -> Floats:
    inside = np.zeros(space.size)
    if outline.is_empty:
        return inside
    if isinstance(space.grid, Stations):
        turns = [shapely.intersects_xy(outline, space.lon + t, space.lat) for t in (-360, 0, 360)]
        return np.any(turns, axis=0).astype(float)
    near = np.arange(space.size)
    if isinstance(space.grid, Rectilinear):
        west, south, east, north = outline.bounds
        near = np.flatnonzero(overlap.box_fractions(space, south, north, west, east))
    parts = shapely.get_parts(overlap.outline_shape(outline))
    if len(near):
        inside[near] = overlap.shape_shares(parts, overlap.cell_shapes(space.take(near))).sum(
            axis=0
        )
    return inside


def land_fractions(space: Space) -> Floats:
    grid = space.grid
    if isinstance(grid, Rectilinear):
        fine, land = geography.land_mask()
        heights = np.diff(np.sin(np.radians(fine.lat_bounds)))[:, 0]
        rows = overlap.row_shares(grid.lat_bounds, fine).multiply(heights).tocsr()
        columns = overlap.column_shares(grid.lon_bounds, fine)
        covered = (columns @ (rows @ land.astype(np.float32)).T).T
        return (covered / np.outer(rows.sum(axis=1), columns.sum(axis=1))).ravel()[space.cells]
    if not isinstance(grid, Curvilinear):
        return geography.is_land(space.lat, space.lon).astype(float)
    # Points spread evenly over the triangles between each cell's middle and its edges.
    corners = sphere.to_vectors(grid.lat_corners[space.cells], grid.lon_corners[space.cells])
    middle, following = corners.mean(axis=1, keepdims=True), np.roll(corners, -1, axis=1)
    steps = (np.arange(4) + 0.5) / 4
    samples = [
        geography.is_land(
            *sphere.to_angles(middle + out * (corners + along * (following - corners) - middle))
        )
        for out in np.sqrt(steps)
        for along in steps
    ]
    return np.mean(samples, axis=(0, 2))


def _extent(space: Space) -> str:
    west = sphere.western_edge(space.lon)
    east = west + ((space.lon - west) % 360).max()
    return (
        f"the data lie at latitudes {space.lat.min():.4g} to {space.lat.max():.4g} "
        f"and longitudes {west:.4g} to {east:.4g}"
    )
