"""The figures of `describe`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.colors import Normalize

from climinfer.plots import maps
from climinfer.plots.style import BLUE, COLOURS, WIDTH, Plot, new_figure, with_units, wrapped


def plots(results: xr.Dataset) -> Iterator[Plot]:
    label = with_units(results.attrs["variable"], results.area_mean.attrs["units"])
    yield _series(results, label)
    if "lat" in results.coords:
        yield _map(results, label)


def _series(results: xr.Dataset, label: str) -> Plot:
    figure = new_figure(3.2)
    axes = figure.subplots()
    if "data" in results and results.sizes["run"] == 1:
        years = results.year.values[0]
        lines = {
            str(component): (years, values)
            for component, values in zip(
                results.component.values, results.data.values.T, strict=True
            )
        }
        caption = "The prepared values of each component."
    else:
        columns = (results[name].values for name in ("run", "year", "area_mean"))
        lines = {str(name): (years, values) for name, years, values in zip(*columns, strict=True)}
        caption = (
            "The mean of each prepared step over its valid cells or components, one line per run."
        )
    few = len(lines) <= len(COLOURS)
    handles = []
    for position, (years, values) in enumerate(lines.values()):
        spacing = np.diff(years[~np.isnan(years)])
        gaps = np.flatnonzero(spacing > 1.5 * spacing.min(initial=np.inf)) + 1
        is_short = len(spacing) < 80
        handles += axes.plot(
            np.insert(years, gaps, np.nan),
            np.insert(values, gaps, np.nan),
            color=COLOURS[position] if few else BLUE,
            alpha=1 if few else 0.35,
            linewidth=0.9 if few else 0.6,
            marker="." if is_short or len(gaps) else "",
            markersize=4 if is_short else 1.5,
        )
    if few and len(lines) > 1:
        figure.legend(handles, list(lines), loc="outside lower center", ncols=min(len(lines), 3))
    title = f"{results.run.values[0]}, {results.span.values[0]}"
    axes.set_title(wrapped(title if results.sizes["run"] == 1 else f"{len(lines)} runs"))
    axes.set(
        xlabel="row" if results.frequency.values[0] == "undated" else "year",
        ylabel=wrapped(label, 36),
    )
    axes.grid(True)
    return Plot("series", caption + " Lines break where steps are missing.", figure)


def _map(results: xr.Dataset, label: str) -> Plot:
    figure = new_figure(min(5.5, 0.8 + 0.8 * WIDTH * maps.shape_of(results)))
    axes = figure.subplots()
    field, anomaly = results.time_mean, bool(results.attrs["anomaly"])
    norm = maps.symmetric([field]) if anomaly else Normalize()
    figure.colorbar(maps.draw_map(axes, results, field, norm, anomaly), label=label, shrink=0.85)
    axes.set_title(wrapped(f"{results.run.values[0]}, mean of {results.span.values[0]}", 70))
    which = " of the first run" if results.sizes["run"] > 1 else ""
    return Plot("map", f"The time mean{which}. Grey areas have no values.", figure)
