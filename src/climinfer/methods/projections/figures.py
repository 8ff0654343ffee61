"""The figures of `projections`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.colors import Normalize

from climinfer.core.names import joined
from climinfer.io.results import recorded
from climinfer.methods.projections.summary import model_means
from climinfer.plots import charts, maps
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    VERMILION,
    Plot,
    first_of,
    label_rows,
    new_figure,
    panels,
    rows_height,
    shared_legend,
    with_units,
    wrapped,
)

_MOST_PANELS, _MOST_ROWS = 12, 80


def plots(results: xr.Dataset) -> Iterator[Plot]:
    parts = (results[f"case_{part}"].values for part in ("scenario", "region", "season"))
    results = results.assign_coords(
        place=("case", [joined(*own) for own in zip(*parts, strict=True)])
    )
    yield _spread(results)
    if len(recorded(results, "scatter")) == 2 and (scatter := _scatter(results)):
        yield scatter
    yield _densities(results)
    if "monthly_change" in results:
        yield _annual_cycle(results)
    if "filled" in results:
        yield _matrix(results)
        yield _variance(results)
    if "area_fraction" in results:
        yield _weights(results)


def _variable(results: xr.Dataset, name: str) -> tuple[xr.Dataset, str]:
    own = results.isel(case=results.case_variable.values == name).swap_dims(case="place")
    return own, wrapped(with_units(name, own.case_units.values[0]), 40)


def _spread(results: xr.Dataset) -> Plot:
    variables = list(dict.fromkeys(results.case_variable.values.tolist()))
    places = list(dict.fromkeys(results.place.values.tolist()))
    shown = places[:_MOST_ROWS]
    figure, grid = panels(len(variables), 3, rows_height(len(shown), 0.24), sharey=True)
    for axes, name in zip(grid, variables, strict=True):
        own, label = _variable(results, name)
        charts.spread_rows(axes, shown, list(model_means(own).reindex(place=shown).values))
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.set_xlabel(f"change of\n{label}")
    caption = (
        "The models' mean changes: median, quartiles, whiskers at 5 and 95%, and the models beyond."
    )
    return Plot("changes", caption + first_of(_MOST_ROWS, len(places), "rows"), figure)


def _scatter(results: xr.Dataset) -> Plot | None:
    (x, x_label), (y, y_label) = (_variable(results, name) for name in recorded(results, "scatter"))
    places = [place for place in x.place.values if place in y.place.values]
    if not places:
        return None
    figure, grid = panels(min(len(places), _MOST_PANELS), 4, 1.9 if places[1:] else 3.5)
    wanted = recorded(results, "highlight")
    for axes, place in zip(grid, places, strict=False):
        a, b = x.sel(place=place), y.sel(place=place)
        if "filled" in results:
            axes.plot(
                a.filled.values.ravel(),
                b.filled.values.ravel(),
                ".",
                color="#bbbbbb",
                markersize=3,
                label="filled",
            )
        axes.plot(a.change, b.change, "o", color=BLUE, markersize=3, label="runs")
        for k, name in enumerate(wanted):
            own = (
                (results.run == name) | (results.model == name) | (results.member == name)
            ).values
            axes.plot(
                a.change[own],
                b.change[own],
                "sD^vP"[k % 5],
                color=COLOURS[1 + k % 5],
                markersize=5,
                label=name,
            )
        axes.set_title(wrapped(place, 24), size=8.5)
        axes.grid(True)
    figure.supxlabel(f"change of {x_label}", size=9)
    figure.supylabel(f"change of {y_label}", size=9)
    if "filled" in results or wanted:
        figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = "The joint change of two variables in each run."
    return Plot("scatter", caption + first_of(_MOST_PANELS, len(places), "panels"), figure)


def _densities(results: xr.Dataset) -> Plot:
    count = results.sizes["case"]
    figure, grid = panels(min(count, _MOST_PANELS), 3, 1.7 if count > 1 else 2.6)
    for k, axes in enumerate(grid):
        case = results.isel(case=k)
        values = model_means(case).dropna("model").values
        axes.fill_between(*charts.kernel_density(values), color=BLUE, alpha=0.35)
        axes.plot(values, np.zeros(len(values)), "|", color="black", markersize=6)
        axes.set_title(wrapped(case.case.item().replace("/", " "), 32), size=8)
        axes.set(xlabel=with_units("change", case.case_units.item()))
    figure.supylabel("density", size=9)
    caption = "Kernel density of the models' mean changes, with a tick for each model."
    return Plot("densities", caption + first_of(_MOST_PANELS, count, "cases"), figure)


def _annual_cycle(results: xr.Dataset) -> Plot:
    count, unit = (
        results.sizes["cycle"],
        "models" if "monthly_change_of_models" in results else "runs",
    )
    quantiles = results.get("monthly_change_of_models", results.monthly_change)
    figure, grid = panels(min(count, _MOST_PANELS), 3, 1.9 if count > 1 else 2.8)
    for k, axes in enumerate(grid):
        least, low, median, high, most = quantiles.values[k]
        axes.fill_between(
            results.month, least, most, color=BLUE, alpha=0.15, linewidth=0, label=f"all {unit}"
        )
        axes.fill_between(
            results.month, low, high, color=BLUE, alpha=0.4, linewidth=0, label="middle half"
        )
        axes.plot(results.month, median, color="black", label="median")
        axes.set_xticks(results.month, "JFMAMJJASOND")
        axes.set(
            title=wrapped(results.cycle.values[k], 30),
            ylabel=with_units("change", results.cycle_units.values[k]),
        )
    shared_legend(figure)
    return Plot(
        "annual-cycle",
        "The change in each calendar month." + first_of(_MOST_PANELS, count, "cases"),
        figure,
    )


def _matrix(results: xr.Dataset) -> Plot:
    case = results.isel(case=int(results.filled.count(["gcm", "regional_model"]).argmax("case")))
    figure = new_figure(1.9 + 0.25 * case.sizes["gcm"])
    axes = figure.subplots()
    image = axes.imshow(case.filled.values, aspect="auto", cmap="viridis")
    figure.colorbar(image, label=with_units("change", case.case_units.item()))
    marks = {
        "run": (case.matrix.notnull(), "o"),
        "not unique": (case.filled.notnull() & (case.determined == 0), "X"),
    }
    for label, (where, marker) in marks.items():
        if where.any():
            rows, columns = np.nonzero(where.values)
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
    axes.set_yticks(range(case.sizes["gcm"]), case.gcm.values)
    axes.set_xticks(
        range(case.sizes["regional_model"]), case.regional_model.values, rotation=45, ha="right"
    )
    axes.set(title=case.case.item(), xlabel="regional model", ylabel="driving model")
    shared_legend(figure)
    return Plot("matrix", "The GCM x RCM matrix of one case, filled by least squares.", figure)


def _variance(results: xr.Dataset) -> Plot:
    shares = 100 * results.variance_share[:_MOST_ROWS]
    figure = new_figure(rows_height(len(shares)))
    axes = figure.subplots()
    for k, (label, colour) in enumerate(
        {"driving model": BLUE, "regional model": VERMILION, "rest": "#bbbbbb"}.items()
    ):
        axes.barh(
            range(len(shares)),
            shares[:, k],
            left=shares[:, :k].sum("source"),
            color=colour,
            label=label,
        )
    label_rows(axes, shares.case.values.tolist())
    axes.set(xlim=(0, 100), xlabel="share of the variance (%)")
    shared_legend(figure)
    caption = "Analysis of variance of the filled matrices."
    return Plot("variance", caption + first_of(_MOST_ROWS, results.sizes["case"], "cases"), figure)


def _weights(results: xr.Dataset) -> Plot:
    count = min(results.sizes["area"], _MOST_PANELS)
    figure, grid = panels(
        count,
        3,
        0.4 + (2.0 if count > 2 else 3.2) * maps.shape_of(results),
        sharex=True,
        sharey=True,
    )
    for k, axes in enumerate(grid):
        fractions = results.area_fraction.isel(area=k)
        drawn = maps.draw_map(
            axes, results, fractions.where(fractions > 0), Normalize(0, 1), diverging=False
        )
        axes.set_title(fractions.area.item())
    figure.colorbar(drawn, ax=grid, label="share of the cell", shrink=0.8)
    caption = (
        "The share of each cell of the first run's grid that counts in a region; its weight is "
        "that times its area."
    )
    return Plot(
        "region-weights", caption + first_of(count, results.sizes["area"], "regions"), figure
    )
