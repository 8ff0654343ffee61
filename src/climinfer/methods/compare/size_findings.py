"""The sizes of the candidates' differences, in sentences and a table."""

import numpy as np
import xarray as xr

from climinfer.io.summary import Table
from climinfer.methods.compare.wording import SIZES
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
    """A clause on the size that stands out most in the first step to reject, if any does."""
    if "difference" not in pair:
        return ""
    step = pair.tested.values[int(pair.first_rejected_step) - 1]
    clauses = {}
    for name in (name for name, size in SIZES.items() if size.step == step):
        sizes = pair.difference.sel(property=name).values
        for component, size in zip(pair.component.values, sizes, strict=True):
            estimate = Estimate(*size)
            if estimate.known and not estimate.covers(SIZES[name].equal):
                widths = abs(estimate.value - SIZES[name].equal) / (estimate.upper - estimate.lower)
                place = f"in {component}, " if len(sizes) > 1 else ""
                clauses[widths] = f": {place}{_CLAUSES[name].format(estimate.text())}"
    return clauses[max(clauses)] if clauses else ""


def size_ranges(results: xr.Dataset) -> list[str]:
    """For each kind of size, how far the candidates range in each component."""
    sentences = []
    estimates = results.difference.sel(point="estimate").isel(component=slice(_MOST_COMPONENTS))
    for name, size in SIZES.items():
        by_component = estimates.sel(property=name).dropna("component", how="all")
        ranges = [
            f"{number(np.nanmin(values))} to {number(np.nanmax(values))} in {component}"
            for component, values in zip(
                by_component.component.values, by_component.values.T, strict=True
            )
        ]
        if ranges:
            sentences.append(f"{size.heading.capitalize()}: {'; '.join(ranges)}.")
    return sentences


def size_table(results: xr.Dataset) -> Table:
    sizes = results.difference.dropna("property", how="all")
    by_row = sizes.transpose("pair", "component", "property", "point").values
    rows = [
        [
            str(results.pair.values[k]),
            str(component),
            *("" if np.isnan(size[0]) else Estimate(*size).text() for size in of_component),
        ]
        for k in np.argsort(results.deviance.sel(step="total").values)
        for component, of_component in zip(sizes.component.values, by_row[k], strict=True)
    ]
    return Table(
        "How large the differences are",
        ["candidate", "component", *(SIZES[name].heading for name in sizes.property.values)],
        rows,
        f"The candidate against the reference, with {percent(1 - results.alpha)} intervals that "
        "each hold on their own. The cycle is the first annual harmonic, and is left blank where "
        "it is too faint to compare.",
    )
