"""Aggregation in space: means of areas, zonal bands or regions, and projection on a basis."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning
from climinfer.io.grids import Components, Space, Stations
from climinfer.io.run import Run
from climinfer.io.store import Patterns, Product
from climinfer.prepare import overlap
from climinfer.prepare.averaging import averaged
from climinfer.prepare.coverage import changing_coverage
from climinfer.prepare.mask import on_cells
from climinfer.prepare.region import columns_of, cut_region
from climinfer.prepare.settings import Reduction
from climinfer.prepare.used_keys import POSITIONS


def space_stage(settings: Reduction, data: Product, basis: Product) -> Product:
    return Product.of(*aggregate_space(data.runs, settings, basis.patterns))


def aggregate_space(
    runs: Sequence[Run], settings: Reduction, basis: Patterns | None = None
) -> tuple[list[Run], Patterns | None]:
    """The reduced runs, and the patterns that reduced the first of them."""
    if basis is not None:
        return [project(run, basis) if run.space.is_located else run for run in runs], basis
    known: dict[Space, Patterns] = {}
    result, checked = [], set()
    for run in runs:
        if run.space.is_located:
            if run.space not in known:
                known[run.space] = _fractions(run, settings)
            fractions = known[run.space]
            if (run.dataset, run.model) not in checked:
                checked.add((run.dataset, run.model))
                weights = fractions.values * fractions.space.weights
                if doubt := changing_coverage(on_cells(run, fractions), weights):
                    run = run.warning(doubt)
            run = _means(run, fractions, settings).shaped(POSITIONS)
        else:
            run = _of_a_table(run, settings)
        result.append(run)
    return result, next(iter(known.values()), None)


def _fractions(run: Run, settings: Reduction) -> Patterns:
    """The share of each cell in each area, on the cells that are in any."""
    space = run.space
    warnings: list[str] = []
    names, fractions = ["mean"], np.ones((1, space.size))
    if settings.zonal:
        bands = list(pairwise(sorted(settings.zonal)))
        names = [f"{_latitude(south)}-{_latitude(north)}" for south, north in bands]
        fractions = _band_fractions(space, bands)
        for name, row in zip(names, fractions, strict=True):
            if not row.any():
                raise InputError(f"{run.name}: nothing lies in the band {name}; change `zonal`")
    elif settings.regions:
        names, fractions = list(settings.regions), np.zeros((len(settings.regions), space.size))
        for row, (name, region) in zip(fractions, settings.regions.items(), strict=True):
            with concerning(f"region {name}"):
                (part,) = cut_region([replace(run, warnings=())], region)
            columns = np.searchsorted(space.cells, part.space.cells)
            row[columns] = part.space.weights / space.weights[columns]
            warnings += part.warnings
    used = np.flatnonzero(fractions.any(axis=0))
    return Patterns(space.take(used), fractions[:, used], tuple(warnings), tuple(names))


def _of_a_table(run: Run, settings: Reduction) -> Run:
    """Its columns may bear the names of the regions."""
    found = [columns_of(run, name) for name in settings.regions or ()]
    return (
        run.keep(np.concatenate(found)).shaped("space") if found and all(map(len, found)) else run
    )


def _means(run: Run, fractions: Patterns, settings: Reduction) -> Run:
    weights = fractions.values * fractions.space.weights
    areas, names = weights.sum(axis=1), fractions.names
    parts = {"region": names} if settings.regions or settings.zonal else {}
    space = Space(Components(names, parts, shares=tuple((areas / areas.sum()).tolist())))
    return averaged(
        on_cells(run, fractions), weights / areas[:, None], space, settings.min_coverage
    )


def project(run: Run, basis: Patterns) -> Run:
    """The amplitude of each pattern, in the units of the data."""
    area = basis.space.weights
    projector = (basis.values * area / area.sum()).T
    names = tuple(f"Laplacian {k + 1}" for k in range(len(basis.values)))
    space = Space(Components(names, amplitudes=True))
    return (
        on_cells(run, basis)
        .mapped(lambda _, values: values @ projector, space=space)
        .shaped(POSITIONS)
    )


def _band_fractions(space: Space, bands: list[tuple[float, float]]) -> Floats:
    fractions = np.array([overlap.box_fractions(space, *band, 0, 360) for band in bands])
    if isinstance(space.grid, Stations):
        fractions[:-1] *= 1 - fractions[1:]  # A station on an edge goes to the band north of it.
    return fractions


def _latitude(degrees: float) -> str:
    return f"{abs(degrees):g}{'S' if degrees < 0 else 'N' if degrees else ''}"
