"""The runs in their clusters, which of them are proposed, and what further ones would add."""

from itertools import combinations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.cluster import hierarchy

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.select.clusters import merge_heights
from climinfer.methods.select.summary import proposed_count
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    VERMILION,
    Plot,
    first_of,
    label_rows,
    new_figure,
    panels,
    rows_height,
    shared_legend,
)

_INSIDE_ELLIPSE = 0.75
_LEAST_MERGES = 12
_FURTHER_RUNS = 12


def _colour(cluster: int) -> str:
    return COLOURS[(cluster - 1) % len(COLOURS)]


def _marker(cluster: int) -> str:
    """Each time that the colours start again, the markers shift by one against them."""
    shift = (cluster - 1) // len(COLOURS)
    return MARKERS[(cluster - 1 + shift) % len(MARKERS)]


def _in_tree_order(results: xr.Dataset) -> xr.Dataset:
    return results.isel(run=hierarchy.leaves_list(results.linkage.values))


def _label_runs(axes: Axes, runs: xr.Dataset) -> None:
    """Name a row for each run, with the proposed ones marked and in bold."""
    proposed = runs.role.values != ""
    names = [
        f"\N{BLACK RIGHT-POINTING TRIANGLE} {name}" if marked else name
        for name, marked in zip(runs.run.values, proposed, strict=True)
    ]
    label_rows(axes, names)
    for label, marked in zip(axes.get_yticklabels(), proposed, strict=True):
        label.set_fontweight("bold" if marked else "normal")


def dendrogram(results: xr.Dataset) -> Plot:
    figure = new_figure(max(rows_height(results.sizes["run"], 0.19), 3))
    layout = figure.add_gridspec(
        2, 2, width_ratios=[2.6, 1], height_ratios=[2, max(figure.get_figheight() - 3, 0.01)]
    )
    left = figure.add_subplot(layout[:, 0])
    upper_right = figure.add_subplot(layout[0, 1])
    runs = _in_tree_order(results)
    _label_runs(left, runs)
    _draw_tree(left, results.linkage.values, runs.cluster.values)
    _draw_last_merges(upper_right, results.linkage.values, int(results.cluster.max()))
    caption = (
        "Ward clustering of the runs on their leading components; the proposed runs are marked. "
        "Right: the heights of the last merges, dark for those that the cut undoes."
    )
    return Plot("dendrogram", caption, figure)


def _draw_tree(axes: Axes, linkage: Floats, cluster_of_row: Ints) -> None:
    """Merges within a cluster have its colour, and those that the cut undoes are grey."""
    clusters = int(cluster_of_row.max())
    heights = merge_heights(linkage)
    # The cut undoes the last clusters - 1 merges, which may be all of them.
    highest_kept = heights[-clusters] if clusters <= len(heights) else -np.inf
    tree = hierarchy.dendrogram(linkage, no_plot=True)
    for positions, distances in zip(tree["icoord"], tree["dcoord"], strict=True):
        rows = np.array(positions) / 10 - 0.5  # SciPy puts the leaves at 5, 15, 25...
        kept = max(distances) <= highest_kept
        colour = _colour(cluster_of_row[round(rows[0])]) if kept else GREY
        axes.plot(distances, rows, color=colour, linewidth=1.1)
    for cluster in range(1, clusters + 1):
        axes.text(
            0.99,
            np.flatnonzero(cluster_of_row == cluster).mean(),
            f"cluster {cluster}",
            color=_colour(cluster),
            ha="right",
            va="center",
            transform=axes.get_yaxis_transform(),
        )
    axes.set(xlabel="Ward distance", xlim=(0, 1.3 * heights[-1]))


def _draw_last_merges(axes: Axes, linkage: Floats, clusters: int) -> None:
    """Each merge's height, over the number of clusters that undoing it gives."""
    last_merge_first = merge_heights(linkage)[::-1]
    heights = last_merge_first[: max(_LEAST_MERGES, clusters + 3)]
    if_undone = np.arange(len(heights)) + 2
    axes.bar(if_undone, heights, color=np.where(if_undone <= clusters, "#333333", "#bbbbbb"))
    axes.set(xlabel="clusters", ylabel="Ward distance")
    axes.locator_params(axis="x", integer=True, nbins=5)


