"""Figures of what went into a comparison: the basis, the series, and the fit of the model."""

import math

import numpy as np
import xarray as xr
from matplotlib.colors import Normalize

from climinfer.core.arrays import Floats
from climinfer.methods.compare.diagnostics import CHECK_LEVEL
from climinfer.methods.shared.labels import percent
from climinfer.plots import maps
from climinfer.plots.style import BLUE, Plot, new_figure, with_units, wrapped

_MOST_PANELS = 4
_MOST_MAPS = 12
_MOST_SEGMENTS = 20
"""Of more segments than this, only the first of each source is drawn."""
_SHOWN_STEPS = 120


def laplacians(results: xr.Dataset) -> Plot:
    """After Fig. 1 of DelSole and Tippett (2024)."""
    patterns = list(results.basis[:_MOST_MAPS])
    columns = min(len(patterns), 2 if len(patterns) <= 4 else 3)
    rows = math.ceil(len(patterns) / columns)
    map_width = 5.6 / max(columns, 2)
    figure = new_figure(rows * (map_width * maps.shape_of(results) + 0.5) + 0.1)
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    norm = maps.symmetric(patterns)
    for axes, pattern in zip(panels, patterns, strict=False):
        image = maps.draw_map(axes, results, pattern, norm)
        axes.set_title(str(pattern.component.item()))
    for axes in panels[len(patterns) :]:
        axes.set_axis_off()
    figure.colorbar(image, ax=panels, label="value (area-mean square of 1)", shrink=0.8)
    caption = (
        "The Laplacian eigenvectors that the fields are projected on, from the largest scale down. "
        "The first is uniform and gives the area mean. Grey cells are outside the common domain."
    )
    return Plot("laplacians", caption, figure)


def series(results: xr.Dataset) -> Plot:
    """After Fig. 2 of DelSole and Tippett (2024)."""
    has_reference = results.attrs["mode"] == "reference"
    shown = results.isel(component=slice(_MOST_PANELS), sample=slice(_SHOWN_STEPS))
    if not has_reference and results.sizes["series"] > _MOST_SEGMENTS:
        shown = shown.isel(series=np.flatnonzero(shown.segment.values == 0))
    count = shown.sizes["series"]
    roomy = count <= 10
    figure = new_figure(1.1 + count * (0.45 if roomy else 0.22))
    panels = figure.subplots(1, shown.sizes["component"], sharey=True, squeeze=False).ravel()

    starts = shown.year.values[:, :1]
    if results.frequency == "monthly":
        starts = np.floor(starts)  # So that the seasons of all series line up.
    elapsed = shown.year.values - starts
    for axes, component in zip(panels, shown.data.transpose("component", ...), strict=True):
        anomalies = (component - component.mean("sample")).values
        spacing = _row_spacing(anomalies)
        for row, (years, line) in enumerate(zip(elapsed, anomalies, strict=True)):
            colour = "black" if has_reference and row == 0 else BLUE
            # Rows count downwards, so a positive anomaly is subtracted.
            axes.plot(years, row - line / spacing, color=colour, linewidth=0.6)
        scale = with_units(f"rows {spacing:g} apart", results.data.attrs["units"])
        axes.set_title(f"{wrapped(str(component.component.item()), 20)}\n{scale}", size=8)
        axes.set_xlabel("rows" if results.frequency == "undated" else "years from start")
        axes.tick_params(axis="y", length=0)
    panels[0].set_yticks(range(count), shown.series.values, size=8 if roomy else 7)
    panels[0].set_ylim(count - 0.1, -0.9)
    caption = (
        "The start of each series, less its mean. Within a panel all are on one scale and offset "
        "by the same amount."
    )
    if results.sizes["component"] > _MOST_PANELS:
        caption += f" The first {_MOST_PANELS} components are shown."
    return Plot("series", caption, figure)


def _row_spacing(anomalies: Floats) -> float:
    """A little more than the median range of lines given as (series, time), to two digits."""
    ranges = np.nanmax(anomalies, axis=1) - np.nanmin(anomalies, axis=1)
    return float(f"{np.median(ranges) * 1.1:.2g}")


def whiteness(results: xr.Dataset) -> Plot:
    orders = results.scan_order.values
    component_counts = results.scan_components.values
    failing = (results.scan_p < CHECK_LEVEL).sum("series").values
    tested = results.scan_p.notnull().sum("series").values
    percent_failing = np.where(tested > 0, 100 * failing / np.maximum(tested, 1), np.nan)

    width = float(np.clip(2.6 + 0.55 * len(component_counts), 5, 12))
    figure = new_figure(1.2 + 0.4 * len(orders), width)
    axes = figure.subplots()
    image = axes.imshow(percent_failing, cmap="Oranges", norm=Normalize(0, 100), aspect="auto")
    for (row, column), shade in np.ndenumerate(percent_failing):
        in_use = (
            orders[row] == results.order and component_counts[column] == results.sizes["component"]
        )
        text = f"{failing[row, column]}/{tested[row, column]}" if tested[row, column] else "no test"
        axes.text(
            column,
            row,
            text,
            ha="center",
            va="center",
            size=8,
            color="white" if shade > 60 else "black",
            bbox={"facecolor": "none", "edgecolor": "black"} if in_use else None,
        )
    axes.set_xticks(range(len(component_counts)), component_counts)
    axes.set_yticks(range(len(orders)), orders)
    axes.set(
        xlabel="number of components", ylabel="order", title="Series whose residuals are not white"
    )
    figure.colorbar(image, label="share of series (%)")
    caption = (
        f"How many series fail the adjusted Ljung-Box test at {percent(CHECK_LEVEL)} under other "
        f"models; the framed one is in use. About {percent(CHECK_LEVEL)} fail by chance under an "
        "adequate model."
    )
    return Plot("whiteness", caption, figure)
