"""The variances and the patterns of the principal components."""

import numpy as np
import xarray as xr

from climinfer.plots.style import BLUE, VERMILION, Plot, panels, rows_height

_MOST_IN_SCREE = 15


def scree(results: xr.Dataset) -> Plot:
    figure, (axes,) = panels(1, 1, 2.4)
    shown = results.isel(component=slice(_MOST_IN_SCREE))
    kept = shown.isel(component=slice(results.attrs["components"]))
    axes.plot(
        shown.component,
        100 * shown.variance_share,
        "o-",
        color=BLUE,
        markerfacecolor="white",
        label="ensemble",
    )
    axes.plot(kept.component, 100 * kept.variance_share, "o", color=BLUE, label="kept")
    axes.plot(
        shown.component, 100 * shown.broken_stick, "--", color=VERMILION, label="broken stick"
    )
    axes.set(xlabel="component", ylabel="share of the variance (%)")
    axes.locator_params(axis="x", integer=True)
    axes.legend()
    return Plot("scree", "The variance of each component, beside what chance would give.", figure)


def loadings(results: xr.Dataset, components: int) -> Plot:
    """A table for each component: regions across, and variables, scenarios and seasons down."""
    shown = results.isel(component=slice(components))
    regions, column_of_case = np.unique(shown.case_region.values, return_inverse=True)
    labels = (shown[key].values for key in ("case_variable", "case_scenario", "case_season"))
    row_names = [" ".join(filter(None, words)) for words in zip(*labels, strict=True)]
    rows, row_of_case = np.unique(row_names, return_inverse=True)

    figure, grid = panels(components, components, rows_height(len(rows)) + 0.9, sharey=True)
    largest = float(abs(shown.loading).max())
    region_font_size = 7 if len(regions) * components < 45 else 5
    for axes, number in zip(grid, shown.component.values, strict=True):
        component = shown.sel(component=number)
        table = np.full((len(rows), len(regions)), np.nan)
        table[row_of_case, column_of_case] = component.loading.values
        image = axes.imshow(table, aspect="auto", cmap="RdBu_r", vmin=-largest, vmax=largest)
        axes.set_xticks(range(len(regions)), regions, rotation=90, size=region_font_size)
        axes.set_yticks(range(len(rows)), rows, size=7.5)
        axes.set_title(f"component {number} ({float(component.variance_share):.0%})", size=8.5)
    figure.colorbar(image, ax=grid, label="loading", shrink=0.8)
    caption = "The patterns of change: the loading of each variable, season and region."
    return Plot("loadings", caption, figure)
