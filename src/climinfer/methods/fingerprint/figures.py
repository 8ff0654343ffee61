"""The figures of `fingerprint`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.methods.fingerprint.summary import attributable
from climinfer.methods.shared.labels import percent
from climinfer.plots import charts
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    VERMILION,
    Plot,
    new_figure,
    panels,
    rows_height,
    shared_legend,
    with_units,
)


def plots(results: xr.Dataset) -> Iterator[Plot]:
    yield _factors(results)
    if "observed_mean" in results:
        yield _series(results)
    if results.sizes["truncation"] > 1:
        yield _truncations(results)


def _factors(results: xr.Dataset) -> Plot:
    signals, changes = results.signal.values.tolist(), "observed_change" in results
    figure, grid = panels(1 + changes, 2, rows_height(len(signals), 0.35))
    kinds = {
        str(e).upper(): results.scaling.sel(estimator=e).values for e in results.estimator.values
    }
    charts.intervals(grid[0], signals, kinds, including=(0, 1))
    charts.reference_lines(grid[0], bool(results.simulated.any()))
    grid[0].set_xlabel("scaling factor")
    if changes:
        observed = float(results.observed_change)
        charts.intervals(
            grid[1],
            signals,
            {"": np.array([attributable(results, s) for s in signals])},
            (0, observed),
            most=np.inf,
        )
        grid[1].axvline(0, color="black", linewidth=0.8)
        grid[1].axvline(observed, color=VERMILION, linestyle=":", label="observed change")
        grid[1].set_xlabel(with_units("attributable change", results.attrs["units"]))
    shared_legend(figure)
    caption = (
        f"Estimates with {percent(results.attrs['level'])} confidence sets. Arrows mark sets "
        "that go on beyond the axis."
    )
    return Plot("scaling", caption, figure)


def _series(results: xr.Dataset) -> Plot:
    figure = new_figure(3.2)
    axes = figure.subplots()
    scaled = results.signal_mean * results.scaling[0, :, 0]
    fitted, band = scaled.sum("signal"), 2 * results.control_spread
    axes.fill_between(
        results.year,
        fitted - band,
        fitted + band,
        color="#dddddd",
        label="fit, with 2 sd of the controls",
    )
    axes.plot(results.year, fitted, color=GREY)
    for k, signal in enumerate(results.signal.values):
        axes.plot(
            results.year,
            scaled[k],
            color=COLOURS[k % len(COLOURS)],
            linestyle=["--", "-.", ":"][k % 3],
            label=signal,
        )
    axes.plot(
        results.year, results.observed_mean, ".-", color="black", linewidth=0.8, label="observed"
    )
    axes.set(
        xlabel="year" if results.year[0] > 1 else "step",
        ylabel=with_units("area-mean anomaly", results.attrs["units"]),
    )
    shared_legend(figure)
    return Plot(
        "series", "The observed area mean, each signal times its factor, and their sum.", figure
    )


def _truncations(results: xr.Dataset) -> Plot:
    figure, grid = panels(results.sizes["signal"] + 1, 3, 2.2)
    for axes, signal in zip(grid, results.signal.values, strict=False):
        value, lower, upper = results.scan_scaling.sel(signal=signal).values.T
        bounded = np.isfinite(lower) & (lower <= upper)
        axes.vlines(
            results.truncation[bounded], lower[bounded], upper[bounded], color=BLUE, linewidth=1
        )
        axes.plot(results.truncation[bounded], value[bounded], "o", color=BLUE, markersize=2.5)
        axes.plot(results.truncation[~bounded], value[~bounded], "x", color=VERMILION, markersize=4)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.axhline(1, color=GREY, linewidth=0.8, linestyle="--")
        low, high = np.quantile(np.r_[lower[bounded], upper[bounded], value], [0.05, 0.95])
        axes.set(
            xlabel="EOFs kept",
            ylabel=f"factor of {signal}",
            ylim=(min(low, 0) - 0.3, max(high, 1) + 0.3),
        )
    grid[-1].plot(results.truncation, results.scan_p_value, ".-", color=BLUE)
    grid[-1].axhline(1 - results.attrs["level"], color=VERMILION, linestyle="--")
    grid[-1].set(xlabel="EOFs kept", ylabel="p-value of the residual", ylim=(-0.02, 1.02))
    caption = (
        "Factors and residual consistency under EOF truncation. Crosses have no bounded "
        "interval; below the dashed line the residual is too large."
    )
    return Plot("truncations", caption, figure)
