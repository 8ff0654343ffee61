"""The figures of `select`."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.cluster import hierarchy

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

_MOST_COMPONENTS = 4


def plots(results: xr.Dataset) -> Iterator[Plot]:
    count = min(results.attrs["components"], _MOST_COMPONENTS)
    yield _dendrogram(results)
    if results.sizes["component"] > 1:
        yield _scatter(results, min(max(count, 2), 3))
    yield _bars(results, count)
    if "added_run" in results:
        yield _gain(results)
    yield _scree(results)
    yield _loadings(results, count)


def _colour(cluster: int) -> str:
    return COLOURS[(cluster - 1) % len(COLOURS)]


def _name_runs(axes: Axes, results: xr.Dataset) -> xr.Dataset:
    """Rows in the order of the tree, with the chosen runs in bold."""
    runs = results.isel(run=hierarchy.leaves_list(results.linkage.values))
    names = runs.run.values
    label_rows(
        axes,
        [
            f"\u25b6 {name}" if role else name
            for name, role in zip(names, runs.role.values, strict=True)
        ],
    )
    for label, role in zip(axes.get_yticklabels(), runs.role.values, strict=True):
        label.set_fontweight("bold" if role else "normal")
    return runs


def _dendrogram(results: xr.Dataset) -> Plot:
    figure = new_figure(max(rows_height(results.sizes["run"], 0.19), 3))
    layout = figure.add_gridspec(
        2, 2, width_ratios=[2.6, 1], height_ratios=[2, max(figure.get_figheight() - 3, 0.01)]
    )
    axes, side = figure.add_subplot(layout[:, 0]), figure.add_subplot(layout[0, 1])
    clusters = _name_runs(axes, results).cluster.values
    heights, count = results.linkage.values[::-1, 2], int(clusters.max())
    tree = hierarchy.dendrogram(results.linkage.values, no_plot=True)
    cut = heights[count - 1] if count <= len(heights) else -1
    for places, levels in zip(tree["icoord"], tree["dcoord"], strict=True):
        rows = np.array(places) / 10 - 0.5
        axes.plot(
            levels,
            rows,
            color=_colour(clusters[round(rows[0])]) if max(levels) <= cut else GREY,
            linewidth=1.1,
        )
    for cluster in range(1, count + 1):
        axes.text(
            0.99,
            np.flatnonzero(clusters == cluster).mean(),
            f"cluster {cluster}",
            color=_colour(cluster),
            ha="right",
            va="center",
            transform=axes.get_yaxis_transform(),
        )
    axes.set(xlabel="Ward distance", xlim=(0, 1.3 * heights[0]))
    shown = heights[: max(12, count + 3)]
    side.bar(
        np.arange(len(shown)) + 2,
        shown,
        color=np.where(np.arange(len(shown)) < count - 1, "#333333", "#bbbbbb"),
    )
    side.set(xlabel="clusters", ylabel="Ward distance")
    side.locator_params(axis="x", integer=True, nbins=5)
    caption = (
        "Ward clustering of the runs on their leading components; the proposed runs are marked. "
        "Right: the heights of the last merges, dark for those that the cut undoes."
    )
    return Plot("dendrogram", caption, figure)


def _scatter(results: xr.Dataset, count: int) -> Plot:
    pairs = list(combinations(range(count), 2))
    figure, grid = panels(len(pairs), 3, 2.7 if count > 2 else 4)
    circle = np.exp(np.linspace(0, 2j * np.pi, 100))
    for axes, pair in zip(grid, pairs, strict=True):
        scores = results.score.values[:, pair]
        for cluster in np.unique(results.cluster).tolist():
            own, colour = scores[results.cluster.values == cluster], _colour(cluster)
            marker = MARKERS[(cluster - 1 + (cluster - 1) // len(COLOURS)) % len(MARKERS)]
            axes.plot(*own.T, marker, color=colour, markersize=4, label=f"cluster {cluster}")
            if len(own) > 2:
                variances, vectors = np.linalg.eigh(np.cov(own.T))
                radii = np.sqrt(-2 * np.log(0.25) * variances.clip(0))
                axes.plot(
                    *(own.mean(axis=0)[:, None] + vectors * radii @ [circle.real, circle.imag]),
                    color=colour,
                    linewidth=0.7,
                )
        axes.plot(
            *scores[results.role.values != ""].T,
            "o",
            color="black",
            fillstyle="none",
            markersize=10,
            label="proposed",
        )
        axes.set(xlabel=f"component {pair[0] + 1}", ylabel=f"component {pair[1] + 1}")
    shared_legend(figure, 6)
    return Plot(
        "scores",
        "The runs in the space of the components, with each cluster's 75% ellipse.",
        figure,
    )


def _bars(results: xr.Dataset, count: int) -> Plot:
    figure, grid = panels(count, count, rows_height(results.sizes["run"], 0.19) - 0.6, sharey=True)
    runs = _name_runs(grid[0], results)
    for k, axes in enumerate(grid):
        edges = np.where(runs.role.values == "", "none", "black")
        axes.barh(
            range(runs.sizes["run"]),
            runs.score[:, k],
            color=[_colour(c) for c in runs.cluster.values],
            edgecolor=edges,
        )
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_xlabel(f"component {k + 1}")
        axes.tick_params(axis="y", length=0)
    caption = "Each run's scores, in the order and colours of the dendrogram."
    return Plot(
        "score-bars", caption + first_of(count, results.attrs["components"], "components"), figure
    )


def _gain(results: xr.Dataset) -> Plot:
    figure, (axes,) = panels(1, 1, 2.6)
    count = int(np.sum(results.role.values != ""))
    shown = results.sel(size=slice(count + 12))
    further = shown.sel(size=slice(count, None))
    if results.attrs["rule"] != "kkz":
        axes.plot(
            shown["size"],
            100 * shown.range_kept_kkz,
            "s--",
            color=VERMILION,
            markersize=3,
            label="KKZ rule",
        )
    axes.plot(
        further["size"],
        100 * further.range_kept_with,
        "o-",
        color=BLUE,
        markerfacecolor="white",
        label="with further runs",
    )
    axes.plot(count, 100 * further.range_kept_with[0], "o", color=BLUE, label="proposed")
    axes.plot(
        count, 100 * results.attrs["range_kept_by_chance"], "x", color=GREY, label="random runs"
    )
    axes.set(xlabel="runs", ylabel="share of the range kept (%)", ylim=(0, 103))
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="lower right")
    return Plot("gain", "How much of each change's range a subset keeps, on average.", figure)


def _scree(results: xr.Dataset) -> Plot:
    figure, (axes,) = panels(1, 1, 2.4)
    shown, count = results.isel(component=slice(15)), results.attrs["components"]
    axes.plot(
        shown.component,
        100 * shown.variance_share,
        "o-",
        color=BLUE,
        markerfacecolor="white",
        label="ensemble",
    )
    axes.plot(
        shown.component[:count], 100 * shown.variance_share[:count], "o", color=BLUE, label="kept"
    )
    axes.plot(
        shown.component, 100 * shown.broken_stick, "--", color=VERMILION, label="broken stick"
    )
    axes.set(xlabel="component", ylabel="share of the variance (%)")
    axes.locator_params(axis="x", integer=True)
    axes.legend()
    return Plot("scree", "The variance of each component, beside what chance would give.", figure)


def _loadings(results: xr.Dataset, count: int) -> Plot:
    parts = {
        key: results[f"case_{key}"].values for key in ("scenario", "region", "season", "variable")
    }
    places, row = np.unique(parts["region"], return_inverse=True)
    others = [
        " ".join(filter(None, own))
        for own in zip(parts["variable"], parts["scenario"], parts["season"], strict=True)
    ]
    kinds, column = np.unique(others, return_inverse=True)
    figure, grid = panels(count, count, rows_height(len(kinds)) + 0.9, sharey=True)
    largest = float(abs(results.loading[:count]).max())
    for k, axes in enumerate(grid):
        table = np.full((len(kinds), len(places)), np.nan)
        table[column, row] = results.loading.values[k]
        image = axes.imshow(table, aspect="auto", cmap="RdBu_r", vmin=-largest, vmax=largest)
        axes.set_xticks(
            range(len(places)), places, rotation=90, size=7 if len(places) * count < 45 else 5
        )
        axes.set_yticks(range(len(kinds)), kinds, size=7.5)
        axes.set_title(f"component {k + 1} ({float(results.variance_share[k]):.0%})", size=8.5)
    figure.colorbar(image, ax=grid, label="loading", shrink=0.8)
    return Plot(
        "loadings",
        "The patterns of change: the loading of each variable, season and region.",
        figure,
    )
