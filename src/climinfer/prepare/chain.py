"""The stages of preparation in one process, for data that are in memory.

The workflow runs the same stages in the same order, as jobs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from climinfer.io.run import Run
from climinfer.io.store import Patterns
from climinfer.prepare.anomaly import anomalies
from climinfer.prepare.detrend import detrend
from climinfer.prepare.laplacian import laplacian_basis
from climinfer.prepare.mask import common_mask, masked_like, on_cells
from climinfer.prepare.region import cut_region
from climinfer.prepare.regrid import regrid
from climinfer.prepare.segments import cut_segments
from climinfer.prepare.selection import in_period
from climinfer.prepare.settings import Group, Prepare
from climinfer.prepare.space import aggregate_space
from climinfer.prepare.time import aggregate_time


def prepare_group(
    datasets: Mapping[str, Sequence[Run]], group: Group
) -> tuple[list[Run], Patterns | None]:
    """The prepared runs, and the patterns that reduced their fields."""
    steps, mask, space = group.prepare, group.prepare.mask, group.prepare.space

    def on_region(name: str, period: tuple[str, str] | None) -> list[Run]:
        runs = [
            aggregate_time(in_period(run, period), steps.time or [], period)
            for run in datasets[name]
        ]
        if steps.regrid and steps.regrid.to != name:
            runs = regrid(runs, steps.regrid, datasets[steps.regrid.to] if steps.regrid.to else ())
        return cut_region(runs, steps.region) if steps.region else runs

    data = {
        name: on_region(name, None if name in group.controls else steps.period)
        for name in group.datasets
    }
    if (diagnostic := group.diagnostic) and diagnostic.observed:
        for name in group.controls:
            data[name] = cut_segments(
                data[name], data[diagnostic.observed[0].dataset][0], diagnostic.segments
            )
    runs = [run for own in data.values() for run in own]
    count, patterns = len(runs), None
    if steps.detrend and steps.detrend.control:
        runs += on_region(steps.detrend.control, None)
    if mask and mask.like:
        templates = on_region(mask.like, steps.period)
        runs = [masked_like(run, templates, mask.required) for run in runs]
    if space and space.laplacians:
        if (common := common_mask(runs)) and common.space.is_located:
            basis = laplacian_basis(common.space, space.laplacians)
            patterns = replace(basis, warnings=(*common.warnings, *basis.warnings))
    elif mask and not mask.like:
        common = common_mask(runs)
        runs = [on_cells(run, common) for run in runs]
    if steps.anomaly and steps.anomaly.per_cell:
        runs[:count] = [anomalies(run, steps.anomaly) for run in runs[:count]]
        steps = steps.model_copy(update={"anomaly": None})
    if space:
        runs, patterns = aggregate_space(runs, space, patterns)
    return [_departures(run, steps, runs[count:]) for run in runs[:count]], patterns


def prepare_series(run: Run, steps: Prepare) -> Run:
    """The steps that apply to data with no space."""
    run = aggregate_time(in_period(run, steps.period), steps.time or [], steps.period)
    return _departures(run, steps, ())


def _departures(run: Run, steps: Prepare, controls: Sequence[Run]) -> Run:
    run = anomalies(run, steps.anomaly) if steps.anomaly else run
    return detrend(run, steps.detrend, controls) if steps.detrend else run
