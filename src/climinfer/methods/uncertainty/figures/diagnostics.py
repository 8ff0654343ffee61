"""Residuals and influence under the normal model with families (Mendlik 2016, section 15.3)."""

from itertools import product

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.core.arrays import Floats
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

_LEVEL_NAMES = {"run": "members", "model": "models", "family": "families"}
_MEASURE_NAMES = {"cook": "Cook's distance", "covtrace": "covariance trace"}
_MOST_FAMILIES = 30
_MOST_NAMED = 8
_LONGEST_NAME = 26
_OUTLIER_RANGES = 3
"""An outlier lies this many interquartile ranges beyond the nearer quartile."""


def _residuals_of(case: xr.Dataset, family: str) -> Floats:
    return case.year_residual.values[case.run_family.values == family].ravel()


def yearly_residuals(case: xr.Dataset) -> Plot:
    families = case.family.values.tolist()
    units = case.case_units.item()
    label = with_units("yearly residual", units)
    figure, (left, right) = panels(2, 2, max(rows_height(len(families)) - 0.6, 2.4))
    residuals = case.year_residual.values.ravel()
    fitted = np.repeat(case.anomaly.mean("scenario_year").values, case.sizes["scenario_year"])
    left.plot(fitted, residuals, ".", color=BLUE, markersize=2, alpha=0.4, rasterized=True)
    left.axhline(0, color=GREY, linewidth=0.8)
    left.set(xlabel=with_units("the run's change", units), ylabel=label)
    charts.spread_rows(right, families, [_residuals_of(case, family) for family in families])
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
        charts.normal_quantiles(axes, _residuals_of(case, family), family)
    figure.supxlabel("normal quantile", size=9)
    figure.supylabel(with_units("yearly residual", case.case_units.item()), size=9)
    caption = "Normal quantile plots of each family's yearly residuals."
    caption += first_of(_MOST_FAMILIES, case.sizes["family"], "families")
    return Plot("residuals-family", caption, figure)


def effects(case: xr.Dataset) -> Plot:
    samples = {
        "years": case.year_residual,
        **{name: case[f"{level}_effect"] for level, name in _LEVEL_NAMES.items()},
        "all levels together": case.marginal_residual,
    }
    figure, grid = panels(len(samples), 3, 1.9)
    for axes, (title, sample) in zip(grid, samples.items(), strict=True):
        charts.normal_quantiles(axes, sample.values.ravel(), title)
    figure.supxlabel("normal quantile", size=9)
    figure.supylabel(with_units("residual or effect", case.case_units.item()), size=9)
    caption = (
        "Normal quantile plots at each level under lmm-family. A bend among the models speaks "
        "for `skew`."
    )
    return Plot("residuals-levels", caption, figure)


def influence(case: xr.Dataset) -> Plot:
    contents = list(product(_LEVEL_NAMES, _MEASURE_NAMES))
    figure, grid = panels(len(contents), 2, 1.75)
    for axes, (level, measure) in zip(grid, contents, strict=True):
        _draw_largest(axes, case[f"{level}_{measure}"], level)
        axes.set_xlabel(f"{_MEASURE_NAMES[measure]}, {_LEVEL_NAMES[level]}")
    caption = (
        "How far leaving out one member, model or family moves the expected change (left) and its "
        "variance (right). Diamonds lie over three interquartile ranges beyond the quartiles."
    )
    return Plot("influence", caption, figure)


def variance_changes(case: xr.Dataset) -> Plot:
    contents = list(product(case.variance.values, ("model", "family")))
    figure, grid = panels(len(contents), 2, 1.75)
    for axes, (variance, level) in zip(grid, contents, strict=True):
        _draw_largest(axes, 100 * case[f"{level}_rvc"].sel(variance=variance), level)
        axes.set_xlabel(f"change of the {variance} variance (%)")
    caption = (
        "The relative change of each variance on leaving out one model (left) or family (right)."
    )
    return Plot("variance-changes", caption, figure)


def _draw_largest(axes: Axes, measure: xr.DataArray, level: str) -> None:
    """A named row for each of the units furthest from zero, and one row of ticks for the rest."""
    measure = measure.dropna(level)
    if not measure.size:
        axes.text(0.5, 0.5, "not estimated", ha="center", color=GREY, transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    measure = measure.sortby(-abs(measure))
    largest, rest = measure.values[:_MOST_NAMED], measure.values[_MOST_NAMED:]
    lower_quartile, upper_quartile = np.quantile(measure, [0.25, 0.75])
    reach = _OUTLIER_RANGES * (upper_quartile - lower_quartile)
    outlying = (largest > upper_quartile + reach) | (largest < lower_quartile - reach)
    for rows, marker, colour in ((outlying, "D", VERMILION), (~outlying, "o", BLUE)):
        axes.plot(largest[rows], np.flatnonzero(rows), marker, color=colour, markersize=4)
    axes.plot(rest, np.full(len(rest), len(largest)), "|", color=GREY)
    axes.axvline(0, color=GREY, linewidth=0.8)
    names = [_short_name(name) for name in measure[level].values[:_MOST_NAMED]]
    if len(rest):
        names.append(f"{len(rest)} others")
    label_rows(axes, names)
    axes.tick_params(labelsize=7)


def _short_name(name: str) -> str:
    """A long name keeps its end, which tells the members of a model apart."""
    if len(name) <= _LONGEST_NAME:
        return name
    return "\N{HORIZONTAL ELLIPSIS}" + name[-(_LONGEST_NAME - 1) :]
