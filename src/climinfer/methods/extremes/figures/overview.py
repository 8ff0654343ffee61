"""The figures that show all cases together: the factors, and the area-mean series."""

from itertools import cycle, product
from typing import NamedTuple

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climinfer.core.arrays import Floats
from climinfer.methods.extremes.reading import KIND_NAMES, estimated_kinds
from climinfer.methods.shared.labels import percent
from climinfer.plots import charts
from climinfer.plots.style import (
    COLOURS,
    GREY,
    Plot,
    first_of,
    panels,
    rows_height,
    shared_legend,
    with_units,
)

_MOST_SERIES = 12
_LINE_STYLES = ("-", "--", "-.")


class _FactorPanel(NamedTuple):
    """The axes for one signal and index, which have a row for each region."""

    axes: Axes
    title: str
    regions: list[str]
    results: xr.Dataset
    """Those of the signal, with a case for each region."""


def scaling_plot(results: xr.Dataset) -> Plot:
    """The factors with their intervals, like figure 3 of Wang et al. (2020)."""
    has_bootstrap = "inner_limits" in results
    results = _hide_stray_cse(results)
    kinds = estimated_kinds(results.scaling)
    figure, factor_panels = _factor_panels(results, len(kinds))
    for panel in factor_panels:
        estimates = _by_kind_name(panel.results.scaling, kinds)
        inner = _by_kind_name(panel.results.inner_limits, kinds) if has_bootstrap else {}
        charts.intervals(panel.axes, panel.regions, estimates, including=(0, 1), inner=inner)
        _finish_panel(panel)
    shared_legend(figure)
    caption = f"Scaling factors with {percent(results.attrs['level'])} intervals."
    if has_bootstrap:
        caption += " Thick bars are the paper's at 90%."
    return Plot("scaling", caption, figure)


def perfect_model_plot(results: xr.Dataset) -> Plot:
    """Box plots of the factors over the runs, like figures 1 and 2 of Wang et al. (2020)."""
    kinds = estimated_kinds(results.run_scaling.sel(point="estimate"))
    figure, factor_panels = _factor_panels(results, len(kinds))
    for panel in factor_panels:
        for position, kind in enumerate(kinds):
            by_region = panel.results.run_scaling.sel(point="estimate", kind=kind).values
            # The kinds lie side by side within 0.8 of a region's row.
            offset = (position - (len(kinds) - 1) / 2) * 0.8 / len(kinds)
            charts.spread_rows(
                panel.axes,
                panel.regions,
                list(by_region),
                colour=COLOURS[position],
                offset=offset,
                width=0.7 / len(kinds),
                label=KIND_NAMES[kind],
            )
        _finish_panel(panel)
    shared_legend(figure)
    caption = "Factors with each run as the observations: quartiles, 5 and 95%. The truth is 1."
    return Plot("perfect-model", caption, figure)


def _hide_stray_cse(results: xr.Dataset) -> xr.Dataset:
    strays = (results.kind == "cse") & (results.cse_strays == 1)
    names = [name for name in ("scaling", "inner_limits") if name in results]
    return results.assign({name: results[name].where(~strays) for name in names})


def _by_kind_name(values: xr.DataArray, kinds: list[str]) -> dict[str, Floats]:
    return {KIND_NAMES[kind]: values.sel(kind=kind).values for kind in kinds}


def _factor_panels(results: xr.Dataset, kind_count: int) -> tuple[Figure, list[_FactorPanel]]:
    """A row of panels for each signal and a column for each index; for one index, two columns."""
    signals = results.signal.values.tolist()
    indices = list(dict.fromkeys(results.case_index.values.tolist()))
    regions = list(dict.fromkeys(results.case_region.values.tolist()))
    columns = len(indices) if len(indices) > 1 else 2
    inches_per_region = 0.1 + 0.07 * kind_count
    height = max(rows_height(len(regions), inches_per_region) - 0.4, 1.3)
    figure, grid = panels(len(signals) * len(indices), columns, height, sharey=True)
    factor_panels = [
        _FactorPanel(
            axes=axes,
            title=f"{signal} {index}",
            regions=regions,
            results=results.isel(case=results.case_index.values == index).sel(signal=signal),
        )
        for axes, (signal, index) in zip(grid, product(signals, indices), strict=True)
    ]
    return figure, factor_panels


def _finish_panel(panel: _FactorPanel) -> None:
    simulated = bool((panel.results.simulated == 1).any())
    charts.reference_lines(panel.axes, simulated)
    panel.axes.set(title=panel.title, xlabel="scaling factor")


def series_plot(results: xr.Dataset) -> Plot:
    case_count = results.sizes["case"]
    height = 1.9 if case_count > 1 else 2.6
    figure, grid = panels(min(case_count, _MOST_SERIES), 2, height)
    for position, axes in enumerate(grid):
        case = results.isel(case=position).sortby("year")
        _draw_series(axes, case, title=case.case.item() if case_count > 1 else "")
    shared_legend(figure)
    caption = "The area mean of the observed extremes, and of each signal times its factor."
    return Plot("series", caption + first_of(_MOST_SERIES, case_count, "cases"), figure)


def _draw_series(axes: Axes, case: xr.Dataset, title: str) -> None:
    axes.plot(
        case.year,
        case.mean_anomaly,
        ".-",
        color=GREY,
        linewidth=0.6,
        markersize=3,
        label="observed",
    )
    for signal, colour, line_style in zip(case.signal.values, cycle(COLOURS), cycle(_LINE_STYLES)):
        response = case.mean_response.sel(signal=signal)
        axes.plot(case.year, response, color=colour, linestyle=line_style, label=signal)
    if case.scaled:
        label = "anomaly of the logarithm"
    else:
        label = with_units("anomaly", case.case_units.item())
    axes.set(xlabel="year", ylabel=label, title=title)
