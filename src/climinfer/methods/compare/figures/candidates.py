"""Figures with one row per candidate."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.compare.wording import (
    SIZES,
    STEP_NAMES,
    discriminant_threshold,
    reference_name,
    threshold_kind,
)
from climinfer.methods.shared.labels import percent
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    VERMILION,
    Plot,
    first_of,
    log_axis,
    new_figure,
    wrapped,
)

_MOST_COMPONENTS = 4


def total_deviance(results: xr.Dataset) -> Plot:
    total, limits = (
        results[name].sel(step="total").values for name in ("deviance", "threshold_used")
    )
    figure, (axes,), rows = _rows(results, total, "Total deviance from")
    differs = results.differs.values == 1
    for which, label, colour, marker in (
        (~differs, "passes", BLUE, "o"),
        (differs, "differs", VERMILION, "D"),
    ):
        if which.any():
            axes.plot(total[which], rows[which], marker, color=colour, markersize=5, label=label)
    _threshold(axes, limits, rows, f"{percent(results.alpha)} threshold")
    _scale(axes, total, limits)
    axes.set_xlabel("total deviance")
    _legend(figure, axes)
    caption = (
        "The total deviance of each candidate from the reference. Those to the right of their "
        f"threshold ({threshold_kind(results)}) come from a different process."
    )
    return Plot("deviance-total", caption, figure)


def step_deviances(results: xr.Dataset) -> Plot:
    steps, deviances = results.tested.values, results.deviance.values
    figure, panels, rows = _rows(results, deviances[:, -1], "Deviance by step from", len(steps))
    stops = results.first_rejected_step.values
    for i, (axes, step) in enumerate(zip(panels, steps, strict=True)):
        kinds = (
            ((stops == 0) | (stops > i + 1), "passes", "o", BLUE, BLUE),
            (stops == i + 1, "first to reject", "D", VERMILION, VERMILION),
            ((stops > 0) & (stops <= i), "not reached", "o", GREY, "none"),
        )
        for which, label, marker, edge, face in kinds:
            axes.plot(
                deviances[which, i],
                rows[which],
                marker,
                color=edge,
                mfc=face,
                markersize=4.5,
                label=label,
            )
        limits = results.threshold_used.values[:, i]
        _threshold(axes, limits, rows, f"{percent(float(results.level[i]))} threshold")
        _scale(axes, deviances[:, i], limits, narrow=len(steps) > 1)
        axes.set(title=wrapped(STEP_NAMES[step], 18), xlabel="deviance")
    _legend(figure, panels[0])
    caption = (
        "The total deviance split into its steps, which are tested from left to right. Testing "
        "stops at the first rejection, because each step assumes that the earlier ones hold."
    )
    return Plot("deviance-steps", caption, figure)


def sizes(results: xr.Dataset) -> Plot:
    shown = results.difference.isel(component=slice(_MOST_COMPONENTS)).dropna("property", how="all")
    components, total = shown.component.values.tolist(), results.deviance.sel(step="total").values
    figure, panels, rows = _rows(
        results, total, "Size of the differences from", shown.sizes["property"], len(components)
    )
    for axes, name in zip(panels, shown.property.values, strict=True):
        for k, component in enumerate(components):
            value, lower, upper = shown.sel(property=name).isel(component=k).values.T
            places = rows + (k - (len(components) - 1) / 2) * 0.7 / len(components)
            axes.hlines(places, lower, upper, color=COLOURS[k], linewidth=0.9)
            axes.plot(value, places, MARKERS[k], color=COLOURS[k], markersize=3, label=component)
        axes.axvline(SIZES[name].equal, color="black", linewidth=0.8)
        axes.grid(False)
        for row in range(1, len(rows), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f2f2f2", linewidth=0, zorder=0)
        title, _, label = SIZES[name].heading.partition(", ")
        axes.set(title=title, xlabel=wrapped(label, 20))
    _legend(figure, panels[0])
    caption = (
        f"Each candidate against the reference, with {percent(1 - results.alpha)} intervals. On "
        "the black line they agree. The cycle is the first annual harmonic."
        + first_of(len(components), results.sizes["component"], "components")
    )
    return Plot("sizes", caption, figure)


def noise_ratios(results: xr.Dataset) -> Plot:
    ratios = results.noise_ratio.values
    figure, (axes,), rows = _rows(results, ratios[:, -1], "Noise variance relative to")
    _modes(axes, ratios, rows)
    axes.axvline(1, color="#bbbbbb", linewidth=0.8, zorder=0)
    caption = (
        "The candidate's noise variance over the reference's, in each discriminant pattern. "
        "Below 1 the candidate has too little unpredictable variability, above 1 too much."
    )
    least, most = (discriminant_threshold(results, f"ratio_{end}") for end in ("min", "max"))
    if least is not None and most is not None:
        _threshold(axes, least.values, rows, f"{percent(results.alpha / 2)} thresholds")
        _threshold(axes, most.values, rows, None)
        caption += " The thresholds are for the smallest and the largest ratio."
    log_axis(axes)
    axes.set_xlabel("variance ratio, candidate / reference")
    _legend(figure, axes)
    return Plot("noise-ratios", caption, figure)


def discriminants(results: xr.Dataset, step: str) -> Plot:
    parts, name = results.mode_deviance.sel(tested=step).values, STEP_NAMES[step]
    figure, (axes,), rows = _rows(results, parts[:, 0], f"Discriminants of the {name}, against")
    _modes(axes, parts, rows)
    caption = f"The deviance in the {name}, split into uncorrelated components."
    if (leading := discriminant_threshold(results, "leading")) is not None:
        limits = leading.sel(tested=step).values
        _threshold(axes, limits, rows, f"{percent(results.alpha)} threshold of the first")
        caption += " The threshold holds for the largest one, if the earlier steps pass."
    axes.set_xlim(left=-0.02 * axes.get_xlim()[1])
    axes.set_xlabel("deviance")
    _legend(figure, axes)
    return Plot(f"{step}-discriminants", caption, figure)


def _rows(
    results: xr.Dataset, key: Floats, title: str, panels: int = 1, lines: int = 1
) -> tuple[Figure, Any, Ints]:
    """Axes with the candidates down the side in order of `key`, and the row of each."""
    count, order = len(key), np.argsort(key)
    row_height = max(0.24 if count <= 15 else 0.16, lines * (0.1 if count <= 15 else 0.065))
    figure = new_figure(1.5 + 0.2 * (panels > 1) + 0.2 * (lines > 1) + count * row_height)
    figure.suptitle(wrapped(f"{title} {reference_name(results)}"), size=10)
    axes = figure.subplots(1, panels, sharey=True, squeeze=False)[0]
    axes[0].set_yticks(range(count), results.pair.values[order], size=9 if count <= 15 else 7.5)
    axes[0].set_ylim(count - 0.4, -0.6)
    for panel in axes:
        panel.grid(axis="y")
        panel.tick_params(axis="y", length=0)
    return figure, axes, np.argsort(order)


def _threshold(axes: Axes, limits: Floats, rows: Ints, label: str | None) -> None:
    """A bar in each row, since shuffling gives every candidate a threshold of its own."""
    axes.vlines(limits, rows - 0.42, rows + 0.42, color="black", linewidth=1.1)
    axes.plot([], [], "|", color="black", markersize=9, label=label)


def _scale(axes: Axes, values: Floats, limits: Floats, narrow: bool = False) -> None:
    limits = limits[np.isfinite(limits)]
    if values.max() > 8 * limits.min(initial=np.inf) and values.min() > 1e-3:
        log_axis(axes, sparse=narrow)
    else:
        axes.set_xlim(0, 1.08 * max(values.max(), limits.max(initial=0)))


def _modes(axes: Axes, values: Floats, rows: Ints) -> None:
    named = len(COLOURS) - 1
    for mode in range(min(values.shape[1], named)):
        style: dict[str, Any] = {
            "color": COLOURS[mode],
            "zorder": 9 - mode,
            "label": f"mode {mode + 1}",
        }
        axes.plot(values[:, mode], rows, MARKERS[mode], markersize=4.5, **style)
    if values.shape[1] > named:
        rest = values[:, named:]
        axes.plot(
            rest.ravel(), np.repeat(rows, rest.shape[1]), ".", color=GREY, label="later modes"
        )


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=5 if len(labels) <= 5 else 4)
