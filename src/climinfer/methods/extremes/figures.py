"""The figures of `extremes`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from climinfer.methods.extremes.reading import KIND_NAMES
from climinfer.methods.extremes.sites import POOR_FIT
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
            if "site_scaling" in case:
                yield _site_factors(case, k + 1, remark)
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
        charts.reference_lines(axes, bool((own.simulated == 1).any()))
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
            ylabel="anomaly of the logarithm"
            if case.scaled
            else with_units("anomaly", case.case_units.item()),
            title=case.case.item() * (count > 1),
        )
    shared_legend(figure)
    caption = "The area mean of the observed extremes, and of each signal times its factor."
    return Plot("series", caption + first_of(_MOST_SERIES, count, "cases"), figure)


class _Field(NamedTuple):
    title: str
    values: xr.DataArray
    signed: bool = False


def _as_cells(case: xr.Dataset) -> xr.Dataset:
    places = {f"site_{n}": n for n in ("lat", "lon", "lat_bnds", "lon_bnds") if f"site_{n}" in case}
    return case.rename(places | {"site": "cell"})


def _map_panels(case: xr.Dataset, fields: list[_Field], columns: int) -> Figure:
    cells = _as_cells(case)
    height = 0.7 + (2.7 if columns == 2 else 1.6) * maps.shape_of(cells)
    figure, grid = panels(len(fields), columns, height, sharex=True, sharey=True)
    for axes, (title, values, signed) in zip(grid, fields, strict=True):
        norm = maps.symmetric([values]) if signed else Normalize()
        figure.colorbar(
            maps.draw_map(axes, cells, values.rename(site="cell"), norm, signed), shrink=0.8
        )
        axes.set_title(wrapped(title, 44 if columns == 2 else 26), size=8.5)
    return figure


def _maps(case: xr.Dataset, number: int, remark: str) -> Plot:
    signal, period = case.isel(signal=0), case.attrs["return_period"]
    units = case.case_units.item()
    fitted_units = f"logarithm of {units or 'the values'}" if case.scaled else units
    own_factors = "site_own_change" in case
    later_period = signal.site_own_period if own_factors else signal.site_later_period
    fields = [
        _Field(with_units("location", fitted_units), case.location),
        _Field(with_units("scale", fitted_units), case.scale),
        _Field("shape, with the paper's penalty", case["shape"], True),
        _Field("Anderson-Darling", case.anderson_darling),
        _Field(
            with_units(f"{period:g}-year level: change due to {signal.signal.item()}", units),
            signal.site_own_change if own_factors else signal.site_level_change,
            True,
        ),
        _Field(
            f"later period of the {period:g}-year event (years)",
            later_period.clip(max=10 * period),
        ),
    ]
    wide = maps.shape_of(_as_cells(case)) < 0.6
    caption = f"The GEV fit at each site, and the attributable change from {case.periods.item()}."
    if own_factors:
        caption += " The changes are by each site's own factor."
    caption += f" Periods are cut off at {10 * period:g} years."
    return Plot(f"maps-{number}", caption + remark, _map_panels(case, fields, 2 if wide else 3))


def _site_factors(case: xr.Dataset, number: int, remark: str) -> Plot:
    fields = [
        _Field(f"factor of {name}", case.site_scaling.sel(signal=name), True)
        for name in case.signal.values
    ]
    caption = "Each site's own factor, not corrected for noise in the signals."
    if case.factor_scatter.notnull():
        caption += (
            f" They scatter {float(case.factor_scatter):.2g} times as much as weather explains "
            f"(p = {float(case.scatter_p_value):.2g})."
        )
    return Plot(f"site-factors-{number}", caption + remark, _map_panels(case, fields, 2))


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
