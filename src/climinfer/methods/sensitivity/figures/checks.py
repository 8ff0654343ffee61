"""Figures of the fit, and of the checks on it."""

import numpy as np
import xarray as xr

from climinfer.methods.sensitivity.doubts import chance_correlation
from climinfer.methods.sensitivity.figures.posteriors import parameter_label
from climinfer.methods.sensitivity.layout import (
    MOST_ENTRIES,
    estimate_with_all_eofs,
    leading_estimate,
)
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    VERMILION,
    Plot,
    label_rows,
    panels,
    rows_height,
    shared_legend,
    with_units,
)

_BAND_COLOUR = "#eeeeee"
_DIAGNOSTIC_MARKERS = ("o", "s", "^", "D", "v")


def fit(results: xr.Dataset) -> Plot:
    figure, panel_axes = panels(results.sizes["diagnostic"], columns=2, height=2.3)
    for axes, name in zip(panel_axes, results.diagnostic.values, strict=True):
        diagnostic = results.sel(diagnostic=name).dropna("entry", subset=["observed"])
        axes.errorbar(
            diagnostic.entry,
            diagnostic.observed,
            yerr=2 * diagnostic.noise,
            fmt="o",
            color="black",
            ecolor="#bbbbbb",
            markersize=3,
            label="observed, with 2 sd of noise",
        )
        axes.plot(
            diagnostic.entry,
            diagnostic.fitted,
            "x",
            color=VERMILION,
            zorder=3,
            label="most likely parameters",
        )
        axes.set(
            title=name,
            xlabel="entry",
            ylabel=with_units("value", diagnostic.entry_units.item()),
            xlim=(0, diagnostic.sizes["entry"] + 1),
        )
        axes.locator_params(axis="x", integer=True)
    shared_legend(figure)
    caption = (
        f"Each diagnostic's entries, up to {MOST_ENTRIES}, by step and within that by component."
    )
    return Plot("fit", caption, figure)


def consistency(results: xr.Dataset) -> Plot:
    """The test that figure 2 of Lewis (2013) shows."""
    figure, panel_axes = panels(results.sizes["diagnostic"], columns=2, height=2.6)
    for axes, name in zip(panel_axes, results.diagnostic.values, strict=True):
        diagnostic = results.sel(diagnostic=name).dropna("truncation", subset=["range_f"])
        truncations = diagnostic.truncation
        axes.fill_between(
            truncations,
            diagnostic.range_f.sel(end="lower").values,
            diagnostic.range_f.sel(end="upper").values,
            color="#dddddd",
            label="5 to 95% under F",
        )
        axes.plot(
            truncations, diagnostic.range_chi_square, ":", color=GREY, label="under chi-square"
        )
        axes.plot(truncations, diagnostic.min_r2, ".-", color=BLUE, label="least r2")
        without_segment = diagnostic.min_r2_without_segment.values
        axes.plot(
            np.full(len(without_segment), diagnostic.modes),
            without_segment,
            "_",
            color=VERMILION,
            label="as used, without one segment",
        )
        axes.set(title=name, xlabel="EOFs kept", ylabel="r2")
        axes.locator_params(axis="x", integer=True)
    shared_legend(figure, 2)
    caption = "The consistency of the best fit with the controls' variability, by truncation."
    return Plot("truncations", caption, figure)


def without_each_eof(results: xr.Dataset) -> Plot:
    figure, panel_axes = panels(results.sizes["parameter"], columns=3, height=2.3)
    for number, axes in enumerate(panel_axes):
        parameter = results.isel(parameter=number)
        median, lower, upper = estimate_with_all_eofs(parameter)
        axes.axhspan(lower, upper, color=_BAND_COLOUR, label="with all EOFs")
        axes.axhline(median, color=GREY, linewidth=0.8)
        for i, name in enumerate(parameter.diagnostic.values):
            axes.plot(
                parameter["mode"],
                parameter.median_without_eof.sel(diagnostic=name),
                _DIAGNOSTIC_MARKERS[i % len(_DIAGNOSTIC_MARKERS)],
                color=COLOURS[i % len(COLOURS)],
                markersize=3.5,
                label=name,
            )
        axes.set(xlabel="EOF left out", ylabel=parameter_label(results, number))
        axes.locator_params(axis="x", integer=True)
    shared_legend(figure)
    caption = (
        "The objective posterior's median without one EOF at a time, beside its interval with all."
    )
    return Plot("stability", caption, figure)


def other_choices(results: xr.Dataset) -> Plot:
    choices = results.choice.values.tolist()
    figure, panel_axes = panels(
        results.sizes["parameter"], columns=3, height=rows_height(len(choices)), sharey=True
    )
    for number, axes in enumerate(panel_axes):
        parameter = results.isel(parameter=number)
        median, lower, upper = leading_estimate(parameter["quantile"])
        axes.axvspan(lower, upper, color=_BAND_COLOUR, label="interval as set up")
        axes.axvline(median, color=GREY, linewidth=0.8)
        moved_medians = median + parameter.choice_shift
        axes.plot(moved_medians, range(len(choices)), "o", color=BLUE, label="median")
        axes.set_xlabel(parameter_label(results, number))
    label_rows(panel_axes[0], choices)
    shared_legend(figure)
    return Plot("choices", "The posterior's median under other truncations and periods.", figure)


def correlations(results: xr.Dataset) -> Plot:
    figure, panel_axes = panels(results.sizes["pair"], columns=2, height=2.3)
    for axes, name in zip(panel_axes, results.pair.values, strict=True):
        pair = results.sel(pair=name)
        by_entry = pair.entry_correlation.values
        entries = np.flatnonzero(~np.isnan(by_entry))  # A constant entry has no correlation.
        chance = chance_correlation(float(pair.shared_segments))
        axes.axhspan(-chance, chance, color=_BAND_COLOUR)
        axes.bar(entries + 1, by_entry[entries], color=BLUE)
        axes.set(
            title=name,
            xlabel="entry of the first",
            ylabel="correlation with the second",
            xlim=(0, entries.max(initial=-1) + 2),
            ylim=(-1, 1),
        )
        axes.locator_params(axis="x", integer=True)
    caption = "Correlation between diagnostics in the control segments. Grey is what chance gives."
    return Plot("correlation", caption, figure)
