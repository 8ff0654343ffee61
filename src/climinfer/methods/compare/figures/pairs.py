"""Figures of all pairs of segments."""

import numpy as np
import xarray as xr
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from scipy.cluster import hierarchy

from climinfer.core.arrays import Floats
from climinfer.methods.compare.wording import STEP_NAMES
from climinfer.methods.shared.labels import percent
from climinfer.plots.style import BLUE, GREY, VERMILION, WIDTH, Plot, log_axis, new_figure

_SHADES = ("#ffffff", "#9ecae1", "#2b6ca3")
_MOST_NUMBERED = 45


def dendrogram(results: xr.Dataset) -> Plot:
    count, limit = results.sizes["series"], float(results.threshold.sel(step="total"))
    alike = _alike_branches(results)
    tree = hierarchy.dendrogram(
        results.linkage.values,
        no_plot=True,
        distance_sort="ascending",
        link_color_func=lambda branch: BLUE if alike[branch] else GREY,
    )
    heights = results.linkage.values[:, 2]
    start = max(0.7 * min(heights.min(), limit), 0.05 * limit)
    figure = new_figure(1.3 + count * (0.2 if count <= 25 else 0.125))
    axes = figure.subplots()
    for rows, deviances, colour in zip(
        tree["icoord"], tree["dcoord"], tree["color_list"], strict=True
    ):
        places, width = np.array(rows) / 10 - 0.5, 2 if colour == BLUE else 0.9
        axes.plot(np.maximum(deviances, start), places, color=colour, linewidth=width)
    label = f"the paper's {percent(results.alpha)} threshold"
    axes.axvline(limit, color=VERMILION, linestyle=":", label=label)
    axes.plot([], [], color=BLUE, linewidth=2, label="cannot be told apart")
    axes.set_xlim(start, 1.1 * max(heights.max(), limit))
    log_axis(axes)
    axes.set_yticks(
        range(count), results.series.values[tree["leaves"]], size=9 if count <= 25 else 7
    )
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.set(
        ylim=(count - 0.5, -0.5), xlabel="total deviance", title="Which series resemble each other"
    )
    figure.legend(loc="outside lower center", ncols=2)
    caption = (
        "Complete-linkage clustering by total deviance. Two branches join at the largest deviance "
        "between their members, and a branch is thick where all its pairs pass."
    )
    return Plot("dendrogram", caption, figure)


def _alike_branches(results: xr.Dataset) -> list[bool]:
    """For each leaf and merge, in SciPy's numbering, whether no two of its series differ."""
    differs = _square(results, results.differs.values) == 1
    branches = [[leaf] for leaf in range(len(differs))]
    for one, other in results.linkage.values[:, :2].astype(int).tolist():
        branches.append(branches[one] + branches[other])
    return [not differs[np.ix_(leaves, leaves)].any() for leaves in branches]


def matrix(results: xr.Dataset, step: str) -> Plot:
    own, level = results.sel(step=step), float(results.level.sel(step=step))
    relative = _square(results, (own.deviance / own.threshold_used).values)
    strong = _square(results, own.p_value_used.values) <= level / 5
    grade = np.where(np.isnan(relative), np.nan, (relative > 1) * (1 + strong))
    leaves = hierarchy.leaves_list(results.linkage.values)
    segment, source = results.segment.values, results.source.values
    rows, columns, labels, titles = leaves, leaves, results.series.values[leaves], ("", "")
    if segment.max() == 1 and len(set(source)) == len(source) / 2 > 1:
        rows = leaves[segment[leaves] == 0]
        columns, labels, titles = rows + 1, source[rows], ("first segment", "second segment")
    relative, grade, count = (
        relative[np.ix_(rows, columns)],
        grade[np.ix_(rows, columns)],
        len(rows),
    )
    side = float(np.clip(2.2 + 0.21 * count, 5, 14))
    figure = new_figure(side + 0.3, max(side, WIDTH))
    axes = figure.subplots()
    shades = ListedColormap(_SHADES).with_extremes(bad="#d4d4d4")
    axes.pcolormesh(grade, cmap=shades, vmin=-0.5, vmax=2.5, edgecolors="#cccccc", linewidth=0.2)
    if count <= _MOST_NUMBERED:
        for (i, j), value in np.ndenumerate(relative):
            if not np.isnan(value):
                text, colour = (
                    f"{value:.{int(value < 9.95)}f}",
                    "white" if grade[i, j] == 2 else "black",
                )
                size = 8 if count <= 12 else 5.5
                axes.text(
                    j + 0.5,
                    i + 0.5,
                    text,
                    ha="center",
                    va="center",
                    size=size,
                    color=colour,
                    in_layout=False,
                )
    size = 8.5 if count <= 12 else min(7.5, 650 / count)
    axes.set_xticks(np.arange(count) + 0.5, labels, rotation=90, size=size)
    axes.set_yticks(np.arange(count) + 0.5, labels, size=size)
    axes.tick_params(length=0)
    axes.set(ylim=(count, 0), ylabel=titles[0], xlabel=titles[1], aspect=1)
    axes.set_title(f"{STEP_NAMES[step].capitalize()} deviance over its {percent(level)} threshold")
    names = ("passes", f"differs at {percent(level)}", f"differs at {percent(level / 5)}")
    keys = [Patch(facecolor=shade, edgecolor=GREY) for shade in _SHADES]
    figure.legend(keys, names, loc="outside lower center", ncols=3)
    caption = (
        f"The {STEP_NAMES[step]} deviance of each pair, as a multiple of its threshold, in the "
        "order of the dendrogram."
    )
    if titles[0]:
        caption += " The diagonal compares the two segments of one source."
    return Plot(f"pairs-{step}", caption, figure)


def _square(results: xr.Dataset, values: Floats) -> Floats:
    square = np.full((results.sizes["series"],) * 2, np.nan)
    first, second = results["first"].values, results["second"].values
    square[first, second] = square[second, first] = values
    return square
