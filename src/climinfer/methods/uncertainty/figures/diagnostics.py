"""Residuals and influence under the normal model with families."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.plots import charts
from climinfer.plots.style import (
    BLUE,
    GREY,
    VERMILION,
    Plot,
    first_of,
    label_rows,
    panels,
    rows_height,
    with_units,
)

_LEVELS = {"run": "members", "model": "models", "family": "families"}
_MOST_FAMILIES, _MOST_NAMED = 30, 8


def yearly_residuals(case: xr.Dataset) -> Plot:
    families, label = (
        case.family.values.tolist(),
        with_units("yearly residual", case.case_units.item()),
    )
    figure, (left, right) = panels(2, 2, max(rows_height(len(families)) - 0.6, 2.4))
    residuals = case.year_residual.values
    fitted = np.repeat(case.anomaly.mean("scenario_year").values, residuals.shape[1])
    left.plot(fitted, residuals.ravel(), ".", color=BLUE, markersize=2, alpha=0.4, rasterized=True)
    left.axhline(0, color=GREY, linewidth=0.8)
    left.set(xlabel=with_units("the run's change", case.case_units.item()), ylabel=label)
    charts.spread_rows(
        right, families, [residuals[case.run_family.values == f].ravel() for f in families]
    )
    right.set_xlabel(label)
    caption = (
        "Yearly residuals against the fitted value and by family. Unequal spreads speak for "
        "`lmm-het`."
    )
    return Plot("residuals-year", caption, figure)


def residuals_by_family(case: xr.Dataset) -> Plot:
    families = case.family.values[:_MOST_FAMILIES]
    figure, grid = panels(len(families), 5, 1.15, sharex=True, sharey=True)
    for axes, family in zip(grid, families, strict=True):
        charts.normal_quantiles(
            axes, case.year_residual.values[case.run_family.values == family].ravel(), family
        )
    figure.supxlabel("normal quantile", size=9)
    figure.supylabel(with_units("yearly residual", case.case_units.item()), size=9)
    caption = "Normal quantile plots of each family's yearly residuals."
    return Plot(
        "residuals-family",
        caption + first_of(_MOST_FAMILIES, case.sizes["family"], "families"),
        figure,
    )


def effects(case: xr.Dataset) -> Plot:
    samples = {"years": case.year_residual} | {
        name: case[f"{level}_effect"] for level, name in _LEVELS.items()
    }
    samples["all levels together"] = case.marginal_residual
    figure, grid = panels(len(samples), 3, 1.9)
    for axes, (title, values) in zip(grid, samples.items(), strict=True):
        charts.normal_quantiles(axes, values.values.ravel(), title)
    figure.supxlabel("normal quantile", size=9)
    figure.supylabel(with_units("residual or effect", case.case_units.item()), size=9)
    caption = (
        "Normal quantile plots at each level under lmm-family. A bend among the models speaks "
        "for `skew`."
    )
    return Plot("residuals-levels", caption, figure)


def _largest(axes: Axes, values: xr.DataArray) -> None:
    """The entries furthest from zero by name, beside the range of all the others."""
    level = str(values.dims[0])
    values = values.dropna(level)
    if not values.size:
        axes.text(0.5, 0.5, "not estimated", ha="center", color=GREY, transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    values = values.sortby(-abs(values))
    low, high = np.quantile(values, [0.25, 0.75])
    top, rest = values.values[:_MOST_NAMED], values.values[_MOST_NAMED:]
    far = (top > high + 3 * (high - low)) | (top < low - 3 * (high - low))
    for where, marker, colour in ((far, "D", VERMILION), (~far, "o", BLUE)):
        axes.plot(top[where], np.flatnonzero(where), marker, color=colour, markersize=4)
    axes.plot(rest, np.full(len(rest), len(top)), "|", color=GREY)
    axes.axvline(0, color=GREY, linewidth=0.8)
    names = [
        name if len(name) <= 26 else f"\u2026{name[-25:]}"
        for name in values[level].values[:_MOST_NAMED]
    ]
    label_rows(axes, names + [f"{len(rest)} others"] * bool(len(rest)))
    axes.tick_params(labelsize=7)


def influence(case: xr.Dataset) -> Plot:
    figure, grid = panels(6, 2, 1.75)
    for row, (level, name) in enumerate(_LEVELS.items()):
        for axes, key, label in zip(
            grid[2 * row :],
            ("cook", "covtrace"),
            ("Cook's distance", "covariance trace"),
            strict=False,
        ):
            _largest(axes, case[f"{level}_{key}"])
            axes.set_xlabel(f"{label}, {name}")
    caption = (
        "How far leaving out one member, model or family moves the expected change (left) and its "
        "variance (right). Diamonds lie over three interquartile ranges beyond the quartiles."
    )
    return Plot("influence", caption, figure)


def variance_changes(case: xr.Dataset) -> Plot:
    figure, grid = panels(8, 2, 1.75)
    for row, variance in enumerate(case.variance.values):
        for axes, level in zip(grid[2 * row :], ("model", "family"), strict=False):
            _largest(axes, 100 * case[f"{level}_rvc"].sel(variance=variance))
            axes.set_xlabel(f"change of the {variance} variance (%)")
    caption = (
        "The relative change of each variance on leaving out one model (left) or family (right)."
    )
    return Plot("variance-changes", caption, figure)
