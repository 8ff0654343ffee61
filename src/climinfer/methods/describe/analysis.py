"""Area means of every run, and the time mean of the first."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, ratio
from climinfer.core.errors import InputError
from climinfer.io.grids import Components
from climinfer.io.labelled import on_space, space_coordinates, time_coordinate
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run, in_common_units
from climinfer.methods.describe.settings import Describe
from climinfer.methods.shared.context import Context
from climinfer.prepare.coverage import changing_coverage
from climinfer.prepare.selection import select

_MOST_COMPONENTS = 100


def analyse(runs: Sequence[Run], settings: Describe, context: Context) -> xr.Dataset:
    runs = in_common_units(select(runs, settings.dataset))
    first = runs[0]
    if doubt := changing_coverage(first, _area(first)[None]):
        runs[0] = first.warning(doubt)
    means, covered, years = np.full((3, len(runs), max(len(run.time) for run in runs)), np.nan)
    fields: list[Floats] = []
    for k, run in enumerate(runs):
        steps = slice(len(run.time))
        means[k, steps], covered[k, steps], field = _means(run)
        years[k, steps] = run.time.decimal_years
        fields = fields or [field]
        if not covered[k, steps].any():
            raise InputError(
                f"{run.name}: every value is missing in {run.time.span} on {run.space}"
            )
    units, dims = {"units": first.units}, ("run", "sample")
    results = space_coordinates(first.space).assign(
        area_mean=(dims, means, {"long_name": "mean over the valid cells"} | units),
        coverage=(dims, covered, {"long_name": "share of the area that is valid", "units": "1"}),
        year=(dims, years, {"long_name": "decimal year of each sample"}),
        length=("run", [len(run.time) for run in runs], {"long_name": "samples"}),
        time_mean=on_space(
            first.space, [], fields[0], long_name="time mean of the first run", **units
        ),
    )
    if not first.space.is_located and first.space.size <= _MOST_COMPONENTS:
        results["data"] = on_space(
            first.space, ["time"], first.load(), long_name="the first run", **units
        )
        results.coords["time"] = time_coordinate(first.time)
    results = results.assign_coords(
        run=[run.name for run in runs],
        span=("run", [run.time.span for run in runs]),
        frequency=("run", [run.time.frequency for run in runs]),
        calendar=("run", [run.time.calendar for run in runs]),
        space=("run", [str(run.space) for run in runs]),
    )
    return results.assign_attrs(
        remark_attributes(runs),
        title="Description of a dataset",
        variable=first.variable,
        anomaly=int(first.anomaly),
    )


def _area(run: Run) -> Floats:
    """The first Laplacian amplitude is the area mean."""
    if isinstance(run.space.grid, Components) and run.space.grid.amplitudes:
        return (run.space.cells == 0).astype(float)
    return run.space.weights


def _means(run: Run) -> tuple[Floats, Floats, Floats]:
    """In one pass: each step's area mean and coverage, and each cell's time mean."""
    area = _area(run)
    totals, covered = np.zeros((2, len(run.time)))
    cell_totals, cell_lengths = np.zeros((2, run.space.size))
    for steps, block in run.blocks():
        valid = ~np.isnan(block)
        block[~valid] = 0
        totals[steps], covered[steps] = block @ area, valid @ area
        cell_totals += run.time.lengths[steps] @ block
        cell_lengths += run.time.lengths[steps] @ valid
    return ratio(totals, covered), covered / area.sum(), ratio(cell_totals, cell_lengths)
