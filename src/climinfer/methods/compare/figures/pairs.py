"""Figures of all pairs of segments."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from scipy.cluster import hierarchy

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.compare.wording import STEP_NAMES
from climinfer.methods.shared.labels import percent
from climinfer.plots.style import BLUE, GREY, VERMILION, WIDTH, Plot, log_axis, new_figure

_PASSES, _DIFFERS, _DIFFERS_STRONGLY = range(3)
_SHADES = ("#ffffff", "#9ecae1", "#2b6ca3")
_STRONG_FACTOR = 5
"""A pair differs strongly at the level over this: 0.2% beside 1% in the paper's Fig. 5."""
_MOST_ROOMY_ROWS = 12
_MOST_NUMBERED = 45


class _Arrangement(NamedTuple):
    """The series that the rows and the columns of a matrix stand for, by their numbers."""

    rows: Ints
    columns: Ints
    labels: list[str]
    """Of the rows, and of the columns too."""
    by_segment: bool
    """Whether the rows are the sources' first segments, and the columns their second."""


def dendrogram(results: xr.Dataset) -> Plot:
    """After Fig. 6 of DelSole and Tippett (2024)."""
    count = results.sizes["series"]
    threshold = float(results.threshold.sel(step="total"))
    alike = _alike_branches(results)
    tree = hierarchy.dendrogram(
        results.linkage.values,
        no_plot=True,
        distance_sort="ascending",
        link_color_func=lambda branch: BLUE if alike[branch] else GREY,
    )
    _, _, merge_deviances, _ = results.linkage.values.T
    # The leaves lie at 0, which a logarithmic axis cannot show, so they start at its left end.
    left = max(0.7 * min(merge_deviances.min(), threshold), 0.05 * threshold)

    roomy = count <= 25
    figure = new_figure(1.3 + count * (0.2 if roomy else 0.125))
    axes = figure.subplots()
    for positions, deviances, colour in zip(
        tree["icoord"], tree["dcoord"], tree["color_list"], strict=True
    ):
        rows = np.array(positions) / 10 - 0.5  # SciPy puts the leaves at 5, 15, 25...
        width = 2 if colour == BLUE else 0.9
        axes.plot(np.maximum(deviances, left), rows, color=colour, linewidth=width)
    label = f"the paper's {percent(results.alpha)} threshold"
    axes.axvline(threshold, color=VERMILION, linestyle=":", label=label)
    axes.plot([], [], color=BLUE, linewidth=2, label="cannot be told apart")
    axes.set_xlim(left, 1.1 * max(merge_deviances.max(), threshold))
    log_axis(axes)
    axes.set_yticks(range(count), results.series.values[tree["leaves"]], size=9 if roomy else 7)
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
    differs = _as_square(results, results.differs.values) == 1
    branches = [[leaf] for leaf in range(len(differs))]
    for first_branch, second_branch, _, _ in results.linkage.values:
        branches.append(branches[int(first_branch)] + branches[int(second_branch)])
    return [not differs[np.ix_(leaves, leaves)].any() for leaves in branches]


def matrix(results: xr.Dataset, step: str) -> Plot:
    """After Figs. 5 and 12 of DelSole and Tippett (2024)."""
    of_step = results.sel(step=step)
    level = float(of_step.level)
    strong_level = level / _STRONG_FACTOR
    pair_multiples = (of_step.deviance / of_step.threshold_used).values
    pair_grades = np.select(
        [np.isnan(pair_multiples), pair_multiples <= 1, of_step.p_value_used <= strong_level],
        [np.nan, _PASSES, _DIFFERS_STRONGLY],
        default=_DIFFERS,
    )
    arrangement = _arrangement(results)
    cells = np.ix_(arrangement.rows, arrangement.columns)
    multiples = _as_square(results, pair_multiples)[cells]
    grades = _as_square(results, pair_grades)[cells]

    count = len(arrangement.rows)
    side = float(np.clip(2.2 + 0.21 * count, 5, 14))
    figure = new_figure(side + 0.3, max(side, WIDTH))
    axes = figure.subplots()
    axes.pcolormesh(
        grades,
        cmap=ListedColormap(_SHADES).with_extremes(bad="#d4d4d4"),
        vmin=_PASSES - 0.5,
        vmax=_DIFFERS_STRONGLY + 0.5,
        edgecolors="#cccccc",
        linewidth=0.2,
    )
    if count <= _MOST_NUMBERED:
        _write_multiples(axes, multiples, grades)
    _label_sides(axes, arrangement)
    axes.set_title(f"{STEP_NAMES[step].capitalize()} deviance over its {percent(level)} threshold")
    names = ("passes", f"differs at {percent(level)}", f"differs at {percent(strong_level)}")
    keys = [Patch(facecolor=shade, edgecolor=GREY) for shade in _SHADES]
    figure.legend(keys, names, loc="outside lower center", ncols=3)
    caption = (
        f"The {STEP_NAMES[step]} deviance of each pair, as a multiple of its threshold, in the "
        "order of the dendrogram."
    )
    if arrangement.by_segment:
        caption += " The diagonal compares the two segments of one source."
    return Plot(f"pairs-{step}", caption, figure)


def _arrangement(results: xr.Dataset) -> _Arrangement:
    """In the order of the dendrogram: all series against all, or, if there are several sources of
    two segments each, their first segments against their second."""
    leaves = hierarchy.leaves_list(results.linkage.values)
    segments = results.segment.values
    sources = results.source.values
    source_count = len(set(sources))
    two_segments_each = segments.max() == 1 and len(segments) == 2 * source_count
    if two_segments_each and source_count > 1:
        firsts = leaves[segments[leaves] == 0]
        return _Arrangement(
            rows=firsts, columns=firsts + 1, labels=sources[firsts].tolist(), by_segment=True
        )
    labels = results.series.values[leaves].tolist()
    return _Arrangement(rows=leaves, columns=leaves, labels=labels, by_segment=False)


def _write_multiples(axes: Axes, multiples: Floats, grades: Floats) -> None:
    for (row, column), multiple in np.ndenumerate(multiples):
        if np.isnan(multiple):
            continue
        decimals = 1 if multiple < 9.95 else 0  # Whatever rounds to 10 or more has none.
        axes.text(
            column + 0.5,
            row + 0.5,
            f"{multiple:.{decimals}f}",
            ha="center",
            va="center",
            size=8 if len(multiples) <= _MOST_ROOMY_ROWS else 5.5,
            color="white" if grades[row, column] == _DIFFERS_STRONGLY else "black",
            in_layout=False,
        )


def _label_sides(axes: Axes, arrangement: _Arrangement) -> None:
    count = len(arrangement.labels)
    centres = np.arange(count) + 0.5
    size = 8.5 if count <= _MOST_ROOMY_ROWS else min(7.5, 650 / count)
    axes.set_xticks(centres, arrangement.labels, rotation=90, size=size)
    axes.set_yticks(centres, arrangement.labels, size=size)
    axes.tick_params(length=0)
    axes.set(ylim=(count, 0), aspect=1)
    if arrangement.by_segment:
        axes.set(ylabel="first segment", xlabel="second segment")


def _as_square(results: xr.Dataset, values: Floats) -> Floats:
    """Values of (pair,) as a symmetric (series, series), with NaN on the diagonal."""
    count = results.sizes["series"]
    first = results["first"].values
    second = results["second"].values
    square = np.full((count, count), np.nan)
    square[first, second] = values
    square[second, first] = values
    return square
