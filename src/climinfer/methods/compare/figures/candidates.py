"""Figures with one row per candidate."""

from typing import NamedTuple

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
    step_number,
    threshold_kind,
    total_deviances,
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
_MOST_ROOMY_ROWS = 15
_LOG_SCALE_FACTOR = 8
"""Deviances go on a logarithmic axis if one is more than this many times a threshold."""


class _Layout(NamedTuple):
    """Panels side by side, with the candidates down the side."""

    figure: Figure
    panels: list[Axes]
    rows: Ints
    """(pair,): the row of each candidate, from the top."""


def total_deviance(results: xr.Dataset) -> Plot:
    """After Fig. 3 of DelSole and Tippett (2024)."""
    deviances = total_deviances(results)
    thresholds = results.threshold_used.sel(step="total").values
    figure, (axes,), rows = _layout(results, "Total deviance from", sort_by=deviances)
    differs = results.differs.values == 1
    for chosen, label, colour, marker in (
        (~differs, "passes", BLUE, "o"),
        (differs, "differs", VERMILION, "D"),
    ):
        if chosen.any():
            axes.plot(
                deviances[chosen], rows[chosen], marker, color=colour, markersize=5, label=label
            )
    _draw_thresholds(axes, thresholds, rows, f"{percent(results.alpha)} threshold")
    _scale_deviance_axis(axes, deviances, thresholds)
    axes.set_xlabel("total deviance")
    _add_legend(figure, axes)
    caption = (
        "The total deviance of each candidate from the reference. Those to the right of their "
        f"threshold ({threshold_kind(results)}) come from a different process."
    )
    return Plot("deviance-total", caption, figure)


def step_deviances(results: xr.Dataset) -> Plot:
    """After Fig. 7 of DelSole and Tippett (2024)."""
    steps = results.tested.values.tolist()
    figure, panels, rows = _layout(
        results, "Deviance by step from", sort_by=total_deviances(results), panel_count=len(steps)
    )
    stops = results.first_rejected_step.values
    for axes, step in zip(panels, steps, strict=True):
        deviances = results.deviance.sel(step=step).values
        thresholds = results.threshold_used.sel(step=step).values
        level = float(results.level.sel(step=step))
        number = step_number(results, step)
        for chosen, label, marker, edge, face in (
            ((stops == 0) | (stops > number), "passes", "o", BLUE, BLUE),
            (stops == number, "first to reject", "D", VERMILION, VERMILION),
            ((stops > 0) & (stops < number), "not reached", "o", GREY, "none"),
        ):
            axes.plot(
                deviances[chosen],
                rows[chosen],
                marker,
                color=edge,
                markerfacecolor=face,
                markersize=4.5,
                label=label,
            )
        _draw_thresholds(axes, thresholds, rows, f"{percent(level)} threshold")
        _scale_deviance_axis(axes, deviances, thresholds, narrow=len(steps) > 1)
        axes.set(title=wrapped(STEP_NAMES[step], 18), xlabel="deviance")
    _add_legend(figure, panels[0])
    caption = (
        "The total deviance split into its steps, which are tested from left to right. Testing "
        "stops at the first rejection, because each step assumes that the earlier ones hold."
    )
    return Plot("deviance-steps", caption, figure)


