"""Figures of the posteriors and of the prior, after figures 3 to 5 of Lewis (2013)."""

from itertools import combinations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patches import Patch

from climinfer.core.arrays import Floats
from climinfer.methods.sensitivity.layout import LEADING, POSTERIOR_NAMES, estimate_of
from climinfer.methods.shared.labels import percent
from climinfer.plots.style import BLUE, COLOURS, GREY, Plot, panels, shared_legend, with_units

_POSTERIOR_LINES = ("-", "--", "-.", ":", (0, (6, 1)), (0, (1, 3)), (0, (3, 1, 1, 1, 1, 1)))
_POSTERIOR_COLOURS = (*COLOURS, GREY)
_BOX_SPACING = 0.07
"""Between the box plots below the densities, as a share of the highest density."""
_BUDGET_HEIGHT = 1.08
"""Of the energy budget's interval, over the highest density."""
_REGION_COLOURS = {0.99: "#deebf7", 0.9: "#9ecae1", 0.8: "#4292c6", 0.5: "#08519c"}
"""By the probability inside, with the widest region first so that the others are drawn over it."""


def parameter_label(results: xr.Dataset, number: int) -> str:
    return with_units(results.parameter.values[number], results.parameter_units.values[number])


def marginals(results: xr.Dataset) -> Plot:
    count = results.sizes["parameter"]
    figure, panel_axes = panels(count, columns=1 if count < 4 else 2, height=2.1)
    figure.set_figwidth(7.2)
    for number, axes in enumerate(panel_axes):
        parameter = results.isel(parameter=number)
        peak = float(parameter.marginal.max())
        lowest, highest = float(parameter.node_value.min()), float(parameter.node_value.max())
        _draw_posteriors(axes, parameter, peak)
        if "budget" in results and parameter.parameter.item() == "ecs":
            _draw_budget(axes, results.budget, height=_BUDGET_HEIGHT * peak, right_edge=highest)
        axes.set(xlabel=parameter_label(results, number), ylabel="density", xlim=(lowest, highest))
        axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= peak])
    shared_legend(figure, 3)
    caption = (
        "Marginal posteriors. Below each: its median, quartiles and "
        f"{percent(results.attrs['level'])} interval."
    )
    return Plot("marginals", caption, figure)


def _draw_posteriors(axes: Axes, parameter: xr.Dataset, peak: float) -> None:
    """Each posterior's density, and its box plot below zero."""
    for i, kind in enumerate(parameter.posterior.values):
        posterior = parameter.sel(posterior=kind)
        colour = _POSTERIOR_COLOURS[i]
        axes.plot(
            posterior.node_value,
            posterior.marginal,
            color=colour,
            linestyle=_POSTERIOR_LINES[i],
            label=POSTERIOR_NAMES[kind],
        )
        median, lower, upper = estimate_of(posterior["quantile"])
        q25, q75 = posterior["quantile"].sel(point=["q25", "q75"]).values
        height = -_BOX_SPACING * peak * (i + 1)
        axes.hlines([height, height], [lower, q25], [upper, q75], color=colour, linewidth=[1, 4])
        axes.plot(median, height, "|", color="black", markersize=5)


def _draw_budget(axes: Axes, quantiles: xr.DataArray, height: float, right_edge: float) -> None:
    """The energy budget's interval, which may be infinite, as far as the grid reaches."""
    median, lower, upper = np.minimum(estimate_of(quantiles), right_edge)
    axes.plot([lower, upper], [height, height], color="black", linewidth=1)
    axes.plot(median, height, "D", color="black", markersize=4, label="energy budget")


def joint_regions(results: xr.Dataset) -> Plot:
    pairs = list(combinations(range(results.sizes["parameter"]), 2))
    figure, panel_axes = panels(len(pairs), columns=3, height=2.3 if len(pairs) > 1 else 3.2)
    for axes, (i, j) in zip(panel_axes, pairs, strict=True):
        density = results[f"joint_{i}_{j}"]
        above_all = 2 * density.values.max()
        for share, colour in _REGION_COLOURS.items():
            levels = [_density_enclosing(share, density.values), above_all]
            axes.contourf(
                results[f"axis_{i}"], results[f"axis_{j}"], density.T, levels, colors=colour
            )
        axes.set(xlabel=parameter_label(results, i), ylabel=parameter_label(results, j))
    patches = [
        Patch(color=colour, label=percent(share))
        for share, colour in reversed(_REGION_COLOURS.items())
    ]
    figure.legend(handles=patches, loc="outside lower center", ncols=4)
    caption = f"Regions of highest density under the {results.posterior.values[LEADING]} posterior."
    return Plot("joint", caption, figure)


def _density_enclosing(share: float, density: Floats) -> float:
    """The density at and above which the nodes hold this share of the sum over all nodes."""
    falling = np.sort(density, axis=None)[::-1]
    return falling[np.searchsorted(falling.cumsum() / falling.sum(), share)]


def objective_prior(results: xr.Dataset) -> Plot:
    figure, (axes,) = panels(1, columns=1, height=3)
    axes.set_xlabel(parameter_label(results, 0))
    if results.prior.ndim == 1:
        axes.plot(results.axis_0, results.prior, color=BLUE)
        axes.set(ylabel="prior over its greatest", ylim=(0, 1.05))
    else:
        # The colours span from one to four powers of ten.
        norm = LogNorm(float(results.prior.min().clip(1e-4, 0.1)), 1)
        image = axes.pcolormesh(
            results.axis_0, results.axis_1, results.prior.T, norm=norm, rasterized=True
        )
        figure.colorbar(image, label="prior over its greatest", format="%g")
        axes.set_ylabel(parameter_label(results, 1))
    caption = "The objective prior: how fast the diagnostics change with the parameters."
    if results.sizes["parameter"] > 2:
        caption += " Further parameters are averaged over by their posteriors."
    return Plot("prior", caption, figure)
