"""The data of `uncertainty`, its estimates with their intervals, and its prediction."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.typing import LineStyleType

from climinfer.core.arrays import Floats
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
_LONG_DASHES = (0, (6, 1))
_LINE_STYLES: list[LineStyleType] = ["-", "--", "-.", ":", _LONG_DASHES]
"""One for each statistical model."""


def across_cases(results: xr.Dataset) -> Plot:
    first_model = results.isel(statistical_model=0)
    units = set(results.case_units.values)
    return _estimates(
        first_model,
        rows="case",
        units=units.pop() if len(units) == 1 else "each case's units",
        name="cases",
        scope=f"in each case, under {first_model.statistical_model.item()}",
    )


def across_models(case: xr.Dataset) -> Plot:
    return _estimates(
        case,
        rows="statistical_model",
        units=case.case_units.item(),
        name="estimates",
        scope=f"for {case.case.item()} under each statistical model",
    )


def _estimates(results: xr.Dataset, rows: str, units: str, name: str, scope: str) -> Plot:
    """A panel for each quantity, with a row for each label of the dimension `rows`."""
    quantities = [key for key in _TITLES if results.estimate.sel(quantity=key).notnull().any()]
    labels = results[rows].values.tolist()
    kinds = results.interval.values.tolist()
    height = rows_height(len(labels), 0.14 + 0.07 * len(kinds)) - 0.3
    figure, grid = panels(len(quantities), 3, height, sharey=True)
    for axes, quantity in zip(grid, quantities, strict=True):
        estimates = results.estimate.sel(quantity=quantity)
        limits = results.limits.sel(quantity=quantity)
        by_kind = {kind: np.c_[estimates, limits.sel(interval=kind)] for kind in kinds}
        charts.intervals(axes, labels, by_kind)
        axes.set_xlabel(with_units(_TITLES[quantity], "" if quantity == "skewness" else units))
    shared_legend(figure, 5)
    caption = f"Estimates and {percent(results.attrs['level'])} intervals {scope}."
    return Plot(name, caption, figure)


def _change_label(case: xr.Dataset) -> str:
    return with_units(f"change of {case.case.item()}", case.case_units.item())


def _run_changes(case: xr.Dataset) -> Floats:
    return case.anomaly.mean("scenario_year").values


def prediction(case: xr.Dataset) -> Plot:
    figure = new_figure(3.2)
    axes = figure.subplots()
    for position, model in enumerate(case.statistical_model.values):
        fit = case.sel(statistical_model=model)
        axes.plot(
            fit.predicted_change,
            fit.predicted_density,
            color=COLOURS[position],
            linestyle=_LINE_STYLES[position],
            label=model,
        )
    run_changes = _run_changes(case)
    axes.plot(run_changes, np.zeros(len(run_changes)), "|", color="black", label="runs")
    in_view = np.r_[case.prediction.values.ravel(), run_changes]
    margin = 0.2 * np.ptp(in_view)
    axes.set(
        xlim=(in_view.min() - margin, in_view.max() + margin),
        xlabel=_change_label(case),
        ylabel="density",
    )
    shared_legend(figure, 6)
    caption = (
        "The predictive distribution of the change in one more run, of a model from a new family."
    )
    return Plot("prediction", caption, figure)


def changes(case: xr.Dataset) -> Plot:
    rows = sorted(set(zip(case.run_family.values, case.run_model.values, strict=True)))
    models = [model for _, model in rows]
    figure = new_figure(rows_height(len(rows), 0.21))
    axes = figure.subplots()
    run_changes = _run_changes(case)
    for row, model in enumerate(models):
        members = run_changes[case.run_model.values == model]
        heights = np.full(len(members), row)
        axes.plot(members, heights, "o", color=BLUE, markersize=4, alpha=0.7, markeredgewidth=0)
    _draw_family_bands(axes, [family for family, _ in rows])
    expected_change = case.estimate.sel(quantity="change").isel(statistical_model=0)
    axes.axvline(float(expected_change), color=VERMILION)
    label_rows(axes, models)
    axes.set_xlabel(_change_label(case))
    caption = (
        "Each run's change, by model and, on the right, family. The line is the expected change."
    )
    return Plot("hierarchy", caption, figure)


def _draw_family_bands(axes: Axes, family_of_row: list[str]) -> None:
    """Shade the rows of every second family, and name each family on the right."""
    for position, family in enumerate(dict.fromkeys(family_of_row)):
        top = family_of_row.index(family) - 0.5
        rows = family_of_row.count(family)
        shade = "#eeeeee" if position % 2 else "white"
        axes.axhspan(top, top + rows, color=shade, zorder=0, linewidth=0)
        axes.text(
            1.01,
            top + rows / 2,
            family,
            va="center",
            size=7.5,
            color=GREY,
            transform=axes.get_yaxis_transform(),
        )


def series(case: xr.Dataset) -> Plot:
    figure, (left, right) = panels(2, 2, 2.5)
    first_run = case.isel(run=0)
    units = case.case_units.item()

    def draw_runs(axes: Axes, years: xr.DataArray, runs: Floats, label: str) -> None:
        axes.plot(years, runs.T, color=SKY, linewidth=0.3, alpha=0.6, rasterized=True)
        axes.plot(years, runs[0], color="black", linewidth=0.8, label=first_run.run.item())
        axes.set(xlabel="year", ylabel=label)

    draw_runs(left, case.year, case.series.values, with_units(case.case.item(), units))
    left.plot(case.year, first_run.curve, color=VERMILION, label="its loess curve")
    draw_runs(right, case.scenario_year, case.anomaly.values, with_units("change", units))
    shared_legend(figure)
    caption = (
        "Left: all runs. Right: what is fitted, each run's scenario years without its curve "
        "and about its change."
    )
    return Plot("series", caption, figure)
