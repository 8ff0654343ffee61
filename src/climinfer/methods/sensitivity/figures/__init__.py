"""The figures of `sensitivity`."""

from collections.abc import Iterator

import xarray as xr

from climinfer.methods.sensitivity.figures import checks, posteriors
from climinfer.plots.style import Plot


def plots(results: xr.Dataset) -> Iterator[Plot]:
    yield posteriors.marginals(results)
    if results.sizes["parameter"] > 1:
        yield posteriors.joint_regions(results)
    yield posteriors.objective_prior(results)
    yield checks.fit(results)
    # The consistency test needs more EOFs than there are parameters.
    testable = results.range_f.notnull().any(["truncation", "end"]).values
    if testable.any():
        yield checks.consistency(results.isel(diagnostic=testable))
    yield checks.without_each_eof(results)
    if "choice_shift" in results:
        yield checks.other_choices(results)
    if "correlation" in results and results.correlation.notnull().any():
        yield checks.correlations(results.dropna("pair", subset=["correlation"]))
