"""The figures of `extremes`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.colors import Normalize

from climinfer.methods.extremes.sites import POOR_FIT
from climinfer.methods.extremes.summary import KIND_NAMES
from climinfer.methods.shared.labels import percent
from climinfer.plots import charts, maps
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    VERMILION,
    Plot,
    first_of,
    panels,
    rows_height,
    shared_legend,
    with_units,
    wrapped,
)

_MOST_CASES, _MOST_SERIES = 2, 12


def plots(results: xr.Dataset) -> Iterator[Plot]:
    yield _factors(results)
    if results.attrs["mode"] == "perfect_model":
        return
    yield _series(results)
    count = results.sizes["case"]
    for k in range(min(count, _MOST_CASES)):
        case = (
            results.isel(case=k)
            .dropna("site", subset=["scale"])
            .dropna("signal", subset=["comparable"])
        )
        remark = (
            f" Case {case.case.item()}.{first_of(_MOST_CASES, count, 'cases')}" if count > 1 else ""
        )
        if "site_lat" in case and case.sizes["site"] > 2 and case.site_lat.notnull().all():
            yield _maps(case, k + 1, remark)
        yield _fit(case, k + 1, remark)


def _factors(results: xr.Dataset) -> Plot:
    """A row of panels for each signal, a column for each index, and a line in them for each
    region."""
    perfect = results.attrs["mode"] == "perfect_model"
    if not perfect:
        strays = (results.kind == "cse") & (results.cse_strays == 1)
        results = results.assign(
            {k: results[k].where(~strays) for k in ("scaling", "inner_limits") if k in results}
        )
    values = results.run_scaling.sel(point="estimate") if perfect else results.scaling
    kinds = [kind for kind in KIND_NAMES if values.sel(kind=kind).notnull().any()]
    indices, regions = (
        list(dict.fromkeys(results[key].values.tolist())) for key in ("case_index", "case_region")
    )
    signals = results.signal.values.tolist()
    height = max(rows_height(len(regions), 0.1 + 0.07 * len(kinds)) - 0.4, 1.3)
    figure, grid = panels(
        len(signals) * len(indices), len(indices) if len(indices) > 1 else 2, height, sharey=True
    )
    for axes, (signal, index) in zip(grid, ((s, i) for s in signals for i in indices), strict=True):
        own = results.isel(case=results.case_index.values == index).sel(signal=signal)
        if perfect:
            for k, kind in enumerate(kinds):
                samples = list(own.run_scaling.sel(point="estimate", kind=kind).values)
                offset = (k - (len(kinds) - 1) / 2) * 0.8 / len(kinds)
                charts.spread_rows(
                    axes, regions, samples, COLOURS[k], offset, 0.7 / len(kinds), KIND_NAMES[kind]
                )
        else:
            limits = {KIND_NAMES[kind]: own.scaling.sel(kind=kind).values for kind in kinds}
            inner = {
                KIND_NAMES[kind]: own.inner_limits.sel(kind=kind).values
                for kind in kinds
                if "inner_limits" in own
            }
            charts.intervals(axes, regions, limits, including=(0, 1), inner=inner)
        charts.reference_lines(axes, bool((own.comparable == 1).any()))
        axes.set(title=f"{signal} {index}", xlabel="scaling factor")
    shared_legend(figure)
    if perfect:
        return Plot(
            "perfect-model",
            "Factors with each run as the observations: quartiles, 5 and 95%. The truth is 1.",
            figure,
        )
    caption = f"Scaling factors with {percent(results.attrs['level'])} intervals."
    return Plot(
        "scaling",
        caption + " Thick bars are the paper's at 90%." * ("inner_limits" in results),
        figure,
    )


def _series(results: xr.Dataset) -> Plot:
    count = results.sizes["case"]
    figure, grid = panels(min(count, _MOST_SERIES), 2, 1.9 if count > 1 else 2.6)
    for k, axes in enumerate(grid):
        case = results.isel(case=k).sortby("year")
        axes.plot(
            case.year,
            case.mean_anomaly,
            ".-",
            color=GREY,
            linewidth=0.6,
            markersize=3,
            label="observed",
        )
        for j, signal in enumerate(case.signal.values):
            axes.plot(
                case.year,
                case.mean_response[:, j],
                color=COLOURS[j % len(COLOURS)],
                linestyle=["-", "--", "-."][j % 3],
                label=signal,
            )
        axes.set(
            xlabel="year",
            ylabel=with_units("anomaly", case.case_units.item()),
            title=case.case.item() * (count > 1),
        )
    shared_legend(figure)
    caption = "The area mean of the observed extremes, and of each signal times its factor."
    return Plot("series", caption + first_of(_MOST_SERIES, count, "cases"), figure)


def _maps(case: xr.Dataset, number: int, remark: str) -> Plot:
    places = {f"site_{n}": n for n in ("lat", "lon", "lat_bnds", "lon_bnds") if f"site_{n}" in case}
    case, units = case.rename(places | {"site": "cell"}), case.case_units.item()
    signal, period = case.isel(signal=0), case.attrs["return_period"]
    fields = {
        with_units("location", units): case.location,
        with_units("scale", units): case.scale,
        "shape": case["shape"],
        "Anderson-Darling": case.anderson_darling,
        with_units(
            f"return levels: change due to {signal.signal.item()}", units
        ): signal.site_level_change,
        f"later period of the {period:g}-year event (years)": signal.site_later_period.clip(
            max=10 * period
        ),
    }
    wide = maps.shape_of(case) < 0.6
    figure, grid = panels(
        len(fields),
        2 if wide else 3,
        0.7 + (2.7 if wide else 1.6) * maps.shape_of(case),
        sharex=True,
        sharey=True,
    )
    for k, (axes, (title, field)) in enumerate(zip(grid, fields.items(), strict=True)):
        signed = k in (2, 4)
        figure.colorbar(
            maps.draw_map(
                axes, case, field, maps.symmetric([field]) if signed else Normalize(), signed
            ),
            shrink=0.8,
        )
        axes.set_title(wrapped(title, 44 if wide else 26), size=8.5)
    return Plot(
        f"maps-{number}",
        "The GEV fit at each site, and the attributable change from "
        f"{case.periods.item()}.{remark}",
        figure,
    )


def _fit(case: xr.Dataset, number: int, remark: str) -> Plot:
    dependence = "reach" in case and bool(case.reach.notnull())
    figure, grid = panels(2 + dependence, 3, 2.3)
    for k, values in enumerate(
        case.gumbel_residual.values[np.argsort(-case.anderson_darling.values)][:200]
    ):
        values = np.sort(values[~np.isnan(values)])
        expected = -np.log(-np.log((np.arange(len(values)) + 0.5) / len(values)))
        grid[0].plot(
            expected,
            values,
            color=BLUE if k else VERMILION,
            linewidth=0.4 if k else 1.2,
            alpha=0.4 if k else 1,
            zorder=2 + (not k),
        )
    grid[0].axline((0, 0), slope=1, color="black", linewidth=0.8)
    grid[0].set(xlabel="Gumbel quantile", ylabel="residual")
    grid[1].hist(case.anderson_darling, color=BLUE)
    grid[1].axvline(POOR_FIT, color=VERMILION, linestyle="--")
    grid[1].set(xlabel="Anderson-Darling statistic", ylabel="sites")
    worst = case.site_name.values[case.anderson_darling.values.argmax()]
    caption = (
        f"Each site's residuals against their quantiles, the worst ({worst}) in bold; fits "
        "beyond the dashed line are poor."
    )
    if dependence:
        pairs = case.sortby("distance")
        grid[2].plot(
            pairs.distance,
            pairs.score_correlation,
            ".",
            color=BLUE,
            markersize=2,
            alpha=0.4,
            rasterized=True,
        )
        grid[2].plot(pairs.distance, pairs.working_correlation, color="black")
        grid[2].set(xlabel="distance (km)", ylabel="correlation of scores")
        caption += " Right: the working correlation of CSE."
    return Plot(f"fit-{number}", caption + remark, figure)
