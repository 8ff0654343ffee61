"""The figures of `extremes`."""

from collections.abc import Iterator

import xarray as xr

from climinfer.methods.extremes.figures.diagnostics import diagnostics_plot
from climinfer.methods.extremes.figures.overview import (
    perfect_model_plot,
    scaling_plot,
    series_plot,
)
from climinfer.methods.extremes.figures.site_maps import can_be_mapped, factor_maps, fit_maps
from climinfer.methods.extremes.reading import is_perfect_model
from climinfer.plots.style import Plot, first_of

_MOST_CASES = 2
"""The cases that get maps and diagnostics."""


def plots(results: xr.Dataset) -> Iterator[Plot]:
    if is_perfect_model(results):
        yield perfect_model_plot(results)
        return
    yield scaling_plot(results)
    yield series_plot(results)

    case_count = results.sizes["case"]
    for position in range(min(case_count, _MOST_CASES)):
        # Sites and signals that only other cases have are NaN in this one.
        case = results.isel(case=position)
        case = case.dropna("site", subset=["scale"]).dropna("signal", subset=["comparable"])
        number = position + 1
        remark = ""
        if case_count > 1:
            remark = f" Case {case.case.item()}.{first_of(_MOST_CASES, case_count, 'cases')}"
        if can_be_mapped(case):
            yield fit_maps(case, number, remark)
            if "site_scaling" in case:
                yield factor_maps(case, number, remark)
        yield diagnostics_plot(case, number, remark)
