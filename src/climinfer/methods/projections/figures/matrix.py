"""The filled GCM x RCM matrix, and its analysis of variance."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.plots.style import (
    BLUE,
    VERMILION,
    Plot,
    first_of,
    label_rows,
    new_figure,
    rows_height,
    shared_legend,
    with_units,
)

_MOST_ROWS = 80


def filled_matrix(results: xr.Dataset) -> Plot:
    """The matrix of the case that has the most cells."""
    cells = results.filled.count(["gcm", "regional_model"])
    case = results.isel(case=int(cells.argmax("case")))
    figure = new_figure(1.9 + 0.25 * case.sizes["gcm"])
    axes = figure.subplots()
    image = axes.imshow(case.filled.values, aspect="auto", cmap="viridis")
    figure.colorbar(image, label=with_units("change", case.case_units.item()))
    _mark_cells(axes, case.matrix.notnull(), "o", "run")
    _mark_cells(axes, case.filled.notnull() & (case.determined == 0), "X", "not unique")
    axes.set_yticks(range(case.sizes["gcm"]), case.gcm.values)
    axes.set_xticks(
        range(case.sizes["regional_model"]), case.regional_model.values, rotation=45, ha="right"
    )
    axes.set(title=case.case.item(), xlabel="regional model", ylabel="driving model")
    shared_legend(figure)
    return Plot("matrix", "The GCM x RCM matrix of one case, filled by least squares.", figure)


def _mark_cells(axes: Axes, marked: xr.DataArray, marker: str, label: str) -> None:
    if not marked.any():
        return
    rows, columns = np.nonzero(marked.values)
    axes.plot(
        columns,
        rows,
        marker,
        color="white",
        markeredgecolor="black",
        markersize=6,
        markeredgewidth=0.6,
        label=label,
    )


def variance_shares(results: xr.Dataset) -> Plot:
    shares = 100 * results.variance_share.isel(case=slice(_MOST_ROWS))
    cases = shares.case.values.tolist()
    figure = new_figure(rows_height(len(cases)))
    axes = figure.subplots()
    left = np.zeros(len(cases))
    for source, label, colour in (
        ("gcm", "driving model", BLUE),
        ("rcm", "regional model", VERMILION),
        ("residual", "rest", "#bbbbbb"),
    ):
        widths = shares.sel(source=source).values
        axes.barh(range(len(cases)), widths, left=left, color=colour, label=label)
        left = left + np.nan_to_num(widths)
    label_rows(axes, cases)
    axes.set(xlim=(0, 100), xlabel="share of the variance (%)")
    shared_legend(figure)
    caption = "Analysis of variance of the filled matrices."
    return Plot("variance", caption + first_of(_MOST_ROWS, results.sizes["case"], "cases"), figure)
