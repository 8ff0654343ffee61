"""The data of `uncertainty`, its estimates with their intervals, and its prediction."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.methods.shared.labels import percent
from climinfer.plots import charts
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    SKY,
    VERMILION,
    Plot,
    label_rows,
    new_figure,
    panels,
    rows_height,
    shared_legend,
    with_units,
)

_TITLES = {
    "change": "expected change",
    "sd_family": "sd of families",
    "sd_model": "sd of models",
    "sd_member": "sd of members",
    "sd_year": "sd of years",
    "skewness": "skewness of models",
}


def _estimates(results: xr.Dataset, rows: str, units: str, name: str, caption: str) -> Plot:
    shown = [key for key in _TITLES if results.estimate.sel(quantity=key).notnull().any()]
    names, kinds = results[rows].values.tolist(), results.interval.values.tolist()
    figure, grid = panels(
        len(shown), 3, rows_height(len(names), 0.14 + 0.07 * len(kinds)) - 0.3, sharey=True
    )
    for axes, key in zip(grid, shown, strict=True):
        own = results.sel(quantity=key)
        charts.intervals(
            axes,
            names,
            {kind: np.c_[own.estimate, own.limits.sel(interval=kind)] for kind in kinds},
        )
        axes.set_xlabel(with_units(_TITLES[key], "" if key == "skewness" else units))
    shared_legend(figure, 5)
    return Plot(
        name, f"Estimates and {percent(results.attrs['level'])} intervals {caption}.", figure
    )


def across_cases(results: xr.Dataset) -> Plot:
    own, units = results.isel(statistical_model=0), set(results.case_units.values)
    caption = f"in each case, under {own.statistical_model.item()}"
    return _estimates(
        own, "case", units.pop() if len(units) == 1 else "each case's units", "cases", caption
    )


def across_models(case: xr.Dataset) -> Plot:
    caption = f"for {case.case.item()} under each statistical model"
    return _estimates(case, "statistical_model", case.case_units.item(), "estimates", caption)


def _change_label(case: xr.Dataset) -> str:
    return with_units(f"change of {case.case.item()}", case.case_units.item())


def prediction(case: xr.Dataset) -> Plot:
    figure = new_figure(3.2)
    axes = figure.subplots()
    for k, model in enumerate(case.statistical_model.values):
        own = case.sel(statistical_model=model)
        axes.plot(
            own.predicted_change,
            own.predicted_density,
            color=COLOURS[k],
            linestyle=["-", "--", "-.", ":", (0, (6, 1))][k],
            label=model,
        )
    changes = case.anomaly.mean("scenario_year").values
    axes.plot(changes, 0 * changes, "|", color="black", label="runs")
    ends = np.r_[case.prediction.values.ravel(), changes]
    margin = 0.2 * np.ptp(ends)
    axes.set(
        xlim=(ends.min() - margin, ends.max() + margin),
        xlabel=_change_label(case),
        ylabel="density",
    )
    shared_legend(figure, 6)
    caption = (
        "The predictive distribution of the change in one more run, of a model from a new family."
    )
    return Plot("prediction", caption, figure)


def changes(case: xr.Dataset) -> Plot:
    pairs = sorted(set(zip(case.run_family.values, case.run_model.values, strict=True)))
    figure = new_figure(rows_height(len(pairs), 0.21))
    axes = figure.subplots()
    means, families = case.anomaly.mean("scenario_year").values, [family for family, _ in pairs]
    for row, (_, model) in enumerate(pairs):
        own = means[case.run_model.values == model]
        axes.plot(
            own, np.full(len(own), row), "o", color=BLUE, markersize=4, alpha=0.7, markeredgewidth=0
        )
    for k, family in enumerate(dict.fromkeys(families)):
        first, size = families.index(family), families.count(family)
        axes.axhspan(
            first - 0.5,
            first + size - 0.5,
            color="#eeeeee" if k % 2 else "white",
            zorder=0,
            linewidth=0,
        )
        axes.text(
            1.01,
            first + size / 2 - 0.5,
            family,
            va="center",
            size=7.5,
            color=GREY,
            transform=axes.get_yaxis_transform(),
        )
    axes.axvline(float(case.estimate.sel(quantity="change")[0]), color=VERMILION)
    label_rows(axes, [model for _, model in pairs])
    axes.set_xlabel(_change_label(case))
    caption = (
        "Each run's change, by model and, on the right, family. The line is the expected change."
    )
    return Plot("hierarchy", caption, figure)


def series(case: xr.Dataset) -> Plot:
    figure, grid = panels(2, 2, 2.5)
    first = case.isel(run=0)

    def draw(axes: Axes, years: xr.DataArray, values: xr.DataArray, label: str) -> None:
        axes.plot(years, values.values.T, color=SKY, linewidth=0.3, alpha=0.6, rasterized=True)
        axes.plot(years, values.values[0], color="black", linewidth=0.8, label=first.run.item())
        axes.set(xlabel="year", ylabel=label)

    draw(grid[0], case.year, case.series, with_units(case.case.item(), case.case_units.item()))
    grid[0].plot(case.year, first.curve, color=VERMILION, label="its loess curve")
    draw(grid[1], case.scenario_year, case.anomaly, with_units("change", case.case_units.item()))
    shared_legend(figure)
    caption = (
        "Left: all runs. Right: what is fitted, each run's scenario years without its curve "
        "and about its change."
    )
    return Plot("series", caption, figure)