def sizes(results: xr.Dataset) -> Plot:
    shown = results.difference.isel(component=slice(_MOST_COMPONENTS)).dropna("property", how="all")
    components = shown.component.values.tolist()
    figure, panels, rows = _layout(
        results,
        "Size of the differences from",
        sort_by=total_deviances(results),
        panel_count=shown.sizes["property"],
        lines_per_row=len(components),
    )
    middle = (len(components) - 1) / 2
    for axes, name in zip(panels, shown.property.values, strict=True):
        for line, component in enumerate(components):
            by_point = shown.sel(property=name).isel(component=line).transpose("point", "pair")
            estimate, lower, upper = by_point.values
            # The components share 0.7 of the height of their candidate's row.
            heights = rows + (line - middle) * 0.7 / len(components)
            colour = COLOURS[line]
            axes.hlines(heights, lower, upper, color=colour, linewidth=0.9)
            axes.plot(estimate, heights, MARKERS[line], color=colour, markersize=3, label=component)
        axes.axvline(SIZES[name].equal, color="black", linewidth=0.8)
        axes.grid(False)
        for row in range(1, len(rows), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f2f2f2", linewidth=0, zorder=0)
        title, _, measure = SIZES[name].heading.partition(", ")
        axes.set(title=title, xlabel=wrapped(measure, 20))
    _add_legend(figure, panels[0])
    caption = (
        f"Each candidate against the reference, with {percent(1 - results.alpha)} intervals. On "
        "the black line they agree. The cycle is the first annual harmonic."
        + first_of(len(components), results.sizes["component"], "components")
    )
    return Plot("sizes", caption, figure)


def noise_ratios(results: xr.Dataset) -> Plot:
    """After Fig. 11 of DelSole and Tippett (2024)."""
    smallest_ratios = results.noise_ratio.isel(mode=-1).values
    figure, (axes,), rows = _layout(results, "Noise variance relative to", sort_by=smallest_ratios)
    _draw_modes(axes, results.noise_ratio.values, rows)
    axes.axvline(1, color="#bbbbbb", linewidth=0.8, zorder=0)
    caption = (
        "The candidate's noise variance over the reference's, in each discriminant pattern. "
        "Below 1 the candidate has too little unpredictable variability, above 1 too much."
    )
    lower = discriminant_threshold(results, "ratio_min")
    upper = discriminant_threshold(results, "ratio_max")
    if lower is not None and upper is not None:
        _draw_thresholds(axes, lower.values, rows, f"{percent(results.alpha / 2)} thresholds")
        _draw_thresholds(axes, upper.values, rows, label=None)
        caption += " The thresholds are for the smallest and the largest ratio."
    log_axis(axes)
    axes.set_xlabel("variance ratio, candidate / reference")
    _add_legend(figure, axes)
    return Plot("noise-ratios", caption, figure)


def discriminants(results: xr.Dataset, step: str) -> Plot:
    """After Figs. 8 and 13 of DelSole and Tippett (2024)."""
    name = STEP_NAMES[step]
    by_mode = results.mode_deviance.sel(tested=step)
    figure, (axes,), rows = _layout(
        results, f"Discriminants of the {name}, against", sort_by=by_mode.isel(mode=0).values
    )
    _draw_modes(axes, by_mode.values, rows)
    caption = f"The deviance in the {name}, split into uncorrelated components."
    thresholds = discriminant_threshold(results, "leading")
    if thresholds is not None:
        label = f"{percent(results.alpha)} threshold of the first"
        _draw_thresholds(axes, thresholds.sel(tested=step).values, rows, label)
        caption += " The threshold holds for the largest one, if the earlier steps pass."
    _, right = axes.get_xlim()
    axes.set_xlim(left=-0.02 * right)
    axes.set_xlabel("deviance")
    _add_legend(figure, axes)
    return Plot(f"{step}-discriminants", caption, figure)


def _layout(
    results: xr.Dataset, title: str, sort_by: Floats, panel_count: int = 1, lines_per_row: int = 1
) -> _Layout:
    """The candidates go in rising order of `sort_by`. The reference's name ends the `title`."""
    count = len(sort_by)
    order = np.argsort(sort_by)
    roomy = count <= _MOST_ROOMY_ROWS
    row_height = max(0.24, lines_per_row * 0.1) if roomy else max(0.16, lines_per_row * 0.065)
    margins = 1.5
    if panel_count > 1:
        margins += 0.2
    if lines_per_row > 1:
        margins += 0.2
    figure = new_figure(margins + count * row_height)
    figure.suptitle(wrapped(f"{title} {reference_name(results)}"), size=10)
    panels = list(figure.subplots(1, panel_count, sharey=True, squeeze=False).flat)
    panels[0].set_yticks(range(count), results.pair.values[order], size=9 if roomy else 7.5)
    panels[0].set_ylim(count - 0.4, -0.6)
    for axes in panels:
        axes.grid(axis="y")
        axes.tick_params(axis="y", length=0)
    return _Layout(figure, panels, rows=np.argsort(order))


def _draw_thresholds(axes: Axes, thresholds: Floats, rows: Ints, label: str | None) -> None:
    """A bar in each row, since shuffling gives every candidate a threshold of its own."""
    axes.vlines(thresholds, rows - 0.42, rows + 0.42, color="black", linewidth=1.1)
    axes.plot([], [], "|", color="black", markersize=9, label=label)  # For the legend.


def _scale_deviance_axis(
    axes: Axes, deviances: Floats, thresholds: Floats, narrow: bool = False
) -> None:
    thresholds = thresholds[np.isfinite(thresholds)]
    far_beyond = deviances.max() > _LOG_SCALE_FACTOR * thresholds.min(initial=np.inf)
    clear_of_zero = deviances.min() > 1e-3
    if far_beyond and clear_of_zero:
        log_axis(axes, sparse=narrow)
    else:
        axes.set_xlim(0, 1.08 * max(deviances.max(), thresholds.max(initial=0)))


def _draw_modes(axes: Axes, values: Floats, rows: Ints) -> None:
    """For values as (pair, mode). The first modes have a colour each, and lie on top."""
    _, modes = values.shape
    coloured = len(COLOURS) - 1
    for mode in range(min(modes, coloured)):
        axes.plot(
            values[:, mode],
            rows,
            MARKERS[mode],
            markersize=4.5,
            color=COLOURS[mode],
            zorder=9 - mode,
            label=f"mode {mode + 1}",
        )
    if modes > coloured:
        later = values[:, coloured:].ravel()
        axes.plot(later, np.repeat(rows, modes - coloured), ".", color=GREY, label="later modes")


def _add_legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=5 if len(labels) <= 5 else 4)
