"""The figure of `calibration`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from climinfer.methods.shared.trials.outcome import INTERVAL, SIZE
from climinfer.plots.style import (
    BLUE,
    GREY,
    Plot,
    label_rows,
    new_figure,
    rows_height,
    shared_legend,
)


def plots(results: xr.Dataset) -> Iterator[Plot]:
    for kind, name, label in (
        (INTERVAL, "coverage", "coverage"),
        (SIZE, "false-rejections", "false rejections"),
    ):
        rows = results.isel(row=((results.kind == kind) & results.rate.notnull()).values)
        if rows.sizes["row"]:
            caption = (
                f"The rate of {label}, with 95% Monte Carlo intervals. Grey is within two points "
                "of nominal."
            )
            yield Plot(name, caption, _rates_figure(rows, label))


def _rates_figure(rows: xr.Dataset, label: str) -> Figure:
    figure = new_figure(rows_height(rows.sizes["row"]) + 0.2)
    axes = figure.subplots()
    nominal = 100 * float(rows.nominal[0])
    axes.axvspan(nominal - 2, nominal + 2, color="#eeeeee")
    axes.axvline(nominal, color="black", linewidth=0.8)
    for held, marker, colour, meaning in (
        (1, "o", BLUE, "default, under its assumptions"),
        (0, "x", GREY, "other"),
    ):
        positions = np.flatnonzero(rows.held == held)
        if len(positions):
            axes.errorbar(
                100 * rows.rate[positions],
                positions,
                xerr=196 * rows.rate_error[positions],  # 1.96 standard errors, in percent.
                fmt=marker,
                color=colour,
                markersize=4,
                linewidth=0.9,
                label=meaning,
            )
    label_rows(axes, rows.row.values.tolist())
    axes.set_xlabel(f"{label} (%)")
    shared_legend(figure)
    return figure
