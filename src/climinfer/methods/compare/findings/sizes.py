"""The sizes of the candidates' differences, in sentences and a table."""

import numpy as np
import xarray as xr

from climinfer.io.summary import Table
from climinfer.methods.compare.wording import SIZES, total_deviances
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate

_CLAUSES = {
    "noise_sd_ratio": "the standard deviation of its noise is {} times the reference's",
    "persistence_difference": "its lag-1 correlation differs from the reference's by {}",
    "cycle_amplitude_ratio": "its cycle is {} times as large",
    "cycle_delay": "its cycle is delayed by {} days",
}
_MOST_COMPONENTS = 4


def clearest_size(pair: xr.Dataset) -> str:
    """A clause on the size that stands out most in the first step to reject, if any does.

    A size stands out if its interval excludes equality, and the more so the more widths of that
    interval lie between its estimate and equality.
    """
    if "difference" not in pair:
        return ""
    step = pair.tested.values[int(pair.first_rejected_step) - 1]
    clause_by_widths = {}
    for name, size in SIZES.items():
        if size.step != step:
            continue
        by_component = pair.difference.sel(property=name).values
        for component, points in zip(pair.component.values, by_component, strict=True):
            estimate = Estimate(*points)
            if estimate.known and not estimate.covers(size.equal):
                widths = abs(estimate.value - size.equal) / (estimate.upper - estimate.lower)
                place = f"in {component}, " if len(by_component) > 1 else ""
                clause_by_widths[widths] = f": {place}{_CLAUSES[name].format(estimate.text())}"
    return clause_by_widths[max(clause_by_widths)] if clause_by_widths else ""


def size_ranges(results: xr.Dataset) -> list[str]:
    """For each kind of size, how far the candidates range in each component."""
    sentences = []
    estimates = results.difference.sel(point="estimate").isel(component=slice(_MOST_COMPONENTS))
    for name, size in SIZES.items():
        known = estimates.sel(property=name).dropna("component", how="all")
        by_component = known.transpose("component", "pair").values
        ranges = [
            f"{number(np.nanmin(values))} to {number(np.nanmax(values))} in {component}"
            for component, values in zip(known.component.values, by_component, strict=True)
        ]
        if ranges:
            sentences.append(f"{size.heading.capitalize()}: {'; '.join(ranges)}.")
    return sentences


def size_table(results: xr.Dataset) -> Table:
    sizes = results.difference.dropna("property", how="all")
    by_pair = sizes.transpose("pair", "component", "property", "point").values
    rows = []
    for pair in np.argsort(total_deviances(results)):
        for component, by_property in zip(sizes.component.values, by_pair[pair], strict=True):
            estimates = [Estimate(*points) for points in by_property]
            cells = ["" if np.isnan(estimate.value) else estimate.text() for estimate in estimates]
            rows.append([str(results.pair.values[pair]), str(component), *cells])
    headings = [SIZES[name].heading for name in sizes.property.values]
    return Table(
        title="How large the differences are",
        columns=["candidate", "component", *headings],
        rows=rows,
        note=f"The candidate against the reference, with {percent(1 - results.alpha)} intervals "
        "that each hold on their own. The cycle is the first annual harmonic, and is left blank "
        "where it is too faint to compare.",
    )
