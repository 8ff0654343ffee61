"""The figures of `amplitude`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.methods.amplitude.memory import WHITE_BOUND_95, WHITE_BOUND_99
from climinfer.methods.amplitude.outcomes import OUTCOMES, PROPER
from climinfer.methods.amplitude.recommendation import ENSEMBLE_MEAN
from climinfer.methods.shared.labels import percent
from climinfer.plots import charts
from climinfer.plots.style import (
    BLUE,
    GREEN,
    GREY,
    SKY,
    VERMILION,
    Plot,
    new_figure,
    panels,
    rows_height,
    shared_legend,
    with_units,
)

_COLOUR_AND_LINE = {"simulation": (BLUE, "-"), "observed": ("black", "-"), "total": (GREEN, "--")}
_ROUNDING = 1e-9
"""Weights with a smaller standard deviation are equal, and not drawn."""


def plots(results: xr.Dataset) -> Iterator[Plot]:
    ensemble_mean = results.isel(sample=ENSEMBLE_MEAN)
    yield _sets_plot(ensemble_mean, row_dim="model", name="amplitude", whose="of each model")
    if results.sizes["sample"] > 1:
        model = results.attrs["recommended"]
        members = results.sel(model=model).drop_isel(sample=ENSEMBLE_MEAN)
        whose = f"of each member under {model}"
        yield _sets_plot(members, row_dim="sample", name="members", whose=whose)
    yield _series_plot(results)
    for variable, name, what in (
        ("internal_acf", "autocorrelation-internal", "internal variability"),
        ("simulation_acf", "autocorrelation-runs", "whole series"),
    ):
        if variable in results:
            yield _autocorrelation_plot(results[variable], results.block_count, name, what)
    yield _densities_plot(results)


def _sets_plot(results: xr.Dataset, row_dim: str, name: str, whose: str) -> Plot:
    figure, (axes,) = panels(1, 1, rows_height(results.sizes[row_dim], 0.24) - 0.5)
    row_names = results[row_dim].values.tolist()
    charts.intervals(axes, row_names, {"": results.amplitude.values}, including=(0, 1), most=5)
    charts.reference_lines(axes)
    has_no_set = np.isnan(results.amplitude.sel(point="lower").values)
    for row, outcome in enumerate(results.outcome.values):
        if outcome != OUTCOMES[PROPER] and has_no_set[row]:
            _write_fault(axes, row, outcome)
    axes.set_xlabel("amplitude: simulated over observed response")
    caption = (
        f"The estimate and {percent(results.attrs['level'])} confidence set {whose}. Arrows mark "
        "sets that go on beyond the axis: the whole line, or two pieces around a gap."
    )
    return Plot(name, caption, figure)


def _write_fault(axes: Axes, row: int, outcome: str) -> None:
    """At the right end of the row, without the explanation after the colon."""
    fault, _, _ = outcome.partition(":")
    axes.text(
        0.99,
        row,
        fault,
        ha="right",
        va="center",
        size=7.5,
        color=VERMILION,
        transform=axes.get_yaxis_transform(),
    )


def _member_anomalies(results: xr.Dataset) -> xr.DataArray:
    return results.member_series - results.member_series.mean("year")


def _series_plot(results: xr.Dataset) -> Plot:
    if float(results.weight.std()) > _ROUNDING:
        figure = new_figure(4.2)
        series_axes, weight_axes = figure.subplots(2, 1, sharex=True, height_ratios=[3, 1])
        weight_axes.plot(results.year, results.weight, color=GREY, drawstyle="steps-mid")
        weight_axes.set(xlabel="year", ylabel="weight", ylim=(0, 1.05))
    else:
        figure = new_figure(3.2)
        series_axes = figure.subplots()
        series_axes.set_xlabel("year")

    members = _member_anomalies(results).T
    series_axes.plot(results.year, members, color=SKY, linewidth=0.4, alpha=0.6, label="members")
    for name in results.indicator.values:
        colour, line = _COLOUR_AND_LINE[name]
        series = results.series.sel(indicator=name)
        anomaly = series - series.mean()
        series_axes.plot(results.year, anomaly, line, color=colour, linewidth=1.1, label=name)
    series_axes.set_ylabel(with_units("anomaly", results.attrs["units"]))
    shared_legend(figure)
    return Plot("series", "The indicators about their means.", figure)


def _autocorrelation_plot(
    correlations: xr.DataArray, block_counts: xr.DataArray, name: str, what: str
) -> Plot:
    figure, grid = panels(correlations.sizes["block"], 3, 1.6, sharex=True, sharey=True)
    for axes, in_blocks, count in zip(grid, correlations, block_counts.values, strict=True):
        axes.plot(in_blocks.lag, in_blocks.values.T, color=BLUE, linewidth=0.6, alpha=0.6)
        for bound, line in ((WHITE_BOUND_95, "--"), (WHITE_BOUND_99, ":")):
            axes.hlines(
                np.array([-bound, bound]) / np.sqrt(count),
                xmin=1,
                xmax=in_blocks.sizes["lag"],
                color="black",
                linestyle=line,
                linewidth=0.7,
            )
        axes.set_title(f"blocks of {int(in_blocks.block)}")
    figure.supxlabel("lag (blocks)", size=9)
    figure.supylabel("autocorrelation", size=9)
    caption = (
        f"The autocorrelation of each run's {what}, with the 95 and 99% bounds of white noise."
    )
    return Plot(name, caption, figure)


def _densities_plot(results: xr.Dataset) -> Plot:
    by_title = {}
    if "member_residual" in results:
        by_title["internal variability"] = results.member_residual
    by_title["members"] = _member_anomalies(results)

    figure, grid = panels(len(by_title), 2, 2.3)
    for axes, (title, members) in zip(grid, by_title.items(), strict=True):
        for member in members.values:
            axes.plot(*charts.kernel_density(member), color=BLUE, linewidth=0.6, alpha=0.6)
        sd = float(members.std())
        x = np.linspace(-4 * sd, 4 * sd, 200)
        normal_density = np.exp(-((x / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))
        axes.plot(x, normal_density, "--", color="black")
        axes.set(
            title=title, xlabel=with_units("anomaly", results.attrs["units"]), ylabel="density"
        )
    caption = (
        "Each member's density, beside the normal one (dashed) that internal variability should "
        "have."
    )
    return Plot("densities", caption, figure)
