"""Figures of what went into a comparison: the basis, the series, and the fit of the model."""

import numpy as np
import xarray as xr
from matplotlib.colors import Normalize

from climinfer.methods.compare.diagnostics import CHECK_LEVEL
from climinfer.methods.shared.labels import percent
from climinfer.plots import maps
from climinfer.plots.style import BLUE, Plot, new_figure, with_units, wrapped

_MOST_PANELS = 4
_MOST_MAPS = 12
_SHOWN_STEPS = 120


def laplacians(results: xr.Dataset) -> Plot:
    patterns = list(results.basis[:_MOST_MAPS])
    columns = min(len(patterns), 2 if len(patterns) <= 4 else 3)
    rows = -(-len(patterns) // columns)
    figure = new_figure(rows * (5.6 / max(columns, 2) * maps.shape_of(results) + 0.5) + 0.1)
    panels, norm = figure.subplots(rows, columns, squeeze=False).ravel(), maps.symmetric(patterns)
    for axes, pattern in zip(panels, patterns, strict=False):
        drawn = maps.draw_map(axes, results, pattern, norm)
        axes.set_title(str(pattern.component.item()))
    for axes in panels[len(patterns) :]:
        axes.set_axis_off()
    figure.colorbar(drawn, ax=panels, label="value (area-mean square of 1)", shrink=0.8)
    caption = (
        "The Laplacian eigenvectors that the fields are projected on, from the largest scale down. "
        "The first is uniform and gives the area mean. Grey cells are outside the common domain."
    )
    return Plot("laplacians", caption, figure)


def series(results: xr.Dataset) -> Plot:
    shown = results.isel(component=slice(_MOST_PANELS), sample=slice(_SHOWN_STEPS))
    if results.attrs["mode"] == "all_pairs" and results.sizes["series"] > 20:
        shown = shown.isel(series=np.flatnonzero(shown.segment.values == 0))
    count, units = shown.sizes["series"], results.data.attrs["units"]
    figure = new_figure(1.1 + count * (0.45 if count <= 10 else 0.22))
    panels = figure.subplots(1, shown.sizes["component"], sharey=True, squeeze=False)[0]
    starts = shown.year.values[:, :1]
    elapsed = shown.year.values - (np.floor(starts) if results.frequency == "monthly" else starts)
    for axes, component in zip(panels, shown.data.transpose("component", ...), strict=True):
        values = (component - component.mean("sample")).values
        spacing = float(
            f"{np.median(np.nanmax(values, axis=1) - np.nanmin(values, axis=1)) * 1.1:.2g}"
        )
        for row, (years, line) in enumerate(zip(elapsed, values, strict=True)):
            is_reference = row == 0 and results.attrs["mode"] == "reference"
            axes.plot(
                years, row - line / spacing, color="black" if is_reference else BLUE, linewidth=0.6
            )
        apart = with_units(f"rows {spacing:g} apart", units)
        axes.set_title(f"{wrapped(str(component.component.item()), 20)}\n{apart}", size=8)
        axes.set_xlabel("rows" if results.frequency == "undated" else "years from start")
        axes.tick_params(axis="y", length=0)
    panels[0].set_yticks(range(count), shown.series.values, size=8 if count <= 10 else 7)
    panels[0].set_ylim(count - 0.1, -0.9)
    caption = (
        "The start of each series, less its mean. Within a panel all are on one scale and offset "
        "by the same amount."
    )
    if results.sizes["component"] > _MOST_PANELS:
        caption += f" The first {_MOST_PANELS} components are shown."
    return Plot("series", caption, figure)


def whiteness(results: xr.Dataset) -> Plot:
    failing = (results.scan_p < CHECK_LEVEL).sum("series").values
    fitted = results.scan_p.notnull().sum("series").values
    share = np.where(fitted > 0, 100 * failing / np.maximum(fitted, 1), np.nan)
    figure = new_figure(1.2 + 0.4 * len(share), float(np.clip(2.6 + 0.55 * share.shape[1], 5, 12)))
    axes = figure.subplots()
    drawn = axes.imshow(share, cmap="Oranges", norm=Normalize(0, 100), aspect="auto")
    for (i, j), value in np.ndenumerate(share):
        used = (results.scan_order[i], results.scan_components[j]) == (
            results.order,
            results.sizes["component"],
        )
        text = f"{failing[i, j]}/{fitted[i, j]}" if fitted[i, j] else "no test"
        box = {"facecolor": "none", "edgecolor": "black"} if used else None
        axes.text(
            j,
            i,
            text,
            ha="center",
            va="center",
            size=8,
            color="white" if value > 60 else "black",
            bbox=box,
        )
    axes.set_xticks(range(share.shape[1]), results.scan_components.values)
    axes.set_yticks(range(len(share)), results.scan_order.values)
    axes.set(
        xlabel="number of components", ylabel="order", title="Series whose residuals are not white"
    )
    figure.colorbar(drawn, label="share of series (%)")
    caption = (
        f"How many series fail the adjusted Ljung-Box test at {percent(CHECK_LEVEL)} under other "
        f"models; the framed one is in use. About {percent(CHECK_LEVEL)} fail by chance under an "
        "adequate model."
    )
    return Plot("whiteness", caption, figure)
