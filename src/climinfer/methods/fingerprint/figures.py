"""The figures of `fingerprint`."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.methods.fingerprint.summary import attributable_change, of_leading_estimator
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

_SIGNAL_LINES = ("--", "-.", ":")


def plots(results: xr.Dataset) -> Iterator[Plot]:
    yield _scaling_plot(results)
    if "observed_mean" in results:
        yield _series_plot(results)
    if results.sizes["truncation"] > 1:
        yield _truncations_plot(results)


def _scaling_plot(results: xr.Dataset) -> Plot:
    height = rows_height(results.sizes["signal"], 0.35)
    if "observed_change" in results:
        figure, (factor_axes, change_axes) = panels(2, 2, height)
        _draw_attributable_changes(change_axes, results)
    else:
        figure, (factor_axes,) = panels(1, 1, height)
    _draw_factors(factor_axes, results)
    shared_legend(figure)
    caption = (
        f"Estimates with {percent(results.attrs['level'])} confidence sets. Arrows mark sets "
        "that go on beyond the axis."
    )
    return Plot("scaling", caption, figure)


def _draw_factors(axes: Axes, results: xr.Dataset) -> None:
    by_estimator = {
        estimator.upper(): results.scaling.sel(estimator=estimator).values
        for estimator in results.estimator.values.tolist()
    }
    charts.intervals(axes, results.signal.values.tolist(), by_estimator, including=(0, 1))
    charts.reference_lines(axes, bool(results.simulated.any()))
    axes.set_xlabel("scaling factor")


def _draw_attributable_changes(axes: Axes, results: xr.Dataset) -> None:
    signals = results.signal.values.tolist()
    changes = np.array([attributable_change(results, signal) for signal in signals])
    observed = float(results.observed_change)
    charts.intervals(axes, signals, {"": changes}, including=(0, observed), most=np.inf)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.axvline(observed, color=VERMILION, linestyle=":", label="observed change")
    axes.set_xlabel(with_units("attributable change", results.attrs["units"]))


def _series_plot(results: xr.Dataset) -> Plot:
    factors = of_leading_estimator(results).scaling.sel(point="estimate")
    scaled_signals = results.signal_mean * factors
    fitted = scaled_signals.sum("signal")
    band = 2 * results.control_spread

    figure = new_figure(3.2)
    axes = figure.subplots()
    axes.fill_between(
        results.year,
        fitted - band,
        fitted + band,
        color="#dddddd",
        label="fit, with 2 sd of the controls",
    )
    axes.plot(results.year, fitted, color=GREY)
    for signal, colour, line in zip(results.signal.values, cycle(COLOURS), cycle(_SIGNAL_LINES)):
        scaled = scaled_signals.sel(signal=signal)
        axes.plot(results.year, scaled, color=colour, linestyle=line, label=signal)
    axes.plot(
        results.year, results.observed_mean, ".-", color="black", linewidth=0.8, label="observed"
    )
    has_dates = results.year[0] > 1  # Otherwise the steps are merely counted.
    axes.set(
        xlabel="year" if has_dates else "step",
        ylabel=with_units("area-mean anomaly", results.attrs["units"]),
    )
    shared_legend(figure)
    caption = "The observed area mean, each signal times its factor, and their sum."
    return Plot("series", caption, figure)


def _truncations_plot(results: xr.Dataset) -> Plot:
    figure, (*signal_axes, test_axes) = panels(results.sizes["signal"] + 1, 3, 2.2)
    for axes, signal in zip(signal_axes, results.signal.values, strict=True):
        _draw_factor_by_truncation(axes, results, signal)
    test_axes.plot(results.truncation, results.scan_p_value, ".-", color=BLUE)
    test_axes.axhline(1 - results.attrs["level"], color=VERMILION, linestyle="--")
    test_axes.set(xlabel="EOFs kept", ylabel="p-value of the residual", ylim=(-0.02, 1.02))
    caption = (
        "Factors and residual consistency under EOF truncation. Crosses have no bounded "
        "interval; below the dashed line the residual is too large."
    )
    return Plot("truncations", caption, figure)


def _draw_factor_by_truncation(axes: Axes, results: xr.Dataset, signal: str) -> None:
    modes = results.truncation
    estimate, lower, upper = results.scan_scaling.sel(signal=signal).values.T
    bounded = np.isfinite(lower) & (lower <= upper)
    axes.vlines(modes[bounded], lower[bounded], upper[bounded], color=BLUE, linewidth=1)
    axes.plot(modes[bounded], estimate[bounded], "o", color=BLUE, markersize=2.5)
    axes.plot(modes[~bounded], estimate[~bounded], "x", color=VERMILION, markersize=4)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle="--")
    # The axis shows 0, 1 and most of what is drawn, so that a few wild values do not set its range.
    drawn = np.concatenate([lower[bounded], upper[bounded], estimate])
    low, high = np.quantile(drawn, [0.05, 0.95])
    axes.set(
        xlabel="EOFs kept",
        ylabel=f"factor of {signal}",
        ylim=(min(low, 0) - 0.3, max(high, 1) + 0.3),
    )