def score_scatter(results: xr.Dataset, components: int) -> Plot:
    """A panel for each pair of the leading `components`."""
    pairs = list(combinations(range(1, components + 1), 2))
    figure, grid = panels(len(pairs), 3, 2.7 if components > 2 else 4)
    for axes, (across, up) in zip(grid, pairs, strict=True):
        scores = results.score.sel(component=[across, up]).values
        for cluster in np.unique(results.cluster).tolist():
            points = scores[results.cluster.values == cluster]
            colour = _colour(cluster)
            label = f"cluster {cluster}"
            axes.plot(*points.T, _marker(cluster), color=colour, markersize=4, label=label)
            if len(points) > 2:
                axes.plot(*_ellipse(points), color=colour, linewidth=0.7)
        proposed = scores[results.role.values != ""]
        axes.plot(
            *proposed.T, "o", color="black", fillstyle="none", markersize=10, label="proposed"
        )
        axes.set(xlabel=f"component {across}", ylabel=f"component {up}")
    shared_legend(figure, 6)
    caption = (
        "The runs in the space of the components, with each cluster's "
        f"{_INSIDE_ELLIPSE:.0%} ellipse."
    )
    return Plot("scores", caption, figure)


def _ellipse(points: Floats) -> Floats:
    """The outline that holds the share p of a normal distribution fitted to the points.

    It lies at the squared Mahalanobis distance -2 log(1 - p), the quantile of chi-squared(2).
    The points are (point, 2), and the outline is (2, node).
    """
    variances, directions = np.linalg.eigh(np.cov(points.T))
    radii = np.sqrt(-2 * np.log(1 - _INSIDE_ELLIPSE) * variances.clip(0))
    circle = np.exp(np.linspace(0, 2j * np.pi, 100))
    return points.mean(axis=0)[:, None] + (directions * radii) @ [circle.real, circle.imag]


def score_bars(results: xr.Dataset, components: int) -> Plot:
    runs = _in_tree_order(results)
    height = rows_height(runs.sizes["run"], 0.19) - 0.6
    figure, grid = panels(components, components, height, sharey=True)
    _label_runs(grid[0], runs)
    rows = range(runs.sizes["run"])
    colours = [_colour(cluster) for cluster in runs.cluster.values]
    edges = np.where(runs.role.values == "", "none", "black")
    for component, axes in enumerate(grid, start=1):
        axes.barh(rows, runs.score.sel(component=component), color=colours, edgecolor=edges)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_xlabel(f"component {component}")
        axes.tick_params(axis="y", length=0)
    caption = "Each run's scores, in the order and colours of the dendrogram."
    caption += first_of(components, results.attrs["components"], "components")
    return Plot("score-bars", caption, figure)


def gain(results: xr.Dataset) -> Plot:
    figure, (axes,) = panels(1, 1, 2.6)
    proposed = proposed_count(results)
    shown = results.sel(size=slice(proposed + _FURTHER_RUNS))
    if results.attrs["rule"] != "kkz":
        by_kkz = 100 * shown.range_kept_kkz
        axes.plot(by_kkz["size"], by_kkz, "s--", color=VERMILION, markersize=3, label="KKZ rule")
    kept = 100 * shown.range_kept_with.sel(size=slice(proposed, None))
    axes.plot(
        kept["size"], kept, "o-", color=BLUE, markerfacecolor="white", label="with further runs"
    )
    axes.plot(proposed, kept.sel(size=proposed), "o", color=BLUE, label="proposed")
    by_chance = 100 * results.attrs["range_kept_by_chance"]
    axes.plot(proposed, by_chance, "x", color=GREY, label="random runs")
    axes.set(xlabel="runs", ylabel="share of the range kept (%)", ylim=(0, 103))
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="lower right")
    return Plot("gain", "How much of each change's range a subset keeps, on average.", figure)
