"""Regridding."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from climinfer.core import limits
from climinfer.core.errors import InputError, concerning, counted, listing
from climinfer.io.grids import Rectilinear, Space, Stations, same_grid
from climinfer.io.run import Run
from climinfer.io.store import Product
from climinfer.prepare import overlap
from climinfer.prepare.averaging import averaged
from climinfer.prepare.interpolation import bilinear_weights, nearest_weights
from climinfer.prepare.settings import Regrid


def regrid_stage(settings: Regrid, data: Product, target: Product) -> Product:
    return Product.of(regrid(data.runs, settings, target.runs))


def regrid(runs: Sequence[Run], settings: Regrid, like: Sequence[Run] = ()) -> list[Run]:
    """The runs on the grid of `settings.resolution`, or else on that of the runs `like`."""
    target = Space(regular_grid(settings.resolution)) if settings.resolution else _space_of(like)
    scheme = settings.scheme or (
        "bilinear" if isinstance(target.grid, Stations) else "conservative"
    )
    known: list[tuple[Space, Any, Space]] = []

    def one(run: Run) -> Run:
        if not run.space.is_located:
            return run
        if same_grid(run.space.grid, target.grid):
            return replace(run, space=replace(run.space, grid=target.grid))
        found = next((entry for entry in known if _same_cells(entry[0], run.space)), None)
        if found is None:
            with concerning(run.name):
                weights = regridding_weights(run.space, target, scheme)
                reached = np.flatnonzero(weights.sum(axis=1) > 0)
                if not len(reached):
                    raise InputError(f"its grid and the target ({target}) do not overlap")
            found = (run.space, weights[reached], target.take(reached))
            known.append(found)
        result = averaged(run, found[1], found[2], settings.min_coverage)
        if isinstance(target.grid, Stations) and found[2].size < target.size:
            lost = [name for name in target.names if name not in found[2].names]
            result = result.warning(
                f"{counted(len(lost), 'station')} outside its grid: {listing(lost)}"
            )
        return result.noting(f"regridded ({scheme}) from {run.space} to {found[2]}")

    return [one(run) for run in runs]


def regular_grid(resolution: float | tuple[float, float]) -> Rectilinear:
    """Cells with edges at 0 E and 90 S. A size that does not divide leaves a narrow last one."""
    lat_step, lon_step = resolution if isinstance(resolution, tuple) else (resolution, resolution)
    limits.GRID_CELLS.check(180 / lat_step * 360 / lon_step)
    lat = np.r_[np.arange(-90, 90 - 0.01 * lat_step, lat_step), 90]
    lon = np.r_[np.arange(0, 360 - 0.01 * lon_step, lon_step), 360]
    return Rectilinear.from_edges(lat, lon)


def regridding_weights(source: Space, target: Space, scheme: str) -> Any:
    """Sparse (target, source) weights. A row sums to the share of its cell that is covered."""
    if isinstance(source.grid, Stations):
        raise InputError("stations cannot be regridded; regrid the other data `to` them")
    if scheme != "conservative":
        interpolate = bilinear_weights if scheme == "bilinear" else nearest_weights
        return sparse.csr_array(interpolate(source, target.lat, target.lon))
    if isinstance(target.grid, Stations):
        raise InputError("stations have no area to conserve; use `scheme: bilinear` or `nearest`")
    if isinstance(source.grid, Rectilinear) and isinstance(target.grid, Rectilinear):
        rows = overlap.row_shares(target.grid.lat_bounds, source.grid)
        columns = overlap.column_shares(target.grid.lon_bounds, source.grid)
        shares = sparse.kron(rows, columns, format="csr")[target.cells][:, source.cells]
    else:
        shares = overlap.shape_shares(overlap.cell_shapes(target), overlap.cell_shapes(source))
    return sparse.csr_array(shares.multiply(source.weights).multiply(1 / target.weights[:, None]))


def _same_cells(a: Space, b: Space) -> bool:
    return a is b or (same_grid(a.grid, b.grid) and np.array_equal(a.cells, b.cells))


def _space_of(runs: Sequence[Run]) -> Space:
    first = runs[0]
    if not first.space.is_located:
        raise InputError(f"{first.dataset}: `regrid` goes `to` it, but it has no grid or stations")
    for run in runs:
        if not same_grid(run.space.grid, first.space.grid):
            raise InputError(
                f"`regrid` goes `to` {first.dataset}, but {first.name} and {run.name} have "
                "different grids; name a dataset with one grid, or give a `resolution`"
            )
    return first.space
