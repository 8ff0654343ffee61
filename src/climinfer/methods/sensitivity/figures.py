"""The figures of `sensitivity`."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm
from matplotlib.patches import Patch

from climinfer.methods.sensitivity.summary import POSTERIOR_NAMES
from climinfer.methods.shared.labels import percent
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

_LINES = ("-", "--", "-.", ":", (0, (6, 1)), (0, (1, 3)), (0, (3, 1, 1, 1, 1, 1)))
_COLOURS = (*COLOURS, GREY)
_REGIONS = {0.99: "#deebf7", 0.9: "#9ecae1", 0.8: "#4292c6", 0.5: "#08519c"}


def plots(results: xr.Dataset) -> Iterator[Plot]:
    yield _marginals(results)
    if results.sizes["parameter"] > 1:
        yield _joint(results)
    yield _prior(results)
    yield _fit(results)
    several = results.isel(diagnostic=results.range_f.notnull().any(["truncation", "end"]).values)
    if several.sizes["diagnostic"]:
        yield _consistency(several)
    yield _stability(results)
    if "choice_shift" in results:
        yield _choices(results)
    if "correlation" in results and results.correlation.notnull().any():
        yield _correlation(results.dropna("pair", subset=["correlation"]))


def _label(results: xr.Dataset, k: int) -> str:
    return with_units(results.parameter.values[k], results.parameter_units.values[k])


def _marginals(results: xr.Dataset) -> Plot:
    figure, grid = panels(
        results.sizes["parameter"], 1 if results.sizes["parameter"] < 4 else 2, 2.1
    )
    figure.set_figwidth(7.2)
    for k, axes in enumerate(grid):
        own = results.isel(parameter=k)
        top = float(own.marginal.max())
        for j, kind in enumerate(own.posterior.values):
            axes.plot(
                own.node_value,
                own.marginal[j],
                color=_COLOURS[j],
                linestyle=_LINES[j],
                label=POSTERIOR_NAMES[kind],
            )
            median, lower, upper, first, third = own["quantile"].values[j]
            height = -0.07 * top * (j + 1)
            axes.hlines(
                [height] * 2, [lower, first], [upper, third], color=_COLOURS[j], linewidth=[1, 4]
            )
            axes.plot(median, height, "|", color="black", markersize=5)
        if k == 0 and "budget" in results:
            median, lower, upper = np.minimum(
                results.budget.values[:3], float(own.node_value.max())
            )
            axes.plot([lower, upper], [1.08 * top] * 2, color="black", linewidth=1)
            axes.plot(median, 1.08 * top, "D", color="black", markersize=4, label="energy budget")
        axes.set(
            xlabel=_label(results, k),
            ylabel="density",
            xlim=(own.node_value.min(), own.node_value.max()),
        )
        axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= top])
    shared_legend(figure, 3)
    caption = (
        "Marginal posteriors. Below each: its median, quartiles and "
        f"{percent(results.attrs['level'])} interval."
    )
    return Plot("marginals", caption, figure)


def _joint(results: xr.Dataset) -> Plot:
    pairs = list(combinations(range(results.sizes["parameter"]), 2))
    figure, grid = panels(len(pairs), 3, 2.3 if pairs[1:] else 3.2)
    for axes, (i, j) in zip(grid, pairs, strict=True):
        density = results[f"joint_{i}_{j}"]
        falling = np.sort(density.values, axis=None)[::-1]
        for share, colour in _REGIONS.items():
            level = falling[np.searchsorted(falling.cumsum() / falling.sum(), share)]
            axes.contourf(
                results[f"axis_{i}"],
                results[f"axis_{j}"],
                density.T,
                [level, 2 * falling[0]],
                colors=colour,
            )
        axes.set(xlabel=_label(results, i), ylabel=_label(results, j))
    patches = [Patch(color=colour, label=percent(share)) for share, colour in _REGIONS.items()]
    figure.legend(handles=patches[::-1], loc="outside lower center", ncols=4)
    return Plot(
        "joint",
        f"Regions of highest density under the {results.posterior.values[0]} posterior.",
        figure,
    )


def _prior(results: xr.Dataset) -> Plot:
    figure, (axes,) = panels(1, 1, 3)
    axes.set_xlabel(_label(results, 0))
    if results.prior.ndim == 1:
        axes.plot(results.axis_0, results.prior, color=BLUE)
        axes.set(ylabel="prior over its greatest", ylim=(0, 1.05))
    else:
        norm = LogNorm(float(results.prior.min().clip(1e-4, 0.1)), 1)
        image = axes.pcolormesh(
            results.axis_0, results.axis_1, results.prior.T, norm=norm, rasterized=True
        )
        figure.colorbar(image, label="prior over its greatest", format="%g")
        axes.set_ylabel(_label(results, 1))
    caption = "The objective prior: how fast the diagnostics change with the parameters."
    return Plot(
        "prior",
        caption
        + " Further parameters are averaged over by their posteriors."
        * (results.sizes["parameter"] > 2),
        figure,
    )


def _fit(results: xr.Dataset) -> Plot:
    figure, grid = panels(results.sizes["diagnostic"], 2, 2.3)
    for axes, name in zip(grid, results.diagnostic.values, strict=True):
        own = results.sel(diagnostic=name).dropna("entry", subset=["observed"])
        axes.errorbar(
            own.entry,
            own.observed,
            2 * own.noise,
            fmt="o",
            color="black",
            ecolor="#bbbbbb",
            markersize=3,
            label="observed, with 2 sd of noise",
        )
        axes.plot(
            own.entry, own.fitted, "x", color=VERMILION, zorder=3, label="most likely parameters"
        )
        axes.set(
            title=name,
            xlabel="entry",
            ylabel=with_units("value", own.entry_units.item()),
            xlim=(0, own.sizes["entry"] + 1),
        )
        axes.locator_params(axis="x", integer=True)
    shared_legend(figure)
    return Plot(
        "fit", "Each diagnostic's entries, up to 200, by step and within that by component.", figure
    )


def _consistency(results: xr.Dataset) -> Plot:
    figure, grid = panels(results.sizes["diagnostic"], 2, 2.6)
    for axes, name in zip(grid, results.diagnostic.values, strict=True):
        own = results.sel(diagnostic=name).dropna("truncation", subset=["range_f"])
        axes.fill_between(
            own.truncation, *own.range_f.values.T, color="#dddddd", label="5 to 95% under F"
        )
        axes.plot(own.truncation, own.range_chi_square, ":", color=GREY, label="under chi-square")
        axes.plot(own.truncation, own.min_r2, ".-", color=BLUE, label="least r2")
        left_out = own.min_r2_without_segment.values
        axes.plot(
            np.full(len(left_out), own.modes),
            left_out,
            "_",
            color=VERMILION,
            label="as used, without one segment",
        )
        axes.set(title=name, xlabel="EOFs kept", ylabel="r2")
        axes.locator_params(axis="x", integer=True)
    shared_legend(figure, 2)
    return Plot(
        "truncations",
        "The consistency of the best fit with the controls' variability, by truncation.",
        figure,
    )


def _stability(results: xr.Dataset) -> Plot:
    figure, grid = panels(results.sizes["parameter"], 3, 2.3)
    kind = "exact_forcing" if "exact_forcing" in results.posterior else "objective"
    for k, axes in enumerate(grid):
        own = results.isel(parameter=k)
        median, lower, upper = own["quantile"].sel(posterior=kind).values[:3]
        axes.axhspan(lower, upper, color="#eeeeee", label="with all EOFs")
        axes.axhline(median, color=GREY, linewidth=0.8)
        for j, name in enumerate(own.diagnostic.values):
            axes.plot(
                own["mode"],
                own.median_without_eof[j],
                "os^Dv"[j % 5],
                color=COLOURS[j % len(COLOURS)],
                markersize=3.5,
                label=name,
            )
        axes.set(xlabel="EOF left out", ylabel=_label(results, k))
        axes.locator_params(axis="x", integer=True)
    shared_legend(figure)
    return Plot(
        "stability",
        "The objective posterior's median without one EOF at a time, beside its interval with all.",
        figure,
    )


def _choices(results: xr.Dataset) -> Plot:
    names = results.choice.values.tolist()
    figure, grid = panels(results.sizes["parameter"], 3, rows_height(len(names)), sharey=True)
    for k, axes in enumerate(grid):
        median, lower, upper = results["quantile"].values[0, k, :3]
        axes.axvspan(lower, upper, color="#eeeeee", label="interval as set up")
        axes.axvline(median, color=GREY, linewidth=0.8)
        axes.plot(
            median + results.choice_shift[:, k], range(len(names)), "o", color=BLUE, label="median"
        )
        axes.set_xlabel(_label(results, k))
    label_rows(grid[0], names)
    shared_legend(figure)
    return Plot("choices", "The posterior's median under other truncations and periods.", figure)


def _correlation(results: xr.Dataset) -> Plot:
    figure, grid = panels(results.sizes["pair"], 2, 2.3)
    for axes, pair in zip(grid, results.pair.values, strict=True):
        own = results.sel(pair=pair)
        values, chance = (
            own.entry_correlation.dropna("first_entry").values,
            2 / np.sqrt(float(own.shared_segments)),
        )
        axes.axhspan(-chance, chance, color="#eeeeee")
        axes.bar(np.arange(len(values)) + 1, values, color=BLUE)
        axes.set(
            title=pair,
            xlabel="entry of the first",
            ylabel="correlation with the second",
            xlim=(0, len(values) + 1),
            ylim=(-1, 1),
        )
        axes.locator_params(axis="x", integer=True)
    return Plot(
        "correlation",
        "Correlation between diagnostics in the control segments. Grey is what chance gives.",
        figure,
    )
