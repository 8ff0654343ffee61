"""Which figures `select` gets, in the order of the report."""

from collections.abc import Iterator

import xarray as xr

from climinfer.methods.select.figures import components, runs
from climinfer.plots.style import Plot

_MOST_COMPONENTS = 4


def plots(results: xr.Dataset) -> Iterator[Plot]:
    shown = min(results.attrs["components"], _MOST_COMPONENTS)
    yield runs.dendrogram(results)
    if results.sizes["component"] > 1:
        # Two components make one panel, and three fill a row with their pairs.
        yield runs.score_scatter(results, 2 if shown <= 2 else 3)
    yield runs.score_bars(results, shown)
    if "added_run" in results:
        yield runs.gain(results)
    yield components.scree(results)
    yield components.loadings(results, shown)
