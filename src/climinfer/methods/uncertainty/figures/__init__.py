"""Which figures `uncertainty` gets, in the order of the report."""

from collections.abc import Iterator

import xarray as xr

from climinfer.methods.uncertainty.figures import diagnostics, estimates
from climinfer.plots.style import Plot


def plots(results: xr.Dataset) -> Iterator[Plot]:
    case = results.sel(case=results.attrs["highlight"])
    # Leave out the runs, models and families that only other cases have.
    for level in ("run", "model", "family"):
        case = case.dropna(level, subset=[f"{level}_effect"])
    if results.sizes["case"] > 1:
        yield estimates.across_cases(results)
    yield estimates.across_models(case)
    yield estimates.prediction(case)
    yield estimates.changes(case)
    yield estimates.series(case)
    yield diagnostics.yearly_residuals(case)
    yield diagnostics.residuals_by_family(case)
    yield diagnostics.effects(case)
    yield diagnostics.influence(case)
    yield diagnostics.variance_changes(case)
