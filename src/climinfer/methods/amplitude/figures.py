"""The figures of `amplitude`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.methods.amplitude.models import OUTCOMES, PROPER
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


def plots(results: xr.Dataset) -> Iterator[Plot]:
    yield _sets(results.isel(sample=0), "model", "amplitude", "of each model")
    if results.sizes["sample"] > 1:
        model = results.attrs["recommended"]
        yield _sets(
            results.sel(model=model).isel(sample=slice(1, None)),
            "sample",
            "members",
            f"of each member under {model}",
        )
    yield _series(results)
    if "internal_acf" in results:
        yield _memory(
            results.internal_acf, results, "autocorrelation-internal", "internal variability"
        )
    if "simulation_acf" in results:
        yield _memory(results.simulation_acf, results, "autocorrelation-runs", "whole series")
    yield _densities(results)


def _sets(results: xr.Dataset, rows: str, name: str, which: str) -> Plot:
    figure, (axes,) = panels(1, 1, rows_height(results.sizes[rows], 0.24) - 0.5)
    charts.intervals(
        axes,
        results[rows].values.tolist(),
        {"": results.amplitude.values},
        including=(0, 1),
        most=5,
    )
    charts.reference_lines(axes)
    for row, (outcome, limit) in enumerate(
        zip(results.outcome.values, results.amplitude.values[:, 1], strict=True)
    ):
        if outcome != OUTCOMES[PROPER] and np.isnan(limit):
            axes.text(
                0.99,
                row,
                outcome.partition(":")[0],
                ha="right",
                va="center",
                size=7.5,
                color=VERMILION,
                transform=axes.get_yaxis_transform(),
            )
    axes.set_xlabel("amplitude: simulated over observed response")
    caption = (
        f"The estimate and {percent(results.attrs['level'])} confidence set {which}. Arrows mark "
        "sets that go on beyond the axis: the whole line, or two pieces around a gap."
    )
    return Plot(name, caption, figure)


def _series(results: xr.Dataset) -> Plot:
    weighted = float(results.weight.std()) > 1e-9
    figure = new_figure(3.2 + weighted)
    grid = figure.subplots(
        1 + weighted, 1, sharex=True, squeeze=False, height_ratios=[3, 1][: 1 + weighted]
    )[:, 0]
    grid[0].plot(
        results.year,
        (results.member_series - results.member_series.mean("year")).T,
        color=SKY,
        linewidth=0.4,
        alpha=0.6,
        label="members",
    )
    for name, colour, line in zip(
        results.indicator.values, (BLUE, "black", GREEN), ("-", "-", "--"), strict=False
    ):
        own = results.series.sel(indicator=name)
        grid[0].plot(results.year, own - own.mean(), line, color=colour, linewidth=1.1, label=name)
    grid[0].set_ylabel(with_units("anomaly", results.attrs["units"]))
    if weighted:
        grid[1].plot(results.year, results.weight, color=GREY, drawstyle="steps-mid")
        grid[1].set(ylabel="weight", ylim=(0, 1.05))
    grid[-1].set_xlabel("year")
    shared_legend(figure)
    return Plot("series", "The indicators about their means.", figure)


def _memory(values: xr.DataArray, results: xr.Dataset, name: str, what: str) -> Plot:
    figure, grid = panels(values.sizes["block"], 3, 1.6, sharex=True, sharey=True)
    for axes, own, count in zip(grid, values, results.block_count.values, strict=True):
        axes.plot(own.lag, own.values.T, color=BLUE, linewidth=0.6, alpha=0.6)
        for z, line in ((1.96, "--"), (2.58, ":")):
            axes.hlines(
                np.array([-z, z]) / np.sqrt(count),
                1,
                own.sizes["lag"],
                color="black",
                linestyle=line,
                linewidth=0.7,
            )
        axes.set_title(f"blocks of {int(own.block)}")
    figure.supxlabel("lag (blocks)", size=9)
    figure.supylabel("autocorrelation", size=9)
    return Plot(
        name,
        f"The autocorrelation of each run's {what}, with the 95 and 99% bounds of white noise.",
        figure,
    )


def _densities(results: xr.Dataset) -> Plot:
    samples = {"members": results.member_series - results.member_series.mean("year")}
    if "member_residual" in results:
        samples = {"internal variability": results.member_residual} | samples
    figure, grid = panels(len(samples), 2, 2.3)
    for axes, (title, values) in zip(grid, samples.items(), strict=True):
        for own in values.values:
            axes.plot(*charts.kernel_density(own), color=BLUE, linewidth=0.6, alpha=0.6)
        spread = float(values.std())
        x = np.linspace(-4 * spread, 4 * spread, 200)
        axes.plot(
            x, np.exp(-((x / spread) ** 2) / 2) / (spread * np.sqrt(2 * np.pi)), "--", color="black"
        )
        axes.set(
            title=title, xlabel=with_units("anomaly", results.attrs["units"]), ylabel="density"
        )
    return Plot(
        "densities",
        "Each member's density, beside the normal one (dashed) that internal variability "
        "should have.",
        figure,
    )
