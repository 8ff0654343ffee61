"""The figures of `trend`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.methods.trend.summary import DECADE
from climinfer.plots import charts
from climinfer.plots.style import (
    SKY,
    VERMILION,
    Plot,
    first_of,
    panels,
    rows_height,
    with_units,
    wrapped,
)

_MOST_CASES = 3


def plots(results: xr.Dataset) -> Iterator[Plot]:
    cases = results.sizes["case"]
    if cases > 1:
        yield _trends(results)
    remark = first_of(_MOST_CASES, cases, "cases")
    for position in range(min(cases, _MOST_CASES)):
        yield _model_lines(results.isel(case=position), f"models-{position + 1}", remark)


def _trends(results: xr.Dataset) -> Plot:
    variables = list(dict.fromkeys(results.case_variable.values.tolist()))
    figure, grid = panels(len(variables), 2, rows_height(results.sizes["case"] // len(variables)))
    for axes, variable in zip(grid, variables, strict=True):
        slopes = results.isel(case=results.case_variable.values == variable).sel(term="slope")
        per_decade = DECADE * np.c_[slopes.family_mean, slopes.limits]
        charts.intervals(axes, slopes.case.values.tolist(), {"": per_decade})
        axes.set_xlabel(with_units("trend per decade", slopes.case_units.values[0]))
    return Plot("trends", "The mean trend of each case, with its interval.", figure)


def _model_lines(case: xr.Dataset, name: str, remark: str) -> Plot:
    lines = case.own_line.dropna("model")
    lines = lines.sortby(lines.sel(term="slope"))
    columns = 4 if len(lines) <= 20 else 5
    figure, grid = panels(len(lines), columns, 1.15, sharex=True, sharey=True)
    end_years = case.year.values[[0, -1]]
    design = np.c_[[1, 1], end_years - case.attrs["origin"]]  # As (end, term).
    mean_ends = design @ case.family_mean.values
    for axes, model in zip(grid, lines.model.values, strict=True):
        runs = case.series.values[case.run_model.values == model]
        model_ends = design @ lines.sel(model=model).values
        axes.plot(case.year, runs.T, color=SKY, linewidth=0.4, rasterized=len(runs) > 10)
        (mean_line,) = axes.plot(end_years, mean_ends, color="black", linewidth=1.4)
        (model_line,) = axes.plot(end_years, model_ends, "--", color=VERMILION)
        axes.set_title(model, size=7.5, pad=2)
        axes.tick_params(labelsize=7)
        axes.locator_params(nbins=3)
    figure.legend(
        [mean_line, model_line],
        ["mean of the families", "this model"],
        loc="outside upper center",
        ncols=2,
    )
    figure.supxlabel("year", size=9)
    figure.supylabel(wrapped(with_units(case.case.item(), case.case_units.item()), 60), size=9)
    caption = "Each model's runs and own line, from the lowest trend to the highest."
    return Plot(name, caption + remark, figure)
