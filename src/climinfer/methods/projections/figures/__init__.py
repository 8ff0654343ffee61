"""Which figures `projections` gets, in the order of the report."""

from collections.abc import Iterator

import xarray as xr

from climinfer.core.names import joined
from climinfer.io.results import recorded
from climinfer.methods.projections.figures import changes, matrix, regions
from climinfer.plots.style import Plot


def plots(results: xr.Dataset) -> Iterator[Plot]:
    # A place is a case without its variable, so that variables can be drawn side by side.
    places = map(
        joined, results.case_scenario.values, results.case_region.values, results.case_season.values
    )
    results = results.assign_coords(place=("case", list(places)))
    yield changes.spread(results)
    if len(recorded(results, "scatter")) == 2:
        scatter = changes.scatter(results)
        if scatter:
            yield scatter
    yield changes.densities(results)
    if "monthly_change" in results:
        yield changes.annual_cycle(results)
    if "filled" in results:
        yield matrix.filled_matrix(results)
        yield matrix.variance_shares(results)
    if "area_fraction" in results:
        yield regions.weights(results)
