"""Aggregation in space: area means, zonal bands and projection on a basis."""

from itertools import pairwise

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.grids import Components, Space, Stations
from climinfer.io.run import Run
from climinfer.io.store import Patterns
from climinfer.prepare import overlap
from climinfer.prepare.averaging import averaged
from climinfer.prepare.mask import on_cells
from climinfer.prepare.settings import Reduction


def aggregate_space(run: Run, settings: Reduction, basis: Patterns | None = None) -> Run:
    if not run.space.is_located:
        return run
    if basis is not None:
        return project(run, basis)
    names, weights = ["mean"], run.space.weights[None]
    if settings.zonal:
        bands = list(pairwise(sorted(settings.zonal)))
        names = [f"{_latitude(south)}-{_latitude(north)}" for south, north in bands]
        weights = weights * _band_fractions(run.space, bands)
        for name, row in zip(names, weights, strict=True):
            if not row.any():
                raise InputError(f"{run.name}: nothing lies in the band {name}; change `zonal`")
    weights = weights / weights.sum(axis=1, keepdims=True)
    return averaged(run, weights, Space(Components(tuple(names))), settings.min_coverage)


def project(run: Run, basis: Patterns) -> Run:
    """The amplitude of each pattern, in the units of the data."""
    area = basis.space.weights
    projector = (basis.values * area / area.sum()).T
    names = tuple(f"Laplacian {k + 1}" for k in range(len(basis.values)))
    space = Space(Components(names, amplitudes=True))
    return on_cells(run, basis).mapped(lambda _, values: values @ projector, space=space)


def _band_fractions(space: Space, bands: list[tuple[float, float]]) -> Floats:
    fractions = np.array([overlap.box_fractions(space, *band, 0, 360) for band in bands])
    if isinstance(space.grid, Stations):
        fractions[:-1] *= 1 - fractions[1:]  # A station on an edge goes to the band north of it.
    return fractions


def _latitude(degrees: float) -> str:
    return f"{abs(degrees):g}{'S' if degrees < 0 else 'N' if degrees else ''}"
