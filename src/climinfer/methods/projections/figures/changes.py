"""The changes of the runs and models: their spread, their joint values and their annual cycle."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.io.results import recorded
from climinfer.methods.projections.summary import model_means
from climinfer.plots import charts
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    Plot,
    first_of,
    panels,
    rows_height,
    shared_legend,
    with_units,
    wrapped,
)

_MOST_PANELS = 12
_MOST_ROWS = 80
_HIGHLIGHT_MARKERS = "sD^vP"


def _by_place(results: xr.Dataset, variable: str) -> xr.Dataset:
    """The cases of one variable, along the dimension `place`."""
    return results.isel(case=results.case_variable.values == variable).swap_dims(case="place")


def _variable_label(cases: xr.Dataset, variable: str) -> str:
    return wrapped(with_units(variable, cases.case_units.values[0]), 40)


def spread(results: xr.Dataset) -> Plot:
    variables = list(dict.fromkeys(results.case_variable.values.tolist()))
    places = list(dict.fromkeys(results.place.values.tolist()))
    shown = places[:_MOST_ROWS]
    figure, grid = panels(len(variables), 3, rows_height(len(shown), 0.24), sharey=True)
    for axes, variable in zip(grid, variables, strict=True):
        cases = _by_place(results, variable)
        charts.spread_rows(axes, shown, list(model_means(cases).reindex(place=shown).values))
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.set_xlabel(f"change of\n{_variable_label(cases, variable)}")
    caption = (
        "The models' mean changes: median, quartiles, whiskers at 5 and 95%, and the models beyond."
    )
    return Plot("changes", caption + first_of(_MOST_ROWS, len(places), "rows"), figure)


def scatter(results: xr.Dataset) -> Plot | None:
    """None if the two variables have no place in common."""
    x_variable, y_variable = recorded(results, "scatter")
    x, y = _by_place(results, x_variable), _by_place(results, y_variable)
    places = [place for place in x.place.values if place in y.place.values]
    if not places:
        return None
    shown = places[:_MOST_PANELS]
    highlighted = recorded(results, "highlight")
    figure, grid = panels(len(shown), 4, 1.9 if len(shown) > 1 else 3.5)
    for axes, place in zip(grid, shown, strict=True):
        _draw_joint_changes(axes, x.sel(place=place), y.sel(place=place), highlighted)
        axes.set_title(wrapped(place, 24), size=8.5)
        axes.grid(True)
    figure.supxlabel(f"change of {_variable_label(x, x_variable)}", size=9)
    figure.supylabel(f"change of {_variable_label(y, y_variable)}", size=9)
    if "filled" in results or highlighted:
        figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = "The joint change of two variables in each run."
    return Plot("scatter", caption + first_of(_MOST_PANELS, len(places), "panels"), figure)


def _draw_joint_changes(axes: Axes, x: xr.Dataset, y: xr.Dataset, highlighted: list[str]) -> None:
    """`x` and `y` are the cases of the two variables in one place."""
    if "filled" in x:
        cells = x.filled.values.ravel(), y.filled.values.ravel()
        axes.plot(*cells, ".", color="#bbbbbb", markersize=3, label="filled")
    axes.plot(x.change, y.change, "o", color=BLUE, markersize=3, label="runs")
    for position, name in enumerate(highlighted):
        runs = ((x.run == name) | (x.model == name) | (x.member == name)).values
        style = position % len(_HIGHLIGHT_MARKERS)
        axes.plot(
            x.change[runs],
            y.change[runs],
            _HIGHLIGHT_MARKERS[style],
            color=COLOURS[1 + style],  # The first colour is that of all runs.
            markersize=5,
            label=name,
        )


def densities(results: xr.Dataset) -> Plot:
    cases = results.sizes["case"]
    figure, grid = panels(min(cases, _MOST_PANELS), 3, 1.7 if cases > 1 else 2.6)
    for position, axes in enumerate(grid):
        case = results.isel(case=position)
        changes = model_means(case).dropna("model").values
        axes.fill_between(*charts.kernel_density(changes), color=BLUE, alpha=0.35)
        axes.plot(changes, np.zeros(len(changes)), "|", color="black", markersize=6)
        axes.set_title(wrapped(case.case.item().replace("/", " "), 32), size=8)
        axes.set(xlabel=with_units("change", case.case_units.item()))
    figure.supylabel("density", size=9)
    caption = "Kernel density of the models' mean changes, with a tick for each model."
    return Plot("densities", caption + first_of(_MOST_PANELS, cases, "cases"), figure)


def annual_cycle(results: xr.Dataset) -> Plot:
    cycles = results.sizes["cycle"]
    if "monthly_change_of_models" in results:
        quantiles, voters = results.monthly_change_of_models, "models"
    else:
        quantiles, voters = results.monthly_change, "runs"
    months = results.month
    figure, grid = panels(min(cycles, _MOST_PANELS), 3, 1.9 if cycles > 1 else 2.8)
    for position, axes in enumerate(grid):
        cycle = quantiles.isel(cycle=position)
        least, low, median, high, most = cycle.values
        axes.fill_between(
            months, least, most, color=BLUE, alpha=0.15, linewidth=0, label=f"all {voters}"
        )
        axes.fill_between(
            months, low, high, color=BLUE, alpha=0.4, linewidth=0, label="middle half"
        )
        axes.plot(months, median, color="black", label="median")
        axes.set_xticks(months, "JFMAMJJASOND")
        axes.set(
            title=wrapped(cycle.cycle.item(), 30),
            ylabel=with_units("change", cycle.cycle_units.item()),
        )
    shared_legend(figure)
    caption = "The change in each calendar month."
    return Plot("annual-cycle", caption + first_of(_MOST_PANELS, cycles, "cases"), figure)
