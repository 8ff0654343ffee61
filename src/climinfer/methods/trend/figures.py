"""The figures of `trend`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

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
    count = results.sizes["case"]
    if count > 1:
        yield _slopes(results)
    for k in range(min(count, _MOST_CASES)):
        yield _models(results.isel(case=k), k + 1, first_of(_MOST_CASES, count, "cases"))


def _slopes(results: xr.Dataset) -> Plot:
    variables = list(dict.fromkeys(results.case_variable.values.tolist()))
    figure, grid = panels(len(variables), 2, rows_height(results.sizes["case"] // len(variables)))
    for axes, variable in zip(grid, variables, strict=True):
        own = results.isel(case=results.case_variable.values == variable).sel(term="slope")
        charts.intervals(
            axes, own.case.values.tolist(), {"": 10 * np.c_[own.family_mean, own.limits]}
        )
        axes.set_xlabel(with_units("trend per decade", own.case_units.values[0]))
    return Plot("trends", "The mean trend of each case, with its interval.", figure)


def _models(case: xr.Dataset, number: int, remark: str) -> Plot:
    lines = case.own_line.dropna("model")
    lines = lines.sortby(lines.sel(term="slope"))
    figure, grid = panels(len(lines), 4 if len(lines) <= 20 else 5, 1.15, sharex=True, sharey=True)
    ends = case.year.values[[0, -1]]
    design = np.c_[[1, 1], ends - case.attrs["origin"]]
    for axes, model in zip(grid, lines.model.values, strict=True):
        series = case.series.values[case.run_model.values == model]
        axes.plot(case.year, series.T, color=SKY, linewidth=0.4, rasterized=len(series) > 10)
        (mean,) = axes.plot(ends, design @ case.family_mean.values, color="black", linewidth=1.4)
        (own,) = axes.plot(ends, design @ lines.sel(model=model).values, "--", color=VERMILION)
        axes.set_title(model, size=7.5, pad=2)
        axes.tick_params(labelsize=7)
        axes.locator_params(nbins=3)
    figure.legend(
        [mean, own], ["mean of the families", "this model"], loc="outside upper center", ncols=2
    )
    figure.supxlabel("year", size=9)
    figure.supylabel(wrapped(with_units(case.case.item(), case.case_units.item()), 60), size=9)
    caption = "Each model's runs and own line, from the lowest trend to the highest."
    return Plot(f"models-{number}", caption + remark, figure)
